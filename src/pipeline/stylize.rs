//! A style on a whole photo or video.

use super::footage::{self, Footage};
use super::job::{Event, Job};
use super::stages::{self, Passing};
use super::target::Target;
use crate::engine::{Meter, Report};
use crate::gpu::Gpu;
use crate::overlay::Context;
use crate::picture::{Chroma, Format, Frame};
use crate::scene::Scene;
use crate::video::Writer;
use crate::{Error, Result};

/// Paints a job's footage in the styles of a scene's `[context]`. Where nothing changes, the paint holds still.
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
    let painter = |format: Format| -> Result<_> {
        let mut context = Context::new(&Gpu::open()?, settings, scene.importance_mask.as_deref(), None, format);
        Ok(move |frame: &mut Frame| context.build(frame, false).map(|_| context.overlay().apply(frame, None)))
    };
    if job.is_still() {
        let target = Target::new(job, &footage)?;
        let Passing { frame, arrived, .. } = Passing::new(footage.still(|_| {})?.to_444());
        let mut result = frame.clone();
        meter.time("style", || painter(Format { chroma: Chroma::Yuv444, ..info.format })?(&mut result))?;
        let output = target.write(job, &footage, &frame, result)?;
        meter.finished(arrived);
        return Ok(Report { output, incomplete: footage.input.damage(), ..meter.report() });
    }
    let mut writer = Writer::new(&job.output, &info, &job.encoder, job.first() > 0.0)?;
    let mut paint = painter(info.format)?;
    stages::run(footage::QUEUE, |stages| {
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let painted = stages.then("style", decoded, |mut passing: Passing| {
            job.wants(&passing.frame)
                .then(|| meter.time("style", || paint(&mut passing.frame)).map(|()| passing))
                .transpose()
        })?;
        footage::encode(painted, &mut writer, total, &meter, listener)
    })?;
    footage.finish(writer, &meter)
}
