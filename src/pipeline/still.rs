//! Rendering one frame, at 4:4:4.

use super::footage::Footage;
use super::job::{Event, Job, Listener};
use super::sheet::{self, Sheet};
use super::start;
use super::target::Target;
use crate::Result;
use crate::engine::{Engine, Meter, Pace, Report, Setup};
use crate::scene::Scene;
use std::sync::Arc;
use std::time::Instant;

pub(super) fn render(
    scene: &Scene,
    job: &Job,
    mut footage: Footage,
    meter: Arc<Meter>,
    listener: Listener,
) -> Result<Report> {
    if let Some(folder) = &job.layers {
        sheet::make_folder(folder, &job.output, &[footage.input.files(), &scene.files()].concat())?;
    }
    let target = Target::new(job, &footage)?;
    let setup =
        Setup { full_colour: true, watch_all: job.layers.is_some(), ..Setup::new(Pace::Recorded, meter.clone()) };
    let Engine { mut watcher, mut blender, .. } = start::engine(scene, job, &mut footage, setup, listener)?;
    let frame = footage.still(|frame| drop(watcher.watch(frame)))?;

    let arrived = Instant::now();
    let watched = watcher.watch(&frame);
    watcher.warnings(true).into_iter().map(Event::Warning).for_each(listener);
    let mut result = frame.clone();
    blender.blend(&mut result, &watched)?;
    let frame = frame.to_444();
    if let Some(folder) = &job.layers {
        Sheet { scene, blender: &blender, frame: &frame, matte: &watched.matte, result: &result }.write(folder)?;
    }
    let output = meter.time("encode", || target.write(job, &footage, &frame, result))?;
    meter.finished(arrived);
    Ok(Report { output, incomplete: footage.input.damage(), ..meter.report() })
}
