//! The encode stage of a live run: recordings that start and stop as the window asks.

use super::run::{Run, Status};
use crate::Result;
use crate::picture::Frame;
use crate::video::{Info, Writer};
use crossbeam_channel::Receiver;
use std::path::PathBuf;

pub(super) enum Task {
    Write(Frame),
    /// Ends the present recording, and starts one under this name.
    Switch(Option<PathBuf>),
}

pub(super) struct Recorder<'a> {
    run: &'a Run,
    info: &'a Info,
    warn: &'a (dyn Fn(String) + Sync),
    writer: Option<Writer>,
    has_frames: bool,
}

impl<'a> Recorder<'a> {
    /// Starts the recording that the run begins with, so that a bad name is known before any work.
    pub fn new(
        run: &'a Run,
        info: &'a Info,
        first: Option<PathBuf>,
        warn: &'a (dyn Fn(String) + Sync),
    ) -> Result<Self> {
        let mut recorder = Self { run, info, warn, writer: None, has_frames: false };
        recorder.switch(first).map(|()| recorder)
    }

    fn switch(&mut self, next: Option<PathBuf>) -> Result<()> {
        if let Some(writer) = self.writer.take().filter(|_| std::mem::take(&mut self.has_frames)) {
            self.run.tell(Status::Notice(format!("Saved {}", writer.finish(0.0)?.commit()?.display())));
        }
        self.writer = next.map(|path| Writer::live(&path, self.info)).transpose()?;
        self.run.tell(Status::Recording(self.writer.is_some()));
        Ok(())
    }

    fn write(&mut self, frame: Frame) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        self.has_frames = true;
        self.run.meter.time("encode", || writer.write(frame))
    }

    /// With a window, a recording that fails is told of and the picture goes on; the run still ends in its error.
    pub fn run(&mut self, tasks: &Receiver<Task>) -> Result<()> {
        let mut outcome = Ok(());
        for task in tasks {
            let done = match task {
                Task::Write(frame) => self.write(frame),
                Task::Switch(next) => self.switch(next),
            };
            match done {
                Err(error) if self.run.wake.get().is_some() => {
                    (self.writer, self.has_frames) = (None, false);
                    self.run.tell(Status::Recording(false));
                    (self.warn)(format!("the recording has stopped: {error}"));
                    outcome = Err(error);
                }
                other => other?,
            }
        }
        self.switch(None).and(outcome)
    }
}
