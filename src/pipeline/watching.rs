//! The stage that finds what moves in a recording.
//!
//! Where the street was sampled ahead, it holds each frame back until the next has steadied its matte.

use super::job::{Event, Job, Listener};
use super::stages::Passing;
use crate::engine::Watcher;
use crate::motion::Matte;
use crossbeam_channel::Receiver;

/// The frames that the job wants, in order, each with its matte.
pub(super) fn watched(
    decoded: Receiver<Passing>,
    mut watcher: Watcher,
    job: &Job,
    listener: Listener,
) -> impl Iterator<Item = Passing<Matte>> {
    let mut steadier = watcher.steadier();
    let mut frames = decoded
        .into_iter()
        .map(move |passing| {
            let matte = watcher.watch(&passing.frame);
            watcher.warning().map(Event::Warning).into_iter().for_each(listener);
            passing.carrying(matte)
        })
        .peekable();
    let steadied = std::iter::from_fn(move || {
        let mut passing = frames.next()?;
        if let Some(steadier) = &mut steadier
            && let Some(next) = frames.peek()
        {
            steadier.steady((&passing.frame, &mut passing.with), (&next.frame, &next.with));
        }
        Some(passing)
    });
    steadied.filter(|passing| job.wants(&passing.frame))
}
