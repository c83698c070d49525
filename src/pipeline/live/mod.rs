//! The pipeline on a live source. The newest frame wins, and the overlay is built beside the stream.
//!
//! ```text
//! capture => segment -> blend => window          => keeps only the newest
//!                      |  ^   \-> recorder
//!       scene edits => overlay builder
//! ```

mod builder;
mod capture;
mod present;
mod recorder;

use super::blender::Blender;
use super::footage::Watch;
use super::job::Listener;
use super::layers::Layer;
use super::report::{Meter, Report};
use super::stages::{self, Passing};
use crate::picture::{Frame, Rect, Size};
use crate::scene::Scene;
use crate::video::Source;
use crate::{Event, Result};
use crossbeam_channel::{Receiver, Sender};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How often a waiting thread looks whether it should end.
const TICK: Duration = Duration::from_millis(50);

/// A channel of one place, in which a new item replaces one that was not taken.
pub(crate) struct Newest<T>(Sender<T>, pub Receiver<T>);

impl<T> Newest<T> {
    fn new() -> Self {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        Self(sender, receiver)
    }

    /// Says whether an item was replaced.
    pub(crate) fn put(&self, item: T) -> bool {
        let replaced = self.1.try_recv().is_ok();
        self.0.try_send(item).ok();
        replaced
    }
}

/// What the window asks for, and what it is told.
#[derive(Clone)]
pub(crate) struct State {
    pub layer: Layer,
    /// The share of the picture, from the left, that is shown as it came.
    pub wipe: Option<f32>,
    pub paused: bool,
    pub relearn: bool,
    pub snapshot: Option<PathBuf>,
    pub record: Option<PathBuf>,
    /// Known once the source has opened.
    pub size: Option<Size>,
    pub plate: Option<Arc<Frame>>,
    /// Why there is no picture just now.
    pub trouble: Option<String>,
    /// How many frames were shown since the window last asked, and the sum of their delays.
    pub delays: (u32, Duration),
    /// The latest thing worth saying, and when.
    pub notice: Option<(String, Instant)>,
}

/// A finished picture for the window.
pub(crate) struct Shown {
    pub rgba: Vec<[u8; 4]>,
    pub taken: Instant,
}

/// What the threads of a live run share with the window.
pub(crate) struct Live {
    pub source: Source,
    pub stop: Arc<AtomicBool>,
    pub meter: Meter,
    pub edits: Newest<Arc<Scene>>,
    pub shown: Newest<Shown>,
    /// Asks the window to draw. Until it is set, there is no window.
    pub wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
    state: Mutex<State>,
    /// Seconds from the first finished frame to the end.
    duration: Option<f64>,
    started: OnceLock<Instant>,
}

impl Live {
    pub(crate) fn new(
        source: Source,
        record: Option<PathBuf>,
        duration: Option<f64>,
        stop: Arc<AtomicBool>,
    ) -> Arc<Self> {
        let state = State {
            layer: Layer::Result,
            wipe: None,
            paused: false,
            relearn: false,
            snapshot: None,
            record,
            size: None,
            plate: None,
            trouble: None,
            notice: None,
            delays: Default::default(),
        };
        Arc::new(Self {
            source,
            stop,
            meter: Meter::new(),
            edits: Newest::new(),
            shown: Newest::new(),
            wake: OnceLock::new(),
            state: Mutex::new(state),
            duration,
            started: OnceLock::new(),
        })
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is_over(&self) -> bool {
        let timed_out = self
            .started
            .get()
            .zip(self.duration)
            .is_some_and(|(started, seconds)| started.elapsed().as_secs_f64() >= seconds);
        timed_out || self.stop.load(Ordering::Relaxed)
    }

    /// Counts a frame that the window has put on the screen.
    pub(crate) fn presented(&self, taken: Instant) {
        self.meter.finished(taken);
        let delays = &mut self.state().delays;
        *delays = (delays.0 + 1, delays.1 + taken.elapsed());
    }

    pub(crate) fn say(&self, notice: String) {
        self.state().notice = Some((notice, Instant::now()));
    }

    /// Ends the run when a stage ends, however it does.
    fn ending<T>(&self, outcome: Result<T>) -> Result<T> {
        self.stop.store(true, Ordering::Relaxed);
        outcome
    }

    /// Runs until the duration is up, `stop` is set, or `window` returns true. It is called on this thread.
    pub(crate) fn run(
        self: &Arc<Self>,
        scene: Arc<Scene>,
        listener: Listener,
        window: impl FnOnce() -> Result<bool>,
    ) -> Result<Report> {
        scene.calibration()?;
        let Some((info, first, frames)) = capture::start(self)? else { return Ok(self.meter.report()) };
        let (region, meter) = (Rect::whole(info.format.size), &self.meter);
        scene.camera(region.size())?;
        self.state().size = Some(region.size());
        let warn = |event: Event| {
            if let Event::Warning(warning) = &event {
                self.say(warning.clone());
            }
            listener(event);
        };
        scene
            .warnings()
            .into_iter()
            .chain(super::reference::moved(&scene, &first))
            .for_each(|warning| warn(Event::Warning(warning)));
        let mut recorder = recorder::Recorder::new(self, &info, &warn)?;
        let mut watch = Watch::new(&info, region, &scene.settings.motion, Vec::new(), &warn);
        let ((requests, asked), (answer, answers), (record, recorded)) =
            (crossbeam_channel::bounded(1), crossbeam_channel::unbounded(), crossbeam_channel::bounded(8));
        let (layer, refresh) = (Newest::new(), scene.settings.blend.refresh);
        let mut presenter =
            present::Presenter::new(self, Blender::new(region, refresh, requests, answers), &layer, record);

        stages::run(0, |stages| {
            let (layer, warn) = (&layer, &warn);
            stages.spawn("overlay", move || self.ending(builder::run(self, scene, first, &asked, &answer, layer)))?;
            stages.spawn("encode", move || self.ending(recorder.run(&recorded)))?;
            let segmented = stages.source("segment", move || {
                let Some(passing) = capture::next(self, &frames, warn) else { return Ok(None) };
                if std::mem::take(&mut self.state().relearn) {
                    watch.segmenter.relearn();
                }
                let matte = meter.time("segment", || watch.segment(&passing.frame));
                Ok(Some(passing.carrying(matte)))
            })?;
            stages.spawn("blend", move || {
                segmented.into_iter().for_each(|passing: Passing<_>| presenter.present(passing));
                self.ending(Ok(()))
            })?;
            let closed = window();
            while matches!(closed, Ok(false)) && !self.is_over() {
                std::thread::sleep(TICK);
            }
            self.ending(closed)
        })?;
        Ok(meter.report())
    }
}
