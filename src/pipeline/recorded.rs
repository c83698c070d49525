//! Rendering a recording: every frame, in order, the same on every run.

use super::blender::{Answer, Blender, Request};
use super::compositor::Compositor;
use super::footage::{self, Footage, Watch};
use super::job::{Event, Job, Listener};
use super::report::{Meter, Report};
use super::stages::{self, Passing, joined};
use crate::Result;
use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::motion::{Matte, median_frame};
use crate::picture::{Format, Frame};
use crate::scene::Scene;
use crate::video::{Info, Input, Writer};

/// Renders a scene on a job's footage. `listener` hears of progress and warnings, from any thread.
///
/// A damaged input or a stop is not an error: what could be done is written, and the report says so.
pub fn render(scene: &Scene, job: &Job, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    let meter = Meter::new();
    scene.calibration()?;
    let mut footage = Footage::open(job, scene.settings.video.fps, &scene.files())?;
    let (info, total) = (footage.info().clone(), footage.total());
    scene.camera(info.format.size)?;
    if job.is_still() {
        return super::still::render(scene, job, footage, &meter, listener);
    }
    let mut writer = Writer::new(&job.output, &info, &job.encoder, job.first() > 0.0)?;
    let (mut compositor, samples) = prepare(scene, job, &info, info.format, &meter, listener)?;
    let region = compositor.region();
    let mut watch = meter.time("prepare", || Watch::new(&info, region, &scene.settings.motion, samples, listener));
    let (requests, asked) = crossbeam_channel::bounded(1);

    stages::run(2, |stages| {
        let answers = stages.then("overlay", asked, |request: Request| {
            let built = meter.time("overlay", || compositor.build(&request.plate, region, request.whole))?;
            Ok(Some(Answer::to(&request, built)))
        })?;
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let segmented = stages.then("segment", decoded, |passing: Passing| {
            let matte = meter.time("segment", || watch.segment(&passing.frame));
            Ok(job.wants(&passing.frame).then(|| passing.carrying(matte)))
        })?;
        let (mut blender, meter) = (Blender::new(region, scene.settings.blend.refresh, requests, answers), &meter);
        let mut blend = move |mut passing: Passing<Matte>| {
            blender.keep_step(&passing.frame, &passing.with)?;
            meter.time("blend", || blender.blend(&mut passing.frame, &passing.with));
            Some(passing.carrying(()))
        };
        let blended = stages.source("blend", move || Ok(segmented.recv().ok().and_then(&mut blend)))?;
        footage::encode(blended, &mut writer, total, meter, listener)
    })?;
    footage.finish(writer, &meter)
}

/// Draws the layers for frames of `format`, and meanwhile samples the footage for the plate.
pub(super) fn prepare(
    scene: &Scene,
    job: &Job,
    info: &Info,
    format: Format,
    meter: &Meter,
    listener: Listener,
) -> Result<(Compositor, Vec<Frame>)> {
    let warnings = scene.warnings();
    warnings.iter().for_each(|warning| listener(Event::Warning(warning.clone())));
    let (compositor, samples) = std::thread::scope(|scope| {
        let samples = scope.spawn(|| meter.time("prepare", || Footage::samples(job, info, &scene.settings.motion)));
        (meter.time("layers", || Compositor::new(&Gpu::open()?, scene, format, Quality::Full)), joined(samples))
    });
    let (compositor, samples) = (compositor?, samples?);
    if scene.calibration()?.still.is_some() {
        let first = match samples.len() {
            0 => Input::sample(&job.input, info.fps(), job.first()..job.first() + 1.0, 2)?.pop(),
            count => median_frame(&samples[..count.min(5)]),
        };
        first
            .and_then(|frame| super::reference::moved(scene, &frame))
            .into_iter()
            .for_each(|warning| listener(Event::Warning(warning)));
    }
    if compositor.builder.is_none() && warnings.is_empty() {
        listener(Event::Warning(
            "no part of the cutaway is in view; check the camera, the sections and `look.hide`".into(),
        ));
    }
    Ok((compositor, samples))
}
