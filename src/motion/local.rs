//! The light of each part of the picture, beyond the one map of `light`.
//!
//! When the sun goes in, the lawn darkens, the shade barely does, and the sky stays as it was. So while the light
//! changes, each cell of street may take anything from none of that change to somewhat more than all of it.

use super::grid::Small;
use super::light::Light;
use crate::picture::simd::{clamp, max, min, simd};
use crate::picture::{Plane, RUN};

/// Steps by which the light must have changed before cells take their own share. Less is the fit's own noise.
const CHANGING: f32 = 0.75;
/// How much more than the whole picture's change a cell may take, as a share of it.
const BEYOND: f32 = 0.3;
/// Steps by which a cell may miss all that the change allows. One that misses by more shows something else.
const UNEXPLAINED: f32 = 30.0;
/// The most that a difference is enlarged on its way back into the plate's light. A grey picture says nothing of colour.
const MOST_INVERSE: f32 = 4.0;

pub(super) fn inverse_gain(light: &Light) -> [f32; 3] {
    light.gain.recip().min(glam::Vec3::splat(MOST_INVERSE)).to_array()
}

pub(super) struct LocalLight {
    /// The light in which cells last took their share.
    last: Light,
}

impl LocalLight {
    pub fn new() -> Self {
        Self { last: Light::SAME }
    }

    /// Lets each cell of the plate that is not `near` an object take its own share of the change to `light`.
    pub fn share_out(&mut self, plate: &mut Small, frame: &Small, light: &Light, near: &Plane<u8>) {
        if light.after(&self.last.inverse()).size() < CHANGING {
            return;
        }
        let (last, inverse) = (std::mem::replace(&mut self.last, *light), inverse_gain(light));
        simd! {
            for (run, near) in near.runs().iter().enumerate() {
                let luma = plate.0[0].runs()[run];
                for (index, (plane, seen)) in plate.0.iter_mut().zip(frame.run(run)).enumerate() {
                    let (before, now) = (last.plane(index), light.plane(index));
                    let mut own = plane.runs()[run];
                    for lane in 0..RUN {
                        let expected = now(own[lane], luma[lane]);
                        let change = expected - before(own[lane], luma[lane]);
                        let (none, more) = (-change, BEYOND * change);
                        let share = clamp(seen[lane] - expected, min(none, more), max(none, more));
                        let fits = (seen[lane] - expected - share).abs() < UNEXPLAINED;
                        own[lane] += f32::from(!near[lane] & u8::from(fits)) * inverse[index] * share;
                    }
                    plane.runs_mut()[run] = own;
                }
            }
        }
    }
}
