//! What moves: an online background model, a soft matte, and the plate (the street with nobody in it).
//!
//! The model runs at about 270 rows. Each frame is steadied and its light is fitted to the plate. What is left
//! is compared with a few remembered residuals per pixel, as ViBe and GSOC compare colours, against a threshold
//! that follows each pixel's own noise, as in SuBSENSE. Colour, texture and a shadow test give evidence, which
//! is smoothed within the edges of the picture and cleaned up blob by blob.
//!
//! A cell is a pixel of the model's grid, and a step is one of the 255 levels of a plane. As an argument, `step` is
//! the seconds since the last frame. Masks hold 0 and 255.

mod ahead;
mod background;
mod blank;
mod blobs;
mod cast;
mod contrast;
mod evidence;
mod glow;
mod grid;
mod light;
mod lingering;
mod local;
mod matte;
mod median;
mod moving;
mod patch;
mod plate;
mod samples;
mod seed;
mod settings;
mod shadow;
mod shake;
mod shape;
mod texture;

pub(crate) use ahead::Steadier;
pub(crate) use matte::Matte;
pub(crate) use median::median_frame;
pub(crate) use moving::Displaced;
pub(crate) use settings::MotionSettings;

use crate::picture::{Format, Frame, Rect};
use glam::Vec2;
use grid::{Reducer, Small};
use matte::Refiner;
use seed::Street;
use shape::Shaper;

/// Frames that a seed is made from: an odd number, and enough for a median to see past busy traffic.
pub(crate) const SEED_FRAMES: usize = 21;

/// Seconds after its start at which a feed without a seed is seeded from what it has shown so far.
const SETTLE: [f64; 2] = [0.8, 2.4];
/// The fewest seconds that a frame counts for, so that time goes on where timestamps do not.
const SHORTEST_STEP: f64 = 0.001;
/// The most seconds that a frame counts for: a gap in the footage says nothing of how long things have stood.
const LONGEST_STEP: f64 = 1.0;

/// Finds the moving objects in one region of a camera's frames.
pub(crate) struct Segmenter {
    region: Rect,
    /// Seconds after which something that stands still joins the plate.
    park_after: f32,
    reducer: Reducer,
    /// The frame at the model's size, as it came and as steadied.
    small: Small,
    steady: Small,
    street: Option<Street>,
    /// Frames kept for the next seed, and how many of `SETTLE` are done.
    early: Vec<Frame>,
    settled: usize,
    last_time: f64,
    stayed: bool,
    shaper: Shaper,
    refiner: Refiner,
}

impl Segmenter {
    /// `region` starts on even pixels.
    pub(crate) fn new(format: Format, region: Rect, park_after: f32) -> Self {
        let reducer = Reducer::new(format, region.size());
        let size = reducer.size();
        Self {
            region,
            park_after,
            small: Small::new(size),
            steady: Small::new(size),
            street: None,
            early: Vec::new(),
            settled: 0,
            last_time: 0.0,
            stayed: true,
            shaper: Shaper::new(size),
            refiner: Refiner::new(region.size(), reducer.factor()),
            reducer,
        }
    }

    /// Learns the street from frames spread over time, each cut to the region.
    pub(crate) fn seed(&mut self, samples: Vec<Frame>) {
        if !samples.is_empty() {
            self.street = Some(seed::street(samples, &mut self.reducer, &mut self.shaper));
            self.settled = SETTLE.len();
        }
    }

    /// Forgets the street, and learns it again from the next frames.
    pub(crate) fn relearn(&mut self) {
        (self.street, self.settled) = (None, 0);
        self.early.clear();
    }

    /// The pixels by which the camera seems to have been knocked for good, if it has.
    pub(crate) fn knocked(&self) -> Option<f32> {
        Some(self.street.as_ref()?.tracker.knocked()? * self.reducer.factor() as f32)
    }

    /// Gathers the first frames of a feed that had no seed, and seeds from them when there are enough.
    fn settle(&mut self, frame: &Frame) {
        let Some(&due) = SETTLE.get(self.settled) else { return };
        let spacing = SETTLE[SETTLE.len() - 1] / SEED_FRAMES as f64;
        if self.early.last().is_none_or(|last| frame.time - last.time >= spacing) {
            self.early.push(frame.crop(self.region));
        }
        if frame.time - self.early[0].time >= due {
            self.settled += 1;
            let samples =
                if self.settled < SETTLE.len() { self.early.clone() } else { std::mem::take(&mut self.early) };
            self.street = Some(seed::street(samples, &mut self.reducer, &mut self.shaper));
        }
    }

    /// The seconds since the last frame.
    fn step_to(&mut self, frame: &Frame) -> f32 {
        (frame.time - std::mem::replace(&mut self.last_time, frame.time)).clamp(SHORTEST_STEP, LONGEST_STEP) as f32
    }

    /// Finds what moves in the next frame, and learns from the rest.
    pub(crate) fn segment(&mut self, frame: &Frame) -> Matte {
        self.settle(frame);
        let step = self.step_to(frame);
        let street = self
            .street
            .get_or_insert_with(|| seed::street(vec![frame.crop(self.region)], &mut self.reducer, &mut self.shaper));

        self.reducer.reduce(frame, self.region, &mut self.small);
        if blank::is_blank(&self.small, street.background.plate()) {
            // It shows neither objects nor the light, and there is nothing to learn from it.
            self.shaper.forget();
            return self.matte(frame, Vec2::ZERO);
        }
        let shift = street.tracker.track(&self.small.0[0], street.background.plate(), &street.light, step);
        let seen = shake::steadied(&self.small, shift, street.background.expected(), &mut self.steady);
        street.advance(seen, &mut self.shaper, street.tracker.blur(), step, self.park_after);

        let shift = shift * self.reducer.factor() as f32;
        let masks = [street.background.quiet(), self.shaper.near()];
        street.plate.update(frame, self.region, shift, &street.light, masks, step);
        self.matte(frame, shift)
    }

    /// The mask at full size, for a frame that lies `shift` pixels from the plate.
    fn matte(&mut self, frame: &Frame, shift: Vec2) -> Matte {
        let street = self.street.as_ref().expect("a street is seeded before its first frame");
        self.refiner.refine(
            frame,
            self.region,
            shift,
            self.shaper.mask(),
            (street.background.residual(), street.background.stretch()),
            street.plate.shared(),
        )
    }
}
