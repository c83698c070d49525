//! Watercolour that holds together on a video (Bousseau 2009, chapters 1 and 6).
//!
//! The morphology's element reaches into the frames on either side, along the optical flow, and tapers, so that a
//! thing grows and shrinks where it would pop. It ends where the flow does not hold. `advection` carries the pigment.
//!
//! Departures: the element spans five frames and not nine, for speed, and the flow is checked on luma alone. A pixel
//! that matches neither neighbour while they match each other is a flash, and does not end the element: by the
//! thesis's test a bold flash would stay.

mod advection;
#[cfg(test)]
mod tests;

use super::watercolor::{self, CLOSE_THEN_OPEN};
use super::{DENOISE, Easel};
use crate::filter::Planes;
use crate::gpu::{Gpu, Shader, Texels, Texture, pass, shader};
use crate::picture::Frame;
use crate::picture::grid::Grid;
use crate::track::{Trajectories, Way};
use advection::{Advection, PERIOD};
use glam::{Vec2, Vec4};
use std::collections::BTreeMap;

const SHADER: Shader = shader!("style/reel");

pass! {
    const GATHER = SHADER.gather;
    params GatherParams { span: f32, sign: f32 };
    inputs GatherInputs { earliest, earlier, present, later, latest, back, ahead };
}

pass! {
    const CARRY = SHADER.carry;
    params CarryParams { span: f32 };
    inputs CarryInputs { pigments, first_phase, second_phase, weights };
}

/// Frames that the element reaches each way. Its radius falls evenly to nothing there.
const REACH: usize = 2;
/// Levels of 255 by which the luma may change along a path that holds.
const OUTLIER: f32 = 14.0;
/// The step of a path that has ended; the shader knows it by its length.
const ENDED: Vec2 = Vec2::splat(30_000.0);

/// What the watercolour of one frame is painted from.
pub(crate) struct Washes {
    /// The picture without what is smaller than the brush.
    pub(super) simple: Texture,
    pub(super) pigments: Texture,
}

/// A frame that is ready for one of the four operations: as it is, and under the element's narrower disc.
struct Ready {
    plain: Texture,
    narrow: Texture,
}

/// Takes a video's frames, and gives their washes some frames later.
pub(crate) struct Reel {
    gpu: Gpu,
    easel: Easel<'static>,
    radius: f32,
    /// Pixels of a frame to one of the easel's, and the easel's to one of the paths'.
    factor: usize,
    span: f32,
    paths: Trajectories,
    pigments: Texture,
    /// For each operation, by frame.
    ready: [BTreeMap<usize, Ready>; 4],
    /// The steps back and ahead, by frame.
    trails: BTreeMap<usize, [Texture; 2]>,
    /// The frame whose washes come next.
    next: usize,
}

impl Reel {
    pub(super) fn new(gpu: &Gpu, easel: Easel<'static>, radius: f32, factor: usize) -> Self {
        let (pigments, paths, trails) = (watercolor::pigments(&easel), Trajectories::default(), BTreeMap::new());
        Self {
            gpu: gpu.clone(),
            easel,
            radius,
            factor,
            span: 1.0,
            paths,
            pigments,
            ready: Default::default(),
            trails,
            next: 0,
        }
    }

    pub(crate) fn push(&mut self, frame: &Frame) {
        let picture = Planes::upload(&self.gpu, frame).picture(&self.easel.canvas, self.factor);
        self.make_ready(0, self.paths.count(), self.easel.blur(&picture, DENOISE));
        self.span = Trajectories::factor(frame.format.size) as f32 / self.factor as f32;
        self.paths.push(frame);
    }

    /// The washes of the next frame, once enough later ones have come or the video `has_ended`.
    pub(crate) fn take(&mut self, has_ended: bool) -> Option<Washes> {
        let (frame, count) = (self.next, self.paths.count());
        if frame + if has_ended { 0 } else { PERIOD } >= count {
            return None;
        }
        let last = CLOSE_THEN_OPEN.len() - 1;
        // Each operation runs as far ahead as those after it reach.
        let lead = |operation: usize| REACH * (last - operation);
        for operation in 0..last {
            let first = if frame == 0 { 0 } else { frame + lead(operation) };
            for own in first..count.min(frame + lead(operation) + 1) {
                let result = self.operate(operation, own);
                self.make_ready(operation + 1, own, result);
            }
        }
        let washes = Washes { simple: self.operate(last, frame), pigments: self.carried(frame) };
        self.next += 1;
        for (operation, ready) in self.ready.iter_mut().enumerate() {
            ready.retain(|&own, _| own + REACH > frame + lead(operation));
        }
        self.trails.remove(&frame);
        self.paths.forget_before(frame.saturating_sub(PERIOD));
        Some(washes)
    }

    fn make_ready(&mut self, operation: usize, frame: usize, plain: Texture) {
        let narrow = watercolor::morph(&self.easel, &plain, self.radius / REACH as f32, CLOSE_THEN_OPEN[operation]);
        self.ready[operation].insert(frame, Ready { plain, narrow });
    }

    /// One dilation or erosion of a frame, in space and time.
    fn operate(&mut self, operation: usize, frame: usize) -> Texture {
        let (ready, sign, canvas) = (&self.ready[operation], CLOSE_THEN_OPEN[operation], &self.easel.canvas);
        let trails = || trails(&self.paths, frame, self.span).map(|trail| canvas.upload(&trail));
        let [back, ahead] = self.trails.entry(frame).or_insert_with(trails);
        // Past the video's ends the trails have ended, and any texture will do.
        let beside = |frames: isize| ready.get(&frame.saturating_add_signed(frames)).unwrap_or(&ready[&frame]);
        let inputs = GatherInputs {
            earliest: &beside(-2).plain,
            earlier: &beside(-1).narrow,
            present: &watercolor::morph(&self.easel, &beside(0).plain, self.radius, sign),
            later: &beside(1).narrow,
            latest: &beside(2).plain,
            back,
            ahead,
        };
        canvas.run_as(Texels::Bytes, &GATHER, &GatherParams { span: self.span, sign }, inputs)
    }

    fn carried(&self, frame: usize) -> Texture {
        let (canvas, Advection { phases, weights }) =
            (&self.easel.canvas, Advection::of(&self.paths, frame, self.span));
        let [first_phase, second_phase] = &phases.map(|phase| canvas.upload(&phase));
        let inputs =
            CarryInputs { pigments: &self.pigments, first_phase, second_phase, weights: &canvas.upload(&weights) };
        canvas.run(&CARRY, &CarryParams { span: self.span }, inputs)
    }
}

/// For each pixel of a frame, the steps to its places in the two frames before it, and in the two after it.
fn trails(paths: &Trajectories, frame: usize, span: f32) -> [Grid<Vec4>; 2] {
    let matches = |a: (usize, Vec2), b: (usize, Vec2)| (paths.luma(a) - paths.luma(b)).abs() < OUTLIER;
    let both = Grid::from_fn(paths.size(), |(x, y)| {
        let own = (frame, Vec2::new(x as f32, y as f32));
        let beside = [Way::Back, Way::Ahead].map(|way| (way, paths.step(own, way)));
        let is_flash = beside[0].1.zip(beside[1].1).is_some_and(|(before, after)| matches(before, after));
        beside.map(|(way, near)| {
            let near = near.filter(|&near| is_flash || matches(own, near));
            let far = near.and_then(|near| paths.step(near, way).filter(|&far| matches(near, far)));
            let [near, far] = [near, far].map(|there| there.map_or(ENDED, |(_, at)| (at - own.1) * span));
            Vec4::from((near, far))
        })
    });
    [0, 1].map(|way| Grid::from_fn(both.size, |at| both[at][way]))
}
