//! Starting the engine on a recording.

use super::footage::Footage;
use super::job::{Event, Job, Listener};
use crate::Result;
use crate::engine::{Engine, Setup};
use crate::motion::median_frame;
use crate::scene::Scene;
use crate::video::{Info, Input};

/// The first few samples are enough to clear the street of people, for a look at whether the camera has moved.
const FIRST_SAMPLES: usize = 5;

/// An engine that has learnt the street from samples of the footage. Its first warnings have been told.
pub(super) fn engine(scene: &Scene, job: &Job, info: &Info, setup: Setup, listener: Listener) -> Result<Engine> {
    let (meter, mut moved) = (setup.meter.clone(), None);
    let mut engine = Engine::start(scene, info.format, setup, || {
        let samples = meter.time("prepare", || Footage::samples(job, info, &scene.settings.motion))?;
        if scene.calibration()?.still.is_some() {
            let first = match samples.len() {
                0 => Input::sample(&job.input, info.fps(), job.first()..job.first() + 1.0, 2)?.pop(),
                count => median_frame(&samples[..count.min(FIRST_SAMPLES)]),
            };
            moved = first.and_then(|frame| super::reference::moved(scene, &frame));
        }
        Ok(samples)
    })?;
    engine.warnings().into_iter().chain(moved).map(Event::Warning).for_each(listener);
    Ok(engine)
}
