//! The thread that owns the graphics device, and builds overlays to order.

use super::compositor::Compositor;
use super::report::Meter;
use super::shop::{Answer, Drawn, Order, Shop};
use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::picture::{Format, Rect};
use crate::scene::Scene;
use crate::{Error, Result};
use crossbeam_channel::{Receiver, Sender, TryRecvError};
use std::sync::Arc;
use std::thread::JoinHandle;

pub(super) struct Builder {
    orders: Option<Sender<Order>>,
    answers: Receiver<Result<Answer>>,
    thread: Option<JoinHandle<()>>,
}

fn gone() -> Error {
    Error::Gpu("the overlay builder has failed, which is a fault in Groundglass; please report it".into())
}

impl Builder {
    /// Starts to draw the layers. `behind` is for a live picture, which the builder must not hold up.
    pub fn start(scene: Arc<Scene>, format: Format, watch_all: bool, behind: bool, meter: Arc<Meter>) -> Result<Self> {
        Self::spawn(move |orders, answers| {
            let (gpu, compositor) = meter.time("layers", || {
                let gpu = if behind { Gpu::open_behind() } else { Gpu::open() }?;
                Compositor::new(&gpu, &scene, format, Quality::Full, None).map(|compositor| (gpu, compositor))
            })?;
            let region = if watch_all { Rect::whole(format.size) } else { compositor.region() };
            // Without edits, the layers are drawn again only if the camera moves.
            if !watch_all {
                gpu.forget_passes();
                gpu.trim();
            }
            answers.send(Ok(Answer::Drawn(Drawn { region, has_cutaway: compositor.builder.is_some() }))).ok();
            Shop::new(gpu, compositor, region, meter, answers).serve(orders)
        })
    }

    pub(super) fn spawn(
        work: impl FnOnce(&Receiver<Order>, &Sender<Result<Answer>>) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let ((orders, ordered), (answered, answers)) = (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let thread = std::thread::Builder::new().name("overlay".into()).spawn(move || {
            if let Err(error) = work(&ordered, &answered) {
                answered.send(Err(error)).ok();
            }
        });
        let thread = thread.map_err(|error| Error::Gpu(format!("the overlay thread cannot start: {error}")))?;
        Ok(Self { orders: Some(orders), answers, thread: Some(thread) })
    }

    /// If the builder has failed, the next answer says so.
    pub fn order(&self, order: Order) {
        self.orders.as_ref().and_then(|orders| orders.send(order).ok());
    }

    pub fn wait(&self) -> Result<Answer> {
        self.answers.recv().map_err(|_| gone())?
    }

    pub fn poll(&self) -> Result<Option<Answer>> {
        match self.answers.try_recv() {
            Ok(answer) => answer.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(gone()),
        }
    }

    /// Waits for the first answer.
    pub fn drawn(&self) -> Result<Drawn> {
        if let Answer::Drawn(drawn) = self.wait()? { Ok(drawn) } else { Err(gone()) }
    }
}

impl Drop for Builder {
    /// The driver must not be at work when the process ends.
    fn drop(&mut self) {
        self.orders = None;
        // A panic has been printed, and was answered as an error.
        self.thread.take().and_then(|thread| thread.join().ok());
    }
}
