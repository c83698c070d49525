//! The capture thread. A stalled camera can block it for ever, so nothing waits for it to end.

use super::run::{Newest, Run, Status, TICK};
use crate::picture::Frame;
use crate::video::{Cue, Fed, Feed, Info};
use crate::{Error, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a source may take over its first frame.
const FIRST: Duration = Duration::from_secs(15);
/// How long a silence counts as a loss.
const SILENCE: Duration = Duration::from_millis(1500);
/// The wait between attempts to reconnect.
const RETRY: Duration = Duration::from_millis(400);

/// The frames of a source, or why there are none.
pub(super) struct Frames(Receiver<Result<Fed>>);

/// Opens the source, and gives its format, its first frame and the rest. Gives nothing if stopped meanwhile.
pub(super) fn start(run: &Arc<Run>, cues: Receiver<Cue>) -> Result<Option<(Info, Frame, Frames)>> {
    let (frames, (opened, outcome), own) = (Newest::new(), crossbeam_channel::bounded(1), run.clone());
    let rest = Frames(frames.receiver.clone());
    let capture = move || match Feed::open(own.source.clone(), own.stop.clone(), cues) {
        Err(error) => opened.send(Err(error)).unwrap_or(()),
        Ok((feed, info, first)) => {
            opened.send(Ok((info, first))).ok();
            capture(&own, feed, &frames);
        }
    };
    let thread = std::thread::Builder::new().name("capture".into()).spawn(capture);
    thread.map_err(|error| Error::Video(format!("the capture thread cannot start: {error}")))?;
    let asked = Instant::now();
    while !run.is_over() {
        match outcome.recv_timeout(TICK) {
            Ok(outcome) => return outcome.map(|(info, first)| Some((info, first, rest))),
            Err(RecvTimeoutError::Timeout) if asked.elapsed() < FIRST => {}
            Err(_) => {
                let message = format!("{} gives no picture; check that it is on, or try another mode", run.source);
                return Err(Error::Video(message));
            }
        }
    }
    Ok(None)
}

fn capture(run: &Run, mut feed: Feed, frames: &Newest<Result<Fed>>) {
    while !run.is_over() {
        match feed.next() {
            Ok(fed) => {
                if frames.put(Ok(fed)) {
                    run.meter.dropped();
                }
            }
            Err(error) => {
                frames.put(Err(error));
                std::thread::sleep(RETRY);
            }
        }
    }
}

impl Frames {
    /// The newest frame, unless the run is over. A loss and a return of the source are each told once.
    pub fn next(&mut self, run: &Run, warn: impl Fn(String)) -> Option<Fed> {
        let (asked, mut told) = (Instant::now(), false);
        while !run.is_over() {
            let trouble = match self.0.recv_timeout(TICK) {
                Ok(Ok(fed)) => {
                    if told {
                        run.tell(Status::Trouble(None));
                        warn(format!("{} is back", run.source));
                    }
                    return Some(fed);
                }
                Ok(Err(error)) => format!("Reconnecting. {error}"),
                Err(RecvTimeoutError::Timeout) if told || asked.elapsed() < SILENCE => continue,
                Err(RecvTimeoutError::Timeout) => format!("Waiting for {}", run.source),
                Err(RecvTimeoutError::Disconnected) => return None,
            };
            if !std::mem::replace(&mut told, true) {
                warn(format!("the picture is lost. {trouble}"));
            }
            run.tell(Status::Trouble(Some(trouble)));
        }
        None
    }
}
