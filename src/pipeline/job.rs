//! What to do with one recording.

use crate::scene::Scene;
use crate::video::Encoder;
use crate::{Error, Result};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// One input, and the output to make of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Job {
    /// A video, a photo, a folder of photos, or a pattern such as `frame%04d.png`.
    pub input: PathBuf,
    /// The files in which a video that is split into chapters goes on, in order.
    pub chapters: Vec<PathBuf>,
    /// A video or a picture, by its extension.
    pub output: PathBuf,
    /// The output starts with the first frame at or after this second.
    pub start: Option<f64>,
    /// The output ends before the first frame at or after this second.
    pub end: Option<f64>,
    /// Only the first frame at or after this second is written.
    pub at: Option<f64>,
    /// A folder for every layer and mask of a single frame.
    pub layers: Option<PathBuf>,
    /// How the output is compressed.
    pub encoder: Encoder,
    /// Setting this ends the job early, with a playable file under a name that says that it is partial.
    pub stop: Arc<AtomicBool>,
}

/// What a job tells while it runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A frame was written.
    Progress {
        /// Frames so far.
        done: u64,
        /// About how many there will be.
        total: Option<u64>,
    },
    /// Something that the user should know.
    Warning(String),
}

/// Hears a job's events, on any of its threads.
pub(crate) type Listener<'a> = &'a (dyn Fn(Event) + Sync);

impl Job {
    /// A job with default settings.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self { input: input.into(), output: output.into(), ..Self::default() }
    }

    /// A scene's own footage, from its start to its end, with no output yet.
    pub(crate) fn of(scene: &Scene) -> Result<Self> {
        let missing = "it names no footage; give a video after the scene, or set `input` under [video]";
        let (input, video) = (scene.input().ok_or_else(|| Error::file(scene.path(), missing))?, &scene.settings.video);
        Ok(Self { input, start: video.start, end: video.end, ..Self::default() })
    }

    pub(super) fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// The second of the first frame wanted.
    pub(super) fn first(&self) -> f64 {
        self.at.or(self.start).unwrap_or(0.0)
    }

    /// Whether a single frame is wanted.
    pub(super) fn is_still(&self) -> bool {
        self.at.is_some() || crate::picture::photo::format_of(&self.output).is_some()
    }

    pub(super) fn check(&self) -> Result<()> {
        for (field, second) in [("job.start", self.start), ("job.end", self.end), ("job.at", self.at)] {
            if second.is_some_and(|second| !(0.0..1e9).contains(&second)) {
                return Err(Error::input(field, "give seconds from the start of the video, 0 or more"));
            }
        }
        if self.end.is_some_and(|end| end <= self.first()) {
            return Err(Error::input("job.end", "it must be later than the start"));
        }
        if self.layers.is_some() && !self.is_still() {
            return Err(Error::input("job.layers", "layers are written for one frame; give its second as `job.at`"));
        }
        Ok(())
    }
}
