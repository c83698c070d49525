//! Work that runs beside the window.

use crossbeam_channel::{Receiver, TryRecvError};
use eframe::egui;
use std::thread::JoinHandle;

pub(super) struct Task<T> {
    outcome: Receiver<T>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Task<T> {
    /// The window is woken when it is done.
    pub fn start(context: &egui::Context, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((done, outcome), context) = (crossbeam_channel::bounded(1), context.clone());
        let thread = std::thread::Builder::new().name("task".into()).spawn(move || {
            done.send(work()).ok();
            context.request_repaint();
        });
        Self { outcome, thread: thread.ok() }
    }

    /// Nothing while it runs.
    pub fn poll(&self) -> Option<Result<T, &'static str>> {
        match self.outcome.try_recv() {
            Ok(outcome) => Some(Ok(outcome)),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Err("It failed, which is a fault in Groundglass; please report it"))
            }
        }
    }
}

impl<T> Drop for Task<T> {
    /// A file must not be half written, nor the driver at work, when the process ends.
    fn drop(&mut self) {
        self.thread.take().and_then(|thread| thread.join().ok());
    }
}
