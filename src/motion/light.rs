//! The light of a frame against the plate's: exposure, white balance, a passing cloud.

use super::grid::{Small, median};
use crate::picture::Plane;
use glam::Vec3;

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
        let change =
            |luma: f32| (self.apply(Vec3::new(luma, 128.0, 128.0)) - Vec3::new(luma, 128.0, 128.0)).abs().max_element();
        change(50.0).max(change(180.0))
    }

    /// A robust fit on a sparse grid, which leaves out what `moving` marks unless that is nearly everything.
    pub fn fit(frame: &Small, plate: &Small, moving: Option<&Plane<u8>>) -> Self {
        let size = frame.size();
        let step = ((size.area() as f32 / 900.0).sqrt() as usize).max(1);
        let places = (step / 2..size.height)
            .step_by(step)
            .flat_map(|y| (step / 2..size.width).step_by(step).map(move |x| (x, y)));
        let read =
            |small: &Small, (x, y): (usize, usize)| Vec3::from_array(small.0.each_ref().map(|plane| plane.at(x, y)));
        let pairs: Vec<(Vec3, Vec3)> = places
            .filter(|&(x, y)| moving.is_none_or(|moving| moving.at(x, y) == 0))
            .map(|at| (read(plate, at), read(frame, at)))
            .filter(|(plate, seen)| (8.0..250.0).contains(&plate.x) && (4.0..250.0).contains(&seen.x))
            .collect();
        if pairs.len() < 100 {
            return if moving.is_some() { Self::fit(frame, plate, None) } else { Self::SAME };
        }
        let mut scratch: Vec<f32> = pairs.iter().map(|(plate, seen)| seen.x / plate.x).collect();
        let ratio = median(&mut scratch).clamp(0.1, 10.0);
        let mut middle = |value: &dyn Fn(&(Vec3, Vec3)) -> f32| {
            scratch.iter_mut().zip(&pairs).for_each(|(out, pair)| *out = value(pair));
            median(&mut scratch)
        };
        let offset = Vec3::new(
            0.0,
            middle(&|(plate, seen)| seen.y - ratio * plate.y),
            middle(&|(plate, seen)| seen.z - ratio * plate.z),
        );
        let mut light = Self { gain: Vec3::splat(ratio), tint: Vec3::ZERO, offset };
        for _ in 0..2 {
            let reach = 4.0 * middle(&|(plate, seen)| (*seen - light.apply(*plate)).abs().element_sum()) + 2.0;
            light.improve(&pairs, reach);
        }
        light
    }

    /// One step of least squares with Tukey's weights. A ridge holds still what a plain picture cannot tell.
    fn improve(&mut self, pairs: &[(Vec3, Vec3)], reach: f32) {
        let [mut total, mut plates, mut errors, mut own, mut luma, mut by_own, mut by_luma] = [Vec3::ZERO; 7];
        for &(plate, seen) in pairs {
            let error = seen - self.apply(plate);
            let weight = (1.0 - (error.abs().element_sum() / reach).powi(2)).max(0.0).powi(2);
            let plate = plate - 128.0;
            (total, plates, errors) = (total + weight, plates + plate * weight, errors + error * weight);
            (own, luma) = (own + plate * plate * weight, luma + plate * plate.x * weight);
            (by_own, by_luma) = (by_own + error * plate * weight, by_luma + error * plate.x * weight);
        }
        let (mean, error) = (plates / total, errors / total);
        let (own, luma) = (own / total - mean * mean + 30.0, luma / total - mean * mean.x);
        let (by_own, by_luma) = (by_own / total - error * mean, by_luma / total - error * mean.x);
        let determinant = own * own.x - luma * luma;
        let gain = ((by_own * own.x - by_luma * luma) / determinant).with_x(by_own.x / own.x);
        let tint = ((by_luma * own - by_own * luma) / determinant).with_x(0.0);
        let offset = error - gain * (mean + 128.0) - tint * (mean.x + 128.0);
        if offset.is_finite() && (self.gain + gain).min_element() > 0.05 {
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
