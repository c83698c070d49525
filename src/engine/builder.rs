//! The thread that owns the graphics device, and builds overlays to order.
//!
//! An edit gets a coarse overlay at once, and a full one when edits pause.

use super::compositor::{Compositor, Stack};
use super::layer::{self, Layer};
use super::report::Meter;
use super::scenery::Scenery;
use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::picture::{Format, Frame, Rect};
use crate::scene::Scene;
use crate::{Error, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use image::DynamicImage;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

/// How long after the last edit the full overlay is begun. Edits of a drag come closer together than this.
const PAUSE: Duration = Duration::from_millis(120);

pub(super) enum Order {
    /// Overlays for a plate: all of them, or only where it has changed.
    Build {
        plate: Arc<Frame>,
        whole: bool,
    },
    Edit(Arc<Scene>),
    /// Whole frames, spread over time, from which to read what stands on the ground.
    Street(Vec<Frame>),
    /// One layer as a picture, for the latest plate.
    Picture(Layer, Sender<DynamicImage>),
}

/// What the first layers came to.
pub(super) struct Drawn {
    /// Where moving objects matter.
    pub region: Rect,
    pub has_cutaway: bool,
}

pub(super) enum Answer {
    Drawn(Drawn),
    Unchanged,
    /// The same scene on a later plate.
    Refreshed(Stack),
    /// To be shown at once.
    Replaced(Stack),
    /// The same, but of a new scene, and not in answer to a plate.
    Edited(Stack),
    /// An edited scene cannot be drawn, so the last good one stays.
    Refused(Error),
}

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
                Compositor::new(&gpu, &scene, format, Quality::Full).map(|compositor| (gpu, compositor))
            })?;
            let region = if watch_all { Rect::whole(format.size) } else { compositor.region() };
            answers.send(Ok(Answer::Drawn(Drawn { region, has_cutaway: compositor.builder.is_some() }))).ok();
            Shop { gpu, format, region, meter, compositor, scenery: None, unfinished: None, plate: None, answers }
                .serve(orders)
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

/// What the thread works with.
struct Shop<'a> {
    gpu: Gpu,
    format: Format,
    region: Rect,
    meter: Arc<Meter>,
    compositor: Compositor,
    scenery: Option<Scenery>,
    /// The scene that is drawn only coarsely so far.
    unfinished: Option<Arc<Scene>>,
    plate: Option<Arc<Frame>>,
    answers: &'a Sender<Result<Answer>>,
}

impl Shop<'_> {
    fn serve(mut self, orders: &Receiver<Order>) -> Result<()> {
        loop {
            let first = match self.unfinished {
                Some(_) => orders.recv_timeout(PAUSE),
                None => orders.recv().map_err(Into::into),
            };
            match first {
                Ok(first) => self.work(std::iter::once(first).chain(orders.try_iter()).collect())?,
                Err(RecvTimeoutError::Timeout) => {
                    self.unfinished.take().map_or(Ok(()), |scene| self.redraw(scene, Quality::Full))?
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn answer(&self, answer: Answer) {
        self.answers.send(Ok(answer)).ok();
    }

    /// Of several edits that have piled up, only the last is drawn.
    fn work(&mut self, orders: Vec<Order>) -> Result<()> {
        let last_edit = orders.iter().rposition(|order| matches!(order, Order::Edit(_)));
        for (index, order) in orders.into_iter().enumerate() {
            match order {
                Order::Edit(scene) if Some(index) == last_edit => self.redraw(scene, Quality::Coarse)?,
                Order::Edit(_) => {}
                Order::Street(samples) => self.read_street(&samples)?,
                Order::Build { plate, whole } => self.build(plate, whole)?,
                Order::Picture(layer, reply) => {
                    if let Some(plate) = &self.plate {
                        reply.send(layer::drawn(&self.compositor, plate, layer)?).ok();
                    }
                }
            }
        }
        Ok(())
    }

    fn read_street(&mut self, samples: &[Frame]) -> Result<()> {
        self.meter.time("street", || {
            self.scenery = Scenery::new(samples);
            let Some(scenery) = &mut self.scenery else { return Ok(()) };
            scenery.adopt(self.compositor.scene(), true)?;
            scenery.mask.iter().try_for_each(|mask| self.compositor.spare(mask, self.region))
        })
    }

    /// Says whether something has come to stand in the street, or has left it.
    fn follow_street(&mut self, plate: &Frame) -> Result<bool> {
        let Some(scenery) = &mut self.scenery else { return Ok(false) };
        self.meter.time("street", || {
            let changed = scenery.follow(self.compositor.scene(), plate, self.region)?;
            scenery.mask.iter().filter(|_| changed).try_for_each(|mask| self.compositor.spare(mask, self.region))?;
            Ok(changed)
        })
    }

    fn build(&mut self, plate: Arc<Frame>, whole: bool) -> Result<()> {
        let is_first = self.plate.replace(plate.clone()).is_none();
        if !is_first && let Some(scene) = self.unfinished.take_if(|_| whole) {
            // Plates that come with every frame leave no pause to wait for.
            self.redraw(scene, Quality::Full)?;
        }
        let all = whole || self.follow_street(&plate)?;
        let built = self.meter.time("overlay", || self.compositor.build(&plate, self.region, all))?;
        self.answer(built.map_or(Answer::Unchanged, if whole { Answer::Replaced } else { Answer::Refreshed }));
        Ok(())
    }

    fn redraw(&mut self, scene: Arc<Scene>, quality: Quality) -> Result<()> {
        let redrawn = self.meter.time(if quality == Quality::Coarse { "coarse" } else { "layers" }, || {
            let mut compositor = Compositor::new(&self.gpu, &scene, self.format, quality)?;
            if let Some(scenery) = &mut self.scenery {
                scenery.adopt(&scene, quality == Quality::Full)?;
                scenery.mask.iter().try_for_each(|mask| compositor.spare(mask, self.region))?;
            }
            let stack = self.plate.as_ref().map(|plate| compositor.build(plate, self.region, true)).transpose()?;
            Ok((compositor, stack.flatten()))
        });
        match redrawn {
            Ok((compositor, stack)) => {
                self.compositor = compositor;
                self.unfinished = (quality == Quality::Coarse).then_some(scene);
                stack.into_iter().for_each(|stack| self.answer(Answer::Edited(stack)));
            }
            Err(error @ Error::Input { .. }) => self.answer(Answer::Refused(error)),
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
