//! The engine on a live source. The newest frame wins.
//!
//! ```text
//! capture => segment -> present => window          => keeps only the newest
//!                         ^   \-> recorder
//!                     commands
//! ```

mod capture;
mod present;
mod recorder;
mod run;

pub(crate) use run::{Command, Remote, Showing, Shown, Status};

use super::footage::Footage;
use super::job::{Job, Listener};
use super::stages::{self, Passing};
use crate::camera::Motion;
use crate::engine::{Engine, Meter, Pace, Report, Samples, Setup, Watched};
use crate::picture::Frame;
use crate::scene::Scene;
use crate::video::{Cue, Fed, Source};
use crate::{Event, Result};
use present::{Advice, Presenter};
use recorder::Recorder;
use run::{Ending, Newest, Run, TICK};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

/// Frames that may wait for the recorder, to ride out a slow key frame.
const RECORDER_QUEUE: usize = 8;
/// Repeats of one frame after which it is not watched again, since the model would come to expect no noise at all.
const SETTLED: usize = 70;

/// What a live run is to do.
pub(crate) struct Live {
    pub source: Source,
    pub record: Option<PathBuf>,
    /// Seconds from the first finished frame to the end.
    pub duration: Option<f64>,
    /// Whether a file has its street learnt ahead, and then stands at its first frame until it is told to play.
    pub waits: bool,
    pub stop: Arc<AtomicBool>,
}

/// Frames of a file to learn the street from.
fn samples(source: &Source, scene: &Scene) -> Result<Samples> {
    let Source::File(path, hints) = source else { return Ok(Samples::default()) };
    let is_followed = scene.calibration()?.motion != Motion::Fixed;
    Footage::open(&Job::new(path, ""), *hints, &[], &|_| {})?.samples(&scene.settings.motion, is_followed)
}

impl Live {
    /// Runs until the duration is up, `stop` is set, or `window` returns true. It is called on this thread.
    /// `prepare` sees the first frame, and gives the scene and whatever the window needs.
    pub(crate) fn run<T>(
        self,
        prepare: impl FnOnce(&Frame) -> Result<(Arc<Scene>, T)>,
        listener: Listener,
        window: impl FnOnce(Remote, T) -> Result<bool>,
    ) -> Result<Report> {
        let Self { source, record, duration, waits, stop: quit } = self;
        let ((cues, cued), stop) = (crossbeam_channel::unbounded(), Arc::default());
        let (told, statuses) = crossbeam_channel::unbounded();
        let meter = Arc::new(Meter::new());
        let (started, wake) = (OnceLock::new(), OnceLock::new());
        let run = &Arc::new(Run {
            source,
            stop,
            quit,
            cues,
            meter,
            duration,
            started,
            statuses: told,
            shown: Newest::new(),
            wake,
        });
        // The capture thread ends with the run, even with one that fails to start.
        let _ending = Ending(&run.stop);
        let Some((info, first, mut frames)) = capture::start(run, cued)? else { return Ok(run.meter.report()) };
        let warn = &|warning: String| {
            run.tell(Status::Notice(warning.clone()));
            listener(Event::Warning(warning));
        };
        let (scene, prepared) = prepare(&first)?;
        let scene = &*scene;
        scene.camera(info.format.size)?;
        let is_recording = record.is_some();
        let mut recorder = Recorder::new(run, &info, record, warn)?;
        let mut engine = Engine::start(scene, info.format, Setup::new(Pace::Live, run.meter.clone()), || {
            if waits { samples(&run.source, scene) } else { Ok(Samples::default()) }
        })?;
        run.cues.send(Cue::Play(!waits)).ok();
        let is_long = |seconds: &f64| matches!(run.source, Source::File(..)) && seconds * info.fps() > 1.5;
        let length = info.duration.filter(is_long);
        info.notes
            .iter()
            .cloned()
            .chain(engine.warnings())
            .chain(super::reference::moved(scene, &first))
            .for_each(warn);
        let Engine { mut watcher, blender, .. } = engine;

        let (commands, commanded) = crossbeam_channel::unbounded();
        let (tasks, to_record) = crossbeam_channel::bounded(RECORDER_QUEUE);
        let (advice, advised) = crossbeam_channel::unbounded();
        stages::run(0, |stages| {
            let _ending = Ending(&run.stop);
            stages.spawn("encode", move || {
                let _ending = Ending(&run.stop);
                recorder.run(&to_record)
            })?;
            // The calibration belongs to the first frame, which later ones may have overtaken by now.
            let (mut first, mut repeats, mut settled) = (Some(first), 0, None::<Watched>);
            let watched = stages.source("segment", move || {
                first.take().map(|first| watcher.watch(&first));
                let Some(Fed { frame, taken, playhead }) = frames.next(run, warn) else { return Ok(None) };
                repeats = if playhead.is_some_and(|playhead| playhead.repeats) { repeats + 1 } else { 0 };
                for advice in advised.try_iter() {
                    repeats = 0;
                    match advice {
                        Advice::Relearn => watcher.relearn(),
                        Advice::Edit(scene) => watcher.edit(&scene, frame.format),
                    }
                }
                let watched = settled.take().filter(|_| repeats > SETTLED).unwrap_or_else(|| watcher.watch(&frame));
                settled = (repeats >= SETTLED).then(|| watched.clone());
                watcher.warnings(false).into_iter().for_each(warn);
                Ok(Some(Passing { frame, arrived: taken, with: (watched, playhead) }))
            })?;
            stages.spawn("blend", move || {
                let mut presenter = Presenter::new(run, blender, tasks, is_recording, advice);
                let _ending = Ending(&run.stop);
                presenter.run(&watched, commanded)
            })?;
            if !window(Remote { size: info.format.size, length, run: run.clone(), commands, statuses }, prepared)? {
                while !run.is_over() {
                    std::thread::sleep(TICK);
                }
            }
            Ok(())
        })?;
        Ok(run.meter.report())
    }
}
