//! The light of a frame against the plate's: exposure, white balance, a passing cloud.
//!
//! One linear map serves the whole picture. Medians give a first fit, and reweighted least squares with Tukey's
//! biweight improves it. Beyond the usual gain and offset, colour may follow luma, as when white balance shifts.

use super::grid::{NEUTRAL, Small, median};
use crate::picture::Plane;
use glam::Vec3;
use std::ops::Range;

/// The middle step, which in U and V is grey.
const MIDDLE: f32 = NEUTRAL as f32;
/// The luma of shaded asphalt, in steps: the dark end at which a change is measured.
const DARK_GREY: f32 = 50.0;
/// The luma of sunlit paving, in steps: the bright end.
const BRIGHT_GREY: f32 = 180.0;
/// Cells that the fit looks at, about. They are plenty for its eight numbers.
const POINTS: f32 = 900.0;
/// Usable cells below which a fit is not trusted.
const FEWEST_POINTS: usize = 100;
/// The plate's luma, in steps, that is neither clipped nor too dark to divide by.
const USABLE_PLATE: Range<f32> = 8.0..250.0;
/// The frame's luma, in steps, that is not clipped.
const USABLE_FRAME: Range<f32> = 4.0..250.0;
/// The least first gain, so that a black frame leaves a light that can be inverted.
const LEAST_RATIO: f32 = 0.1;
/// The greatest first gain, for the same reason.
const MOST_RATIO: f32 = 10.0;
/// The gain below which an improvement is dropped as having run wild.
const LEAST_GAIN: f32 = 0.05;
/// The share of the plate's colour below which a frame is taken as grey.
const GREY_BELOW: f32 = 0.25;
/// Rounds of least squares. The medians start it close.
const ROUNDS: usize = 2;
/// Times the median error at which a cell loses all weight, as likely an object.
const REACH_PER_MEDIAN: f32 = 4.0;
/// Steps added to that, so that a clean picture keeps its cells.
const LEAST_REACH: f32 = 2.0;
/// Squared steps added to the plate's variance, which hold the gain still where a picture is plain.
const RIDGE: f32 = 30.0;

/// Each plane of the frame is about `gain * plate + tint * plate's luma + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Light {
    pub gain: Vec3,
    pub tint: Vec3,
    pub offset: Vec3,
}

impl Light {
    pub const SAME: Self = Self { gain: Vec3::ONE, tint: Vec3::ZERO, offset: Vec3::ZERO };

    #[inline(always)]
    pub fn apply(&self, plate: Vec3) -> Vec3 {
        self.gain * plate + self.tint * plate.x + self.offset
    }

    pub fn inverse(&self) -> Self {
        let gain = self.gain.recip();
        let tint = -self.tint * gain * gain.x;
        Self { gain, tint, offset: -self.offset * gain - tint * self.offset.x }
    }

    /// This change, after `first`.
    pub fn after(&self, first: &Self) -> Self {
        Self {
            gain: self.gain * first.gain,
            tint: self.gain * first.tint + self.tint * first.gain.x,
            offset: self.apply(first.offset),
        }
    }

    /// The most that it changes a dark or a bright grey, in steps.
    pub fn size(&self) -> f32 {
        let change = |luma: f32| {
            (self.apply(Vec3::new(luma, MIDDLE, MIDDLE)) - Vec3::new(luma, MIDDLE, MIDDLE)).abs().max_element()
        };
        change(DARK_GREY).max(change(BRIGHT_GREY))
    }

    /// A robust fit on a sparse grid, which leaves out what `moving` marks unless that is nearly everything.
    pub fn fit(frame: &Small, plate: &Small, moving: Option<&Plane<u8>>) -> Self {
        let size = frame.size();
        let step = ((size.area() as f32 / POINTS).sqrt() as usize).max(1);
        let places = (step / 2..size.height)
            .step_by(step)
            .flat_map(|y| (step / 2..size.width).step_by(step).map(move |x| (x, y)));
        let read = |small: &Small, (x, y): (usize, usize)| Vec3::from_array(small.at(x, y));
        let pairs: Vec<(Vec3, Vec3)> = places
            .filter(|&(x, y)| moving.is_none_or(|moving| moving.at(x, y) == 0))
            .map(|at| (read(plate, at), read(frame, at)))
            .filter(|(plate, seen)| USABLE_PLATE.contains(&plate.x) && USABLE_FRAME.contains(&seen.x))
            .collect();
        if pairs.len() < FEWEST_POINTS {
            return if moving.is_some() { Self::fit(frame, plate, None) } else { Self::SAME };
        }
        let mut scratch: Vec<f32> = pairs.iter().map(|(plate, seen)| seen.x / plate.x).collect();
        let ratio = median(&mut scratch).clamp(LEAST_RATIO, MOST_RATIO);
        let mut middle = |value: &dyn Fn(&(Vec3, Vec3)) -> f32| {
            scratch.iter_mut().zip(&pairs).for_each(|(out, pair)| *out = value(pair));
            median(&mut scratch)
        };
        // A camera that turns to night mode keeps its luma and loses its colour.
        let colour = |sample: &Vec3| (sample.y - MIDDLE).abs() + (sample.z - MIDDLE).abs();
        let (known, seen) =
            pairs.iter().fold((0.0, 0.0), |sums, pair| (sums.0 + colour(&pair.0), sums.1 + colour(&pair.1)));
        let colour_gain = if seen < GREY_BELOW * ratio * known { LEAST_GAIN } else { ratio };
        let offset = Vec3::new(
            0.0,
            middle(&|(plate, seen)| seen.y - colour_gain * plate.y),
            middle(&|(plate, seen)| seen.z - colour_gain * plate.z),
        );
        let mut light = Self { gain: Vec3::new(ratio, colour_gain, colour_gain), tint: Vec3::ZERO, offset };
        for _ in 0..ROUNDS {
            let error = middle(&|(plate, seen)| (*seen - light.apply(*plate)).abs().element_sum());
            let reach = REACH_PER_MEDIAN * error + LEAST_REACH;
            light.improve(&pairs, reach);
        }
        light
    }

    /// One step of least squares with Tukey's weights. A ridge holds still what a plain picture cannot tell.
    fn improve(&mut self, pairs: &[(Vec3, Vec3)], reach: f32) {
        // Weighted sums. `own` is a plane times itself and `luma` is it times Y; `by_` marks the error times either.
        let [mut total, mut plates, mut errors, mut own, mut luma, mut by_own, mut by_luma] = [Vec3::ZERO; 7];
        for &(plate, seen) in pairs {
            let error = seen - self.apply(plate);
            let weight = (1.0 - (error.abs().element_sum() / reach).powi(2)).max(0.0).powi(2);
            let plate = plate - MIDDLE;
            (total, plates, errors) = (total + weight, plates + plate * weight, errors + error * weight);
            (own, luma) = (own + plate * plate * weight, luma + plate * plate.x * weight);
            (by_own, by_luma) = (by_own + error * plate * weight, by_luma + error * plate.x * weight);
        }
        // The sums become covariances.
        let (mean, error) = (plates / total, errors / total);
        let (own, luma) = (own / total - mean * mean + RIDGE, luma / total - mean * mean.x);
        let (by_own, by_luma) = (by_own / total - error * mean, by_luma / total - error * mean.x);
        // Cramer's rule for U and V, which have a gain and a tint. Y has a gain alone.
        let determinant = own * own.x - luma * luma;
        let gain = ((by_own * own.x - by_luma * luma) / determinant).with_x(by_own.x / own.x);
        let gain = gain.max(Vec3::new(f32::MIN, LEAST_GAIN, LEAST_GAIN) - self.gain);
        let tint = ((by_luma * own - by_own * luma) / determinant).with_x(0.0);
        let offset = error - gain * (mean + MIDDLE) - tint * (mean.x + MIDDLE);
        if offset.is_finite() && self.gain.x + gain.x > LEAST_GAIN {
            *self = Self { gain: self.gain + gain, tint: self.tint + tint, offset: self.offset + offset };
        }
    }

    /// Maps one plane of the plate. `luma` is the plate's own.
    #[inline(always)]
    pub fn plane(&self, index: usize) -> impl Fn(f32, f32) -> f32 + Copy + use<> {
        let (gain, tint, offset) = (self.gain[index], self.tint[index], self.offset[index]);
        move |own: f32, luma: f32| gain * own + tint * luma + offset
    }
}
