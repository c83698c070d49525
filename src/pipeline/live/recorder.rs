//! The encode stage of a live run: recordings that start and stop as the window asks.

use super::{Live, TICK};
use crate::picture::Frame;
use crate::pipeline::job::Listener;
use crate::video::{Info, Writer};
use crate::{Event, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use std::path::PathBuf;

pub(super) struct Recorder<'a> {
    live: &'a Live,
    info: &'a Info,
    listener: Listener<'a>,
    /// The name that was asked for, and whether a frame has been written.
    current: Option<(PathBuf, Writer, bool)>,
}

impl<'a> Recorder<'a> {
    /// Starts the recording that the run begins with, so that a bad name is known before any work.
    pub fn new(live: &'a Live, info: &'a Info, listener: Listener<'a>) -> Result<Self> {
        let mut recorder = Self { live, info, listener, current: None };
        let wanted = live.state().record.clone();
        recorder.follow(wanted).map(|()| recorder)
    }

    fn follow(&mut self, wanted: Option<PathBuf>) -> Result<()> {
        if self.current.as_ref().map(|current| &current.0) == wanted.as_ref() {
            return Ok(());
        }
        if let Some((_, writer, true)) = self.current.take() {
            self.live.say(format!("Saved {}", writer.finish(0.0)?.commit()?.display()));
        }
        self.current =
            wanted.map(|path| Writer::live(&path, self.info).map(|writer| (path, writer, false))).transpose()?;
        Ok(())
    }

    fn step(&mut self, frame: Option<Frame>) -> Result<()> {
        if let Some((frame, (_, writer, begun))) = frame.zip(self.current.as_mut()) {
            *begun = true;
            self.live.meter.time("encode", || writer.write(frame))?;
        }
        let wanted = self.live.state().record.clone();
        self.follow(wanted)
    }

    /// With a window, a recording that fails is told of and the picture goes on; the run still ends in its error.
    pub fn run(&mut self, frames: &Receiver<Frame>) -> Result<()> {
        let mut outcome = Ok(());
        while let frame @ (Ok(_) | Err(RecvTimeoutError::Timeout)) = frames.recv_timeout(TICK) {
            match self.step(frame.ok()) {
                Err(error) if self.live.wake.get().is_some() => {
                    (self.current, self.live.state().record) = (None, None);
                    (self.listener)(Event::Warning(format!("the recording has stopped: {error}")));
                    outcome = Err(error);
                }
                other => other?,
            }
        }
        self.follow(None).and(outcome)
    }
}
