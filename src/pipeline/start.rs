//! Starting the engine on a recording.

use super::footage::Footage;
use super::job::{Event, Job, Listener};
use crate::Result;
use crate::camera::Motion;
use crate::engine::{Engine, Setup};
use crate::motion::median_frame;
use crate::scene::Scene;

/// The first few samples are enough to clear the street of people, for a look at whether the camera has moved.
const FIRST_SAMPLES: usize = 5;

/// An engine that has learnt the street from samples of the footage. Its first warnings have been told.
pub(super) fn engine(
    scene: &Scene,
    job: &Job,
    footage: &mut Footage,
    setup: Setup,
    listener: Listener,
) -> Result<Engine> {
    let (info, is_fixed) = (footage.info().clone(), scene.calibration()?.motion == Motion::Fixed);
    let (meter, mut moved) = (setup.meter.clone(), None);
    let mut engine = Engine::start(scene, info.format, setup, || {
        let samples = meter.time("prepare", || footage.samples(&scene.settings.motion, !is_fixed))?;
        if is_fixed && scene.calibration()?.still.is_some() {
            let first = match samples.frames.len() {
                0 => footage.input.sample(job.first()..job.first() + 1.0, 2)?.pop(),
                count => median_frame(&samples.frames[..count.min(FIRST_SAMPLES)]),
            };
            moved = first.and_then(|frame| super::reference::moved(scene, &frame));
        }
        Ok(samples)
    })?;
    engine.warnings().into_iter().chain(moved).map(Event::Warning).for_each(listener);
    Ok(engine)
}
