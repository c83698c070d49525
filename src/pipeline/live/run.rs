//! What the threads of a live run have in common, and the messages between it and the window.

use crate::engine::{Layer, Meter, Sighting};
use crate::picture::{Frame, Size};
use crate::scene::Scene;
use crate::video::{Cue, Playhead, Source};
use crossbeam_channel::{Receiver, Sender};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// How often a waiting thread looks whether it should end.
pub(super) const TICK: Duration = Duration::from_millis(50);

/// What the window asks for.
pub(crate) enum Command {
    Show(Showing),
    Edit(Arc<Scene>),
    Relearn,
    Snapshot(PathBuf),
    /// Starts a recording, or ends it.
    Record(Option<PathBuf>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Showing {
    pub layer: Layer,
    /// The share of the picture, from the left, that is shown as it came.
    pub wipe: Option<f32>,
    pub paused: bool,
    /// Whether the window sets the labels at its own size.
    pub letters_itself: bool,
}

/// What the window is told.
pub(crate) enum Status {
    Notice(String),
    /// Why there is no picture just now, or that there is one again.
    Trouble(Option<String>),
    Recording(bool),
    /// A frame has reached the screen, with this delay.
    Presented(Duration),
}

/// A finished picture for the window.
pub(crate) struct Shown {
    pub rgba: Vec<[u8; 4]>,
    pub plate: Arc<Frame>,
    pub sighting: Sighting,
    pub taken: Instant,
    pub playhead: Option<Playhead>,
    /// Whether it has the labels on it, as it must for a recording.
    pub is_lettered: bool,
}

/// A channel of one place, in which a new item replaces one that was not taken.
pub(super) struct Newest<T> {
    sender: Sender<T>,
    pub receiver: Receiver<T>,
}

impl<T> Newest<T> {
    pub fn new() -> Self {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        Self { sender, receiver }
    }

    /// Says whether an item was replaced.
    pub fn put(&self, item: T) -> bool {
        let replaced = self.receiver.try_recv().is_ok();
        self.sender.try_send(item).ok();
        replaced
    }
}

pub(super) struct Run {
    pub source: Source,
    /// Set by the run itself, and from outside.
    pub stop: Arc<AtomicBool>,
    pub quit: Arc<AtomicBool>,
    pub cues: Sender<Cue>,
    pub meter: Arc<Meter>,
    /// Seconds from the first finished frame to the end.
    pub duration: Option<f64>,
    pub started: OnceLock<Instant>,
    pub statuses: Sender<Status>,
    pub shown: Newest<Shown>,
    /// Asks the window to draw. Until it is set, there is no window.
    pub wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Run {
    pub fn is_over(&self) -> bool {
        let times = self.started.get().zip(self.duration);
        times.is_some_and(|(started, seconds)| started.elapsed().as_secs_f64() >= seconds)
            || [&self.stop, &self.quit].iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// With no window, nobody listens.
    pub fn tell(&self, status: Status) {
        self.statuses.send(status).ok();
    }
}

/// Ends the run when it is dropped, as it is when a stage returns or panics.
pub(super) struct Ending<'a>(pub &'a AtomicBool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The window's end of a live run: commands go in, and pictures and status come out.
#[derive(Clone)]
pub(crate) struct Remote {
    pub size: Size,
    /// Seconds, if the source is a file with more than one frame.
    pub length: Option<f64>,
    pub(super) run: Arc<Run>,
    pub(super) commands: Sender<Command>,
    pub(super) statuses: Receiver<Status>,
}

impl Remote {
    /// From now on there is a window, which `wake` asks to draw.
    pub fn attach(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.run.wake.get_or_init(|| Box::new(wake));
    }

    /// A run that is over takes no more commands.
    pub fn send(&self, command: Command) {
        self.commands.send(command).ok();
    }

    /// Only a file heeds it.
    pub fn cue(&self, cue: Cue) {
        if self.file().is_some() {
            self.run.cues.send(cue).ok();
        }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Source::File(path, _) = &self.run.source { Some(path) } else { None }
    }

    pub fn end(&self) {
        self.run.stop.store(true, Ordering::Relaxed);
    }

    pub fn status(&self) -> Option<Status> {
        self.statuses.try_recv().ok()
    }

    pub fn picture(&self) -> Option<Shown> {
        self.run.shown.receiver.try_recv().ok()
    }

    /// Counts a frame that the window has put on the screen.
    pub fn presented(&self, taken: Instant) {
        self.run.meter.finished(taken);
        self.run.tell(Status::Presented(taken.elapsed()));
    }

    pub fn is_over(&self) -> bool {
        self.run.is_over()
    }
}
