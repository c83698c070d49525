//! A job's input: the frames that it asks for, after a run-up that warms the background model.

use super::job::{Event, Job, Listener};
use super::stages::Passing;
use crate::engine::{Meter, Report, Samples};
use crate::motion::{MotionSettings, SEED_FRAMES};
use crate::output::{Staged, refuse_overwrite};
use crate::picture::Frame;
use crate::video::{EARLY, Hints, Info, Input, Writer};
use crate::{Error, Result, track};
use crossbeam_channel::Receiver;
use std::ops::Range;
use std::path::PathBuf;

/// Frames that may wait between two stages, to even out their pace.
pub(super) const QUEUE: usize = 1;
/// Seconds before the first frame wanted that the model runs on.
const RUN_UP: f64 = 4.0;
/// Seconds before and after it that the plate is seeded from: longer than anyone waits at a red light.
const SEED_REACH: f64 = 75.0;
/// Seconds that the plate of a camera that moves is seeded from: enough for a walker to step off their place.
pub(super) const MOVING_SEED: f64 = 2.5;
/// The most pixels that the seed's frames may hold together.
const SEED_PIXELS: usize = 70_000_000;

pub(super) struct Footage<'a> {
    job: &'a Job,
    pub input: Input,
    /// The second at which the frames given so far end.
    end: f64,
    interrupted: bool,
}

impl<'a> Footage<'a> {
    /// Opens the input and tells what it has mended. It refuses an output that would replace it or one of `others`.
    pub fn open(job: &'a Job, hints: Hints, others: &[PathBuf], listener: Listener) -> Result<Self> {
        job.check()?;
        refuse_overwrite(&job.output, [&job.input].into_iter().chain(others))?;
        let mut input = Input::of_chapters(&job.input, &job.chapters, hints)?;
        refuse_overwrite(&job.output, input.files())?;
        input.info().notes.iter().cloned().map(Event::Warning).for_each(listener);
        input.seek(job.first() - RUN_UP)?;
        Ok(Self { job, input, end: 0.0, interrupted: false })
    }

    pub fn info(&self) -> &Info {
        self.input.info()
    }

    /// About how many frames are wanted.
    pub fn total(&self) -> Option<u64> {
        let end = self.info().duration?.min(self.job.end.unwrap_or(f64::MAX));
        Some(((end - self.job.first()) * self.info().fps()).round() as u64)
    }

    /// Frames to seed the plate from; none if the settings say so. If the camera is to be `followed` and moves, they
    /// are of the first seconds, and the input goes back there, since only the way from the first frame places a later one.
    pub fn samples(&mut self, settings: &MotionSettings, followed: bool) -> Result<Samples> {
        let (job, fps) = (self.job, self.info().fps());
        let count = (SEED_PIXELS / self.info().format.size.area()).clamp(5, SEED_FRAMES);
        let sample = |seconds: Range<f64>, count: usize| self.input.sample(seconds, count);
        let ahead = |seconds: Range<f64>| if settings.sample_ahead { sample(seconds, count) } else { Ok(Vec::new()) };
        let frames = ahead(job.first() - SEED_REACH..job.first() + SEED_REACH)?;
        // Where the input was not sought, the first frame is read anyway.
        let is_sought = job.first() > RUN_UP;
        let first = |second: f64| Ok::<_, Error>(sample(second..second + 1.0 / fps, 2)?.into_iter().next());
        let moves = followed && {
            let own = if job.first() > SEED_REACH || frames.is_empty() && is_sought { first(0.0)? } else { None };
            let wanted = if is_sought { first(job.first() - RUN_UP)? } else { None };
            own.as_ref().or(frames.first()).is_some_and(|first| {
                !track::stands_still(first, &frames) || !track::stands_still(first, wanted.as_slice())
            })
        };
        if !moves {
            return Ok(Samples { frames, moves });
        }
        let frames = track::aligned(ahead(0.0..MOVING_SEED)?);
        if is_sought {
            self.input = self.input.again()?;
        }
        Ok(Samples { frames, moves })
    }

    pub fn next(&mut self) -> Result<Option<Frame>> {
        self.interrupted = self.job.stopped();
        let Some(frame) = (if self.interrupted { None } else { self.input.next()? }) else { return Ok(None) };
        if self.job.end.is_some_and(|end| frame.time + EARLY >= end) {
            self.end = frame.time;
            return Ok(None);
        }
        self.end = frame.time + 1.0 / self.info().fps();
        Ok(Some(frame))
    }

    pub fn no_frame(&self) -> Error {
        if self.interrupted {
            return Error::Video("stopped before the first frame; nothing was written".into());
        }
        let message =
            format!("has no frame at the time asked for, {} s; its frames end at {:.3} s", self.job.first(), self.end);
        Error::file(&self.job.input, message)
    }

    /// The one frame that is wanted. `run_up` gets each before it.
    pub fn still(&mut self, mut run_up: impl FnMut(&Frame)) -> Result<Frame> {
        let mut last: Option<Frame> = None;
        while let Some(frame) = self.next()? {
            last.take().inspect(&mut run_up);
            if self.job.wants(&frame) {
                return Ok(frame);
            }
            last = Some(frame);
        }
        // The last frame stays on screen until the end.
        last.filter(|_| self.job.first() < self.end && !self.interrupted).ok_or_else(|| self.no_frame())
    }

    /// What is made from a damaged input must not replace an earlier file.
    pub fn sparing(&self, file: Staged) -> Staged {
        if self.input.damage().is_some() { file.sparing_earlier() } else { file }
    }

    /// Completes a video and gives it its name.
    pub fn finish(&self, writer: Writer, meter: &Meter) -> Result<Report> {
        if meter.report().frames == 0 {
            return Err(self.no_frame());
        }
        let damage = self.input.damage();
        // At the input's own end, the sound may run on a little.
        let whole = !self.interrupted && self.job.end.is_none() && damage.is_none();
        let file = meter.time("encode", || writer.finish(if whole { f64::MAX } else { self.end }))?;
        let output = if self.interrupted { file.commit_partial() } else { self.sparing(file).commit() }?;
        let stopped = self.interrupted.then(|| format!("stopped at {:.2} s", self.end));
        Ok(Report { incomplete: stopped.or(damage), output, ..meter.report() })
    }
}

impl Job {
    pub(super) fn wants(&self, frame: &Frame) -> bool {
        frame.time + EARLY >= self.first() || self.first() == 0.0
    }
}

/// The encode stage.
pub(super) fn encode(
    frames: Receiver<Passing>,
    writer: &mut Writer,
    total: Option<u64>,
    meter: &Meter,
    listener: Listener,
) -> Result<()> {
    for passing in frames {
        meter.time("encode", || writer.write(passing.frame))?;
        writer.notes().into_iter().map(Event::Warning).for_each(listener);
        listener(Event::Progress { done: meter.finished(passing.arrived), total });
    }
    Ok(())
}
