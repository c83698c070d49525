//! What the builder's thread does with its orders.
//!
//! An edit gets a coarse overlay at once, and a full one when edits pause.

use super::compositor::Compositor;
use super::layer::{self, Layer};
use super::report::Meter;
use super::scenery::Scenery;
use super::stack::Stack;
use super::travels::Travels;
use super::vantage::Vantage;
use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::picture::{Format, Frame, Rect};
use crate::scene::Scene;
use crate::track::Viewpoint;
use crate::{Error, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use image::DynamicImage;
use std::sync::Arc;
use std::time::Duration;

/// How long after the last edit the full overlay is begun. Edits of a drag come closer together than this.
const PAUSE: Duration = Duration::from_millis(120);

/// The view of a frame, and that of the calibrated camera.
pub(super) type Moved = (Viewpoint, Viewpoint);

pub(super) enum Order {
    /// Overlays for a plate: all of them, or only where it has changed.
    Build {
        plate: Arc<Frame>,
        /// Nothing for a plate of the calibrated camera.
        seen: Option<Moved>,
        whole: bool,
    },
    /// Layers and overlays for the view of a whole plate.
    Move {
        plate: Arc<Frame>,
        seen: Option<Moved>,
    },
    Edit(Arc<Scene>),
    /// Whole frames, spread over time, from which to read what stands on the ground.
    Street(Vec<Frame>),
    /// One layer as a picture, for the latest plate, in a frame's view.
    Picture(Layer, Option<Moved>, Sender<DynamicImage>),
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
    /// The same scene from another place.
    Moved(Stack),
    /// To be shown at once, of a new scene, and not in answer to a plate.
    Edited(Stack),
    /// An edited scene cannot be drawn, so the last good one stays.
    Refused(Error),
}

/// What the thread works with.
pub(super) struct Shop<'a> {
    gpu: Gpu,
    /// Of the frames.
    format: Format,
    /// What plates cover of the picture that the layers are drawn for.
    region: Rect,
    meter: Arc<Meter>,
    compositor: Compositor,
    /// What stands in the calibrated camera's picture, and what is known beyond it.
    scenery: Option<Scenery>,
    travels: Travels,
    /// The scene that is drawn only coarsely so far.
    unfinished: Option<Arc<Scene>>,
    plate: Option<Arc<Frame>>,
    answers: &'a Sender<Result<Answer>>,
}

impl<'a> Shop<'a> {
    pub fn new(
        gpu: Gpu,
        compositor: Compositor,
        region: Rect,
        meter: Arc<Meter>,
        answers: &'a Sender<Result<Answer>>,
    ) -> Self {
        let (format, travels) = (compositor.format, Travels::default());
        Self { gpu, format, region, meter, compositor, scenery: None, travels, unfinished: None, plate: None, answers }
    }

    pub fn serve(mut self, orders: &Receiver<Order>) -> Result<()> {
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
                Order::Build { plate, seen, whole } => self.build(self.on_canvas(plate, seen), whole)?,
                Order::Move { plate, seen } => self.go_to(plate, seen)?,
                Order::Picture(layer, seen, reply) => {
                    if let Some(plate) = &self.plate {
                        let picture = layer::drawn(&self.compositor, plate, layer)?;
                        let warp = self.views(seen).map(|(view, canvas)| view.warp_from(&canvas));
                        reply.send(warp.map_or_else(|| picture.clone(), |warp| layer::warped(&picture, &warp))).ok();
                    }
                }
            }
        }
        Ok(())
    }

    /// The views of a frame and of the layers, unless both are the calibrated camera's.
    fn views(&self, seen: Option<Moved>) -> Option<(Viewpoint, Viewpoint)> {
        match self.compositor.vantage() {
            Some(vantage) => Some((seen.map_or(vantage.home, |(view, _)| view), vantage.canvas)),
            None => seen,
        }
    }

    /// A frame's plate as the layers see it. What it does not show stays as it was last seen.
    fn on_canvas(&self, plate: Arc<Frame>, seen: Option<Moved>) -> Arc<Frame> {
        let is_whole = plate.format.size == self.format.size;
        let Some((view, canvas)) = self.views(seen).filter(|_| is_whole) else {
            return if plate.format.size == self.region.size() { plate } else { Arc::new(plate.crop(self.region)) };
        };
        let warp = canvas.warp_from(&view);
        Arc::new(match self.plate.as_deref().filter(|old| old.format.size == canvas.size()) {
            Some(old) => {
                let mut known = old.clone();
                warp.frame_onto(&plate, Rect::whole(canvas.size()), &mut known);
                known
            }
            None => warp.frame(&plate).crop(self.region),
        })
    }

    /// Draws all anew for the view of a whole plate.
    fn go_to(&mut self, plate: Arc<Frame>, seen: Option<Moved>) -> Result<()> {
        let vantage = seen.map(|(view, home)| Vantage::new(view, home));
        let scene = self.unfinished.take().unwrap_or_else(|| self.compositor.scene().clone());
        let known = vantage.map_or(plate.clone(), |vantage| {
            let (whole, warp) = (Rect::whole(vantage.canvas.size()), vantage.canvas.warp_from(&vantage.seen));
            let mut known = warp.frame(&plate);
            // Ground that has left the picture may come back before the next drawing.
            if let Some((old, earlier)) = self.plate.as_ref().zip(self.compositor.vantage()) {
                vantage.canvas.warp_from(&earlier.canvas).frame_onto(old, whole, &mut known);
                warp.frame_onto(&plate, whole, &mut known);
            }
            Arc::new(known)
        });
        (self.region, self.plate) = (Rect::whole(known.format.size), Some(known));
        let meter = self.meter.clone();
        let (compositor, stack) = meter.time("redraw", || self.draw(&scene, Quality::Full, vantage, Some(&plate)))?;
        self.compositor = compositor;
        self.answer(stack.map_or(Answer::Unchanged, Answer::Moved));
        Ok(())
    }

    /// Layers for a scene and a view, and their overlays if there is a plate. `seen` is a plate in that view.
    fn draw(
        &mut self,
        scene: &Arc<Scene>,
        quality: Quality,
        vantage: Option<Vantage>,
        seen: Option<&Frame>,
    ) -> Result<(Compositor, Option<Stack>)> {
        let moved = vantage.as_ref().map(|vantage| (vantage, &self.travels.pins));
        let mut compositor = Compositor::new(&self.gpu, scene, self.format, quality, moved)?;
        self.travels.pins = compositor.pins().clone();
        if let Some(scenery) = &mut self.scenery {
            scenery.adopt(scene, quality == Quality::Full)?;
            scenery.shade.iter().for_each(|(shade, _)| compositor.discount(shade));
        }
        let at_home = self.scenery.as_ref().and_then(|scenery| scenery.mask.as_ref());
        let elsewhere = vantage.and_then(|vantage| self.travels.standing(scene, &vantage, seen, at_home));
        if let Some(mask) = if vantage.is_some() { elsewhere.as_ref() } else { at_home } {
            compositor.spare(mask, self.region)?;
        }
        let stack = self.plate.as_ref().map(|plate| compositor.build(plate, self.region, true)).transpose()?;
        Ok((compositor, stack.flatten()))
    }

    fn read_street(&mut self, samples: &[Frame]) -> Result<()> {
        self.meter.time("street", || {
            self.scenery = Scenery::new(samples);
            let Some(scenery) = &mut self.scenery else { return Ok(()) };
            scenery.adopt(self.compositor.scene(), true)?;
            scenery.shade.iter().for_each(|(shade, _)| self.compositor.discount(shade));
            let mask = scenery.mask.as_ref().filter(|_| self.compositor.vantage().is_none());
            mask.map_or(Ok(()), |mask| self.compositor.spare(mask, self.region))
        })
    }

    /// Says whether something has come to stand in the street, or has left it.
    fn follow_street(&mut self, plate: &Frame) -> Result<bool> {
        let is_home = self.compositor.vantage().is_none();
        let Some(scenery) = self.scenery.as_mut().filter(|_| is_home) else { return Ok(false) };
        self.meter.time("street", || {
            let builder = self.compositor.builder.as_ref();
            let matters = |part: Rect| builder.is_none_or(|builder| builder.touches(part));
            let changed = scenery.follow(self.compositor.scene(), plate, self.region, matters)?;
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
        // The next build is seconds off, unless every frame has one.
        if built.is_some() && (is_first || !whole) {
            self.gpu.trim();
        }
        self.answer(built.map_or(Answer::Unchanged, if whole { Answer::Replaced } else { Answer::Refreshed }));
        Ok(())
    }

    fn redraw(&mut self, scene: Arc<Scene>, quality: Quality) -> Result<()> {
        // Labels may say something else now.
        self.travels.pins = Default::default();
        let (meter, vantage) = (self.meter.clone(), self.compositor.vantage().copied());
        let stage = if quality == Quality::Coarse { "coarse" } else { "layers" };
        let redrawn = meter.time(stage, || self.draw(&scene, quality, vantage, None));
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
