//! A style on a whole photo or video.

use super::footage::{self, Footage};
use super::job::{Event, Job};
use super::stages::{self, Passing};
use super::target::Target;
use crate::engine::{Meter, Report};
use crate::gpu::Gpu;
use crate::output::Staged;
use crate::overlay::Context;
use crate::picture::{Chroma, Format};
use crate::scene::Scene;
use crate::style::{Reel, Washes};
use crate::video::Writer;
use crate::{Error, Result};
use std::collections::VecDeque;

/// Paints a job's footage in the styles of a scene's `[context]`. Where nothing changes, the paint holds still.
/// With the style `diffusion`, an output that ends in `.svg` gets the curves.
///
/// ```
/// use groundglass::{Job, Scene, stylize};
///
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("lines.png");
/// let scene = Scene::open("scenes/street.toml", &["context.style=xdog".into()])?;
/// assert_eq!(stylize(&scene, &Job::new("media/street.mp4", &output), &|_| {})?.frames, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn stylize(scene: &Scene, job: &Job, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    let (meter, settings) = (Meter::new(), &scene.settings.context);
    if settings.style.is_empty() {
        return Err(Error::file(scene.path(), "it names no style; add `style` under [context]"));
    }
    let mut footage = Footage::open(job, scene.settings.video.hints(), &scene.files(), listener)?;
    let (info, total) = (footage.info().clone(), footage.total());
    let context = |format: Format| {
        Ok::<_, Error>(Context::new(&Gpu::open()?, settings, scene.importance_mask.as_deref(), None, format))
    };
    let wants_curves = job.output.extension().is_some_and(|own| own.eq_ignore_ascii_case("svg"));
    if job.is_still() || wants_curves {
        let mut context = context(Format { chroma: Chroma::Yuv444, ..info.format })?;
        let Passing { frame, arrived, .. } = Passing::new(footage.still(|_| {})?.to_444());
        let output = if wants_curves {
            let no_curves =
                || Error::file(&job.output, "only the style `diffusion`, alone, has curves to write as SVG");
            let file = footage.sparing(Staged::new(&job.output)?);
            file.write(meter.time("style", || context.svg(&frame)).ok_or_else(no_curves)??.as_bytes())?
        } else {
            let (target, mut result) = (Target::new(job, &footage)?, frame.clone());
            meter.time("style", || context.build(&frame, true))?;
            context.overlay().apply(&mut result, None);
            target.write(job, &footage, &frame, result)?
        };
        meter.finished(arrived);
        return Ok(Report { output, incomplete: footage.input.damage(), ..meter.report() });
    }
    let mut writer = Writer::new(&job.output, &info, &job.encoder, job.first() > 0.0)?;
    let context = context(info.format)?;
    let mut painter = Painter { reel: context.reel(), context, waiting: VecDeque::new(), meter: &meter };
    stages::run(footage::QUEUE, |stages| {
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let mut wanted = decoded.into_iter().filter(|passing| job.wants(&passing.frame));
        let painted = stages.source("style", move || painter.next(&mut wanted))?;
        footage::encode(painted, &mut writer, total, &meter, listener)
    })?;
    footage.finish(writer, &meter)
}

/// The style stage of a video.
struct Painter<'a> {
    context: Context,
    /// For a style that looks ahead, with the frames that it has seen and that are not yet painted.
    reel: Option<Reel>,
    waiting: VecDeque<Passing>,
    meter: &'a Meter,
}

impl Painter<'_> {
    fn ready(&mut self, frames: &mut impl Iterator<Item = Passing>) -> Option<(Passing, Option<Washes>)> {
        let Some(reel) = &mut self.reel else { return Some((frames.next()?, None)) };
        loop {
            let later = frames.next();
            let (has_ended, frame) = (later.is_none(), later.as_ref().map(|later| &later.frame));
            let washes = self.meter.time("flow", || {
                frame.inspect(|frame| reel.push(frame));
                reel.take(has_ended)
            });
            self.waiting.extend(later);
            if washes.is_some() || has_ended {
                return Some((self.waiting.pop_front()?, washes));
            }
        }
    }

    fn next(&mut self, frames: &mut impl Iterator<Item = Passing>) -> Result<Option<Passing>> {
        let Some((mut passing, washes)) = self.ready(frames) else { return Ok(None) };
        self.meter.time("style", || self.context.build_frame(&passing.frame, washes.as_ref()))?;
        self.context.overlay().apply(&mut passing.frame, None);
        Ok(Some(passing))
    }
}
