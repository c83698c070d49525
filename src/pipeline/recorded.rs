//! Rendering a recording: every frame, in order, the same on every run.

use super::footage::{self, Footage};
use super::job::{Event, Job};
use super::stages::{self, Passing};
use super::{start, still, watching};
use crate::Result;
use crate::engine::{Engine, Meter, Pace, Report, Setup, Watched};
use crate::scene::Scene;
use crate::video::Writer;
use std::sync::Arc;

/// Renders a scene on a job's footage. `listener` hears of progress and warnings, from any thread.
///
/// A damaged input or a stop is not an error: what could be done is written, and the report says so.
///
/// ```
/// use groundglass::{Job, Scene, render};
///
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("out.mp4");
/// let scene = Scene::open("scenes/street.toml", &["cutaway.kind=section".into()])?;
/// let mut job = Job::new("media/street.mp4", &output);
/// job.end = Some(0.2);
/// let report = render(&scene, &job, &|event| println!("{event:?}"))?;
/// assert!(report.frames > 0 && report.incomplete.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn render(scene: &Scene, job: &Job, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    let meter = Arc::new(Meter::new());
    scene.calibration()?;
    let mut footage = Footage::open(job, scene.settings.video.hints(), &scene.files(), listener)?;
    let (info, total) = (footage.info().clone(), footage.total());
    scene.camera(info.format.size)?;
    if job.is_still() {
        return still::render(scene, job, footage, meter, listener);
    }
    let mut writer = Writer::new(&job.output, &info, &job.encoder, job.first() > 0.0)?;
    let setup = Setup::new(Pace::Recorded, meter.clone());
    let Engine { watcher, mut blender, .. } = start::engine(scene, job, &mut footage, setup, listener)?;

    stages::run(footage::QUEUE, |stages| {
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let mut frames = watching::watched(decoded, watcher, job, listener);
        let watched = stages.source("segment", move || Ok(frames.next()))?;
        let blended = stages.then("blend", watched, |mut passing: Passing<Watched>| {
            blender.blend(&mut passing.frame, &passing.with)?;
            Ok(Some(passing.carrying(())))
        })?;
        footage::encode(blended, &mut writer, total, &meter, listener)
    })?;
    footage.finish(writer, &meter)
}
