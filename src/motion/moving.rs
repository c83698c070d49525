//! Finding what moves while the camera does.
//!
//! The street is kept in a key view. Each frame is warped into it at the model's size and weighed as ever, and the mask
//! and the plate are warped back. When the frame has moved on, its view becomes the key. What it shows plainly is then
//! taken afresh, so that the street does not blur with each move, and new ground is taken for street.

use super::grid::{self, Small};
use super::light::Light;
use super::{Matte, SETTLE, Segmenter, blank, shake};
use crate::picture::simd::{max, min, simd};
use crate::picture::{Frame, Plane, Rect, Warp};
use glam::Vec2;

/// The share of their contrast by which the plate's edges are off at least, through resampling and parallax.
const LEAST_BLUR: f32 = 0.25;

/// Seconds for which a cell must have held still to be taken for a blur, and the steps allowed for noise.
const HELD: f32 = 0.15;
const NOISE: f32 = 6.0;
/// Cells along a picture's border that say nothing of the street. Many cameras have a dark one, which goes with them.
const BORDER: usize = 3;

/// How a frame lies against the key view.
pub(crate) struct Displaced {
    /// For each pixel of the key view, where it is in the frame, and the reverse.
    pub to_key: Warp,
    pub to_frame: Warp,
    /// Whether this frame's view is to be the key from now on.
    pub becomes_key: bool,
}

impl Segmenter {
    /// The same model for the whole picture, with the street of `whole` where it had none.
    pub(crate) fn widened(&self, mut whole: Frame) -> Self {
        let mut wide = Self::new(whole.format, Rect::whole(whole.format.size), self.park_after);
        self.street.iter().for_each(|street| whole.paste(&street.plate.shared(), self.region));
        wide.seed(vec![whole]);
        Self { last_time: self.last_time, stayed: self.stayed, ..wide }
    }

    /// Whether it has never been given a frame that lay elsewhere.
    pub(crate) fn has_stayed(&self) -> bool {
        self.stayed
    }

    /// Tells it that the camera does more than shake.
    pub(crate) fn expect_movement(&mut self) {
        self.stayed = false;
    }

    /// A matte with nothing on it, for a frame that cannot be placed.
    pub(crate) fn nothing(&mut self, frame: &Frame) -> Matte {
        self.refiner.empty(self.region, frame.crop(self.region).into())
    }

    /// Finds what moves in a whole frame that is only shifted, and gives the plate in its view.
    pub(crate) fn segment_shaken(&mut self, frame: &Frame, to_frame: &Warp) -> Matte {
        let (mut matte, mut plate) = (self.segment(frame), frame.clone());
        to_frame.frame_onto(&matte.plate, self.region, &mut plate);
        matte.plate = plate.into();
        matte
    }

    /// Finds what moves in a frame that lies elsewhere than the key view. The region must be the whole picture.
    pub(crate) fn segment_displaced(&mut self, frame: &Frame, displaced: &Displaced) -> Matte {
        // Early frames lie in many views, so no seed is made of them.
        (self.settled, self.early, self.stayed) = (SETTLE.len(), Vec::new(), false);
        let (step, factor) = (self.step_to(frame), self.reducer.factor());
        self.reducer.reduce(frame, self.region, &mut self.small);
        let is_blank = |street: &&mut super::Street| blank::is_blank(&self.small, street.background.plate());
        let Some(street) = self.street.as_mut().filter(|street| !is_blank(street)) else { return self.nothing(frame) };
        let (to_key, to_frame) = (displaced.to_key.reduced(factor), displaced.to_frame.reduced(factor));
        let cells = Rect::whole(self.small.size());

        // What has left the picture is taken to be as it was.
        self.steady.clone_from(street.background.expected());
        let border = BORDER.min(cells.right.min(cells.bottom) / 4);
        let inner = Rect { left: border, top: border, right: cells.right - border, bottom: cells.bottom - border };
        to_key.within(inner).onto(
            &self.small.0.each_ref().map(|plane| plane.crop(inner)),
            (0, 0),
            inner,
            &mut self.steady.0,
        );
        for (steady, expected) in self.steady.0.iter_mut().zip(&street.background.expected().0) {
            copy_border(steady, expected, inner);
        }
        street.tracker.hold(&self.steady.0[0], street.background.plate(), &street.light, step);
        let blur = street.tracker.blur().max(LEAST_BLUR);
        street.advance(&self.steady, &mut self.shaper, blur, step, self.park_after);
        street.plate.update_through(
            frame,
            &displaced.to_key,
            &street.light,
            [street.background.quiet(), self.shaper.near()],
            step,
        );

        let mask = whole_cells(to_frame.plane(self.shaper.mask()));
        let mut residual = street.background.residual().clone();
        to_frame.onto(street.background.residual(), (0, 0), cells, &mut residual);
        let mut plate = frame.clone();
        displaced.to_frame.frame_onto(&street.plate.shared(), self.region, &mut plate);
        let stretch = street.background.stretch();
        let matte = self.refiner.refine(frame, self.region, Vec2::ZERO, &mask, (&residual, stretch), plate.into());

        if displaced.becomes_key {
            let mut covered = Plane::new(mask.size());
            grid::dilate(&to_frame.plane(self.shaper.near()), &mut covered);
            let (mut covered, mut old) = (whole_cells(covered), self.small.clone());
            to_frame.onto(&street.background.expected().0, (0, 0), cells, &mut old.0);
            street.lingering.move_to(&to_frame);
            release_blurred(&mut covered, &self.small, &old, street.lingering.still());
            street.plate.restart(frame, &matte.plate, &covered);
            let mut fresh = self.small.clone();
            keep_covered(&mut fresh, &old, &covered);
            street.background.move_to(fresh, &to_frame);
            (street.light, street.tracker) = (Light::SAME, shake::Tracker::default());
        }
        matte
    }
}

/// Copies all that lies outside `inner` from another plane.
fn copy_border(plane: &mut Plane<f32>, from: &Plane<f32>, inner: Rect) {
    for y in 0..plane.size().height {
        let (row, from) = (plane.row_mut(y), from.row(y));
        let kept = if inner.rows().contains(&y) { inner.columns() } else { 0..0 };
        row[..kept.start].copy_from_slice(&from[..kept.start]);
        row[kept.end..].copy_from_slice(&from[kept.end..]);
    }
}

/// Uncovers the cells that have held still, and whose old street is only a blur of what the frame shows round them.
/// Else a fine pattern that was marked once would be warped from key to key, and never match again.
fn release_blurred(covered: &mut Plane<u8>, frame: &Small, old: &Small, still: &Plane<f32>) {
    let (mut least, mut most, mut differs) = (still.clone(), still.clone(), Plane::<u8>::new(still.size()));
    simd! {
        // Colour counts too, since a coat may be as bright as the road.
        for (frame, old) in frame.0.iter().zip(&old.0) {
            grid::filter(frame, &mut least, |a, b, c| min(min(a, b), c));
            grid::filter(frame, &mut most, |a, b, c| max(max(a, b), c));
            let ranges = least.all().iter().zip(most.all());
            for ((differs, (least, most)), &old) in differs.all_mut().iter_mut().zip(ranges).zip(old.all()) {
                *differs |= u8::from((old <= least - NOISE) | (old >= most + NOISE));
            }
        }
        for ((covered, &differs), &still) in covered.all_mut().iter_mut().zip(differs.all()).zip(still.all()) {
            *covered = if (still > HELD) & (differs == 0) { 0 } else { *covered };
        }
    }
}

/// A mask that has been resampled, with 0 and 255 alone again.
fn whole_cells(mut mask: Plane<u8>) -> Plane<u8> {
    mask.all_mut().iter_mut().for_each(|cell| *cell = if *cell > u8::MAX / 2 { u8::MAX } else { 0 });
    mask
}

/// Puts the old street back into a frame where something covers it.
fn keep_covered(frame: &mut Small, old: &Small, covered: &Plane<u8>) {
    for (own, old) in frame.0.iter_mut().zip(&old.0) {
        for ((own, &old), &covered) in own.all_mut().iter_mut().zip(old.all()).zip(covered.all()) {
            *own = if covered == 0 { *own } else { old };
        }
    }
}
