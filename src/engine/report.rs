//! Counting frames and timing the stages.

use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// How a job went. The command line writes this as JSON.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Frames written or shown.
    pub frames: u64,
    /// Frames skipped to keep up with a live source.
    pub dropped: u64,
    /// Frames a second, from the start of the first to the end of the last.
    pub fps: f64,
    /// From the arrival of a frame to its being written or shown.
    pub latency_ms: Latency,
    /// Seconds from the start of the job to its first finished frame.
    pub first_frame_s: f64,
    /// Time per stage, by its name.
    pub stages: BTreeMap<&'static str, StageTime>,
    /// Why the output is not whole, if it is not: a damaged input, or a stop.
    pub incomplete: Option<String>,
    /// The file that was written.
    #[serde(skip)]
    pub output: PathBuf,
}

/// Percentiles of a delay.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Latency {
    /// The median.
    pub p50: f64,
    /// What 99 frames in 100 stay within.
    pub p99: f64,
}

/// The time that a stage worked, per frame of the job.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct StageTime {
    /// By the clock.
    pub wall_ms: f64,
    /// Of its own thread. Codecs and the graphics driver have threads that this leaves out.
    pub cpu_ms: f64,
}

/// Delays are counted in bins that grow by this factor, so that memory stays flat.
const BIN: f64 = 1.01;

#[derive(Default)]
struct Tally {
    frames: u64,
    dropped: u64,
    /// When the first frame arrived, when it was done, and when the last was.
    times: Option<[Instant; 3]>,
    delays: BTreeMap<i32, u64>,
    stages: BTreeMap<&'static str, StageTime>,
}

pub(crate) struct Meter {
    started: Instant,
    tally: Mutex<Tally>,
}

impl Meter {
    pub(crate) fn new() -> Self {
        Self { started: Instant::now(), tally: Mutex::default() }
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs some of a stage's work, in a tracing span.
    pub(crate) fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let (wall, cpu) = (Instant::now(), cpu_time::ThreadTime::now());
        let result = tracing::debug_span!("stage", name = stage).in_scope(work);
        let (wall, cpu) = (wall.elapsed(), cpu.elapsed());
        let mut tally = self.tally();
        let time = tally.stages.entry(stage).or_default();
        time.wall_ms += wall.as_secs_f64() * 1000.0;
        time.cpu_ms += cpu.as_secs_f64() * 1000.0;
        result
    }

    /// Counts a finished frame, and says how many there are.
    pub(crate) fn finished(&self, arrived: Instant) -> u64 {
        let (mut tally, now) = (self.tally(), Instant::now());
        tally.times.get_or_insert([arrived, now, now])[2] = now;
        *tally.delays.entry(((now - arrived).as_secs_f64() * 1000.0).max(0.01).log(BIN).ceil() as i32).or_default() +=
            1;
        tally.frames += 1;
        tally.frames
    }

    pub(crate) fn dropped(&self) {
        self.tally().dropped += 1;
    }

    /// Forgets the frames that came while the first overlay was being built.
    pub(crate) fn restart(&self) {
        let mut tally = self.tally();
        *tally = Tally::default();
    }

    pub(crate) fn report(&self) -> Report {
        let tally = self.tally();
        let frames = tally.frames as f64;
        let percentile = |share: f64| {
            let mut counted = 0;
            let reached = |(_, count): &(&i32, &u64)| {
                counted += **count;
                counted as f64 >= share * frames
            };
            tally.delays.iter().find(reached).map_or(0.0, |(&bin, _)| BIN.powi(bin))
        };
        let per_frame = |time: &StageTime| StageTime {
            wall_ms: time.wall_ms / frames.max(1.0),
            cpu_ms: time.cpu_ms / frames.max(1.0),
        };
        Report {
            frames: tally.frames,
            dropped: tally.dropped,
            fps: tally.times.map_or(0.0, |[first, _, last]| frames / (last - first).as_secs_f64().max(1e-6)),
            latency_ms: Latency { p50: percentile(0.5), p99: percentile(0.99) },
            first_frame_s: tally.times.map_or(0.0, |[_, done, _]| (done - self.started).as_secs_f64()),
            stages: tally.stages.iter().map(|(&stage, time)| (stage, per_frame(time))).collect(),
            ..Report::default()
        }
    }
}
