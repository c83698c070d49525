//! The capture thread. A stalled camera can block it for ever, so nothing waits for it to end.

use super::{Live, Newest, TICK};
use crate::picture::Frame;
use crate::pipeline::job::Listener;
use crate::pipeline::stages::Passing;
use crate::video::{Feed, Info};
use crate::{Error, Event, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a source may take over its first frame, and how long a silence counts as a loss.
const FIRST: Duration = Duration::from_secs(15);
const SILENCE: Duration = Duration::from_millis(1500);

/// Opens the source, and gives its format, its first frame and the rest. Gives nothing if stopped meanwhile.
pub(super) fn start(live: &Arc<Live>) -> Result<Option<(Info, Frame, Receiver<Passing>)>> {
    let (frames, (opened, outcome), own) = (Newest::new(), crossbeam_channel::bounded(1), live.clone());
    let rest = frames.1.clone();
    let capture = move || match Feed::open(own.source.clone(), own.stop.clone()) {
        Err(error) => opened.send(Err(error)).unwrap_or(()),
        Ok((feed, info, first)) => {
            opened.send(Ok((info, first))).ok();
            run(&own, feed, &frames);
        }
    };
    std::thread::Builder::new()
        .name("capture".into())
        .spawn(capture)
        .map_err(|error| Error::Video(format!("the capture thread cannot start: {error}")))?;
    let asked = Instant::now();
    while !live.is_over() {
        match outcome.recv_timeout(TICK) {
            Ok(outcome) => return outcome.map(|(info, first)| Some((info, first, rest))),
            Err(RecvTimeoutError::Timeout) if asked.elapsed() < FIRST => {}
            Err(_) => {
                return live.ending(Err(Error::Video(format!(
                    "{} gives no picture; check that it is on, or try another mode",
                    live.source
                ))));
            }
        }
    }
    Ok(None)
}

fn run(live: &Live, mut feed: Feed, frames: &Newest<Passing>) {
    while !live.is_over() {
        match feed.next() {
            Ok((frame, arrived)) => {
                if frames.put(Passing { frame, arrived, with: () }) {
                    live.meter.dropped();
                }
            }
            Err(error) => {
                live.state().trouble = Some(format!("Reconnecting. {error}"));
                std::thread::sleep(Duration::from_millis(400));
            }
        }
    }
}

/// The newest frame, unless the run is over. A loss and a return of the source are each told once.
pub(super) fn next(live: &Live, frames: &Receiver<Passing>, listener: Listener) -> Option<Passing> {
    let (asked, mut told) = (Instant::now(), false);
    while !live.is_over() {
        if let Ok(passing) = frames.recv_timeout(TICK) {
            live.state().trouble = None;
            if told {
                listener(Event::Warning(format!("{} is back", live.source)));
            }
            return Some(passing);
        }
        if !told && (asked.elapsed() > SILENCE || live.state().trouble.is_some()) {
            told = true;
            let trouble = live.state().trouble.get_or_insert_with(|| format!("Waiting for {}", live.source)).clone();
            listener(Event::Warning(format!("the picture is lost. {trouble}")));
        }
    }
    None
}
