//! The stage that finds what moves in a recording.
//!
//! Where the street was sampled ahead, it holds each frame back until the next has steadied its matte.

use super::job::{Event, Job, Listener};
use super::stages::Passing;
use crate::engine::{Watched, Watcher};
use crossbeam_channel::Receiver;

/// The frames that the job wants, in order, each with its matte.
pub(super) fn watched(
    decoded: Receiver<Passing>,
    mut watcher: Watcher,
    job: &Job,
    listener: Listener,
) -> impl Iterator<Item = Passing<Watched>> {
    let mut steadier = watcher.steadier();
    let watch = move || {
        let passing = decoded.recv().ok().map(|passing| (watcher.watch(&passing.frame), passing));
        watcher.warnings(passing.is_none()).into_iter().map(Event::Warning).for_each(listener);
        passing.map(|(watched, passing)| passing.carrying(watched))
    };
    let mut frames = std::iter::from_fn(watch).peekable();
    let steadied = std::iter::from_fn(move || {
        let mut passing = frames.next()?;
        if let Some(steadier) = &mut steadier
            && let Some(next) = frames.peek()
        {
            steadier.steady((&passing.frame, &mut passing.with.matte), (&next.frame, &next.with.matte));
        }
        Some(passing)
    });
    steadied.filter(|passing| job.wants(&passing.frame))
}
