//! Stages on their own threads, joined by bounded channels.
//!
//! A stage that fails drops its ends of the channels. The stages before it can then send no more, those after it
//! run dry, and all end quietly, so the one error is the one that the user sees.

use crate::picture::Frame;
use crate::{Error, Result};
use crossbeam_channel::Receiver;
use std::thread::{Scope, ScopedJoinHandle};
use std::time::Instant;

/// A frame on its way, with whatever a stage has added to it.
pub(crate) struct Passing<T = ()> {
    pub frame: Frame,
    pub arrived: Instant,
    pub with: T,
}

impl Passing {
    pub(crate) fn new(frame: Frame) -> Self {
        Self { frame, arrived: Instant::now(), with: () }
    }
}

impl<T> Passing<T> {
    pub(crate) fn carrying<U>(self, with: U) -> Passing<U> {
        Passing { frame: self.frame, arrived: self.arrived, with }
    }
}

pub(crate) struct Stages<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    /// Frames that may wait between two stages.
    depth: usize,
    threads: Vec<ScopedJoinHandle<'scope, Result<()>>>,
}

/// Runs `last` on this thread and waits for the stages that it has started.
pub(crate) fn run<'env, T>(
    depth: usize,
    last: impl for<'scope> FnOnce(&mut Stages<'scope, 'env>) -> Result<T>,
) -> Result<T> {
    std::thread::scope(|scope| {
        let mut stages = Stages { scope, depth, threads: Vec::new() };
        let result = last(&mut stages);
        let ends: Vec<Result<()>> = stages.threads.into_iter().map(joined).collect();
        ends.into_iter().collect::<Result<()>>().and(result)
    })
}

/// The result of a thread, whose panic goes on in this one.
fn joined<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl<'scope> Stages<'scope, '_> {
    pub(crate) fn spawn(
        &mut self,
        name: &'static str,
        work: impl FnOnce() -> Result<()> + Send + 'scope,
    ) -> Result<()> {
        let thread = std::thread::Builder::new().name(name.into()).spawn_scoped(self.scope, work);
        self.threads.push(thread.map_err(|error| Error::Video(format!("the {name} thread cannot start: {error}")))?);
        Ok(())
    }

    /// A stage that gives items until `next` has no more.
    pub(crate) fn source<T: Send + 'scope>(
        &mut self,
        name: &'static str,
        mut next: impl FnMut() -> Result<Option<T>> + Send + 'scope,
    ) -> Result<Receiver<T>> {
        let (output, items) = crossbeam_channel::bounded(self.depth);
        self.spawn(name, move || {
            while next()?.is_some_and(|item| output.send(item).is_ok()) {}
            Ok(())
        })?;
        Ok(items)
    }

    /// A stage that turns each item into one or none.
    pub(crate) fn then<T: Send + 'scope, U: Send + 'scope>(
        &mut self,
        name: &'static str,
        input: Receiver<T>,
        mut work: impl FnMut(T) -> Result<Option<U>> + Send + 'scope,
    ) -> Result<Receiver<U>> {
        self.source(name, move || input.iter().find_map(|item| work(item).transpose()).transpose())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_in_any_stage_stops_all_and_is_the_one_reported() {
        for failing in 0..3 {
            let step = move |stage, item: u32| match stage == failing && item == 9 {
                true => Err(Error::Video(format!("stage {stage}"))),
                false => Ok(Some(item)),
            };
            let outcome = run(2, |stages| {
                let mut endless = 0..;
                let numbers = stages.source("first", move || step(0, endless.next().unwrap()))?;
                let passed = stages.then("second", numbers, move |item| step(1, item))?;
                passed.into_iter().try_for_each(|item| step(2, item).map(drop))
            });
            assert_eq!(outcome.unwrap_err().to_string(), format!("stage {failing}"));
        }
    }
}
