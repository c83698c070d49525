//! The residuals that each cell has shown while nothing moved, and how far a new one is from them.
//!
//! As in ViBe, a cell is street if two of its samples are near, and samples are replaced at random. It departs from
//! ViBe in keeping residuals and not colours, so that a change of light spoils none, and in giving a distance and not
//! a verdict. Samples do not spread to neighbours: `lingering` removes ghosts.

use super::grid::NEUTRAL;
use crate::picture::simd::{abs_diff, simd};
use crate::picture::{Plane, RUN};

/// Samples per cell: enough for the few looks of water or leaves. Every frame pays for each.
pub(super) const SAMPLES: usize = 12;
/// Samples that must be near for a match, so that one stray sample hides nothing.
const MATCHES: usize = 2;

/// Y, U and V of the residuals of one run of cells.
type Sample = [[u8; RUN]; 3];

pub(super) struct Samples {
    runs: Vec<[Sample; SAMPLES]>,
    /// Has a fixed seed, so that a file always gives the same masks.
    random: fastrand::Rng,
}

impl Samples {
    /// Samples that all agree with the plate.
    pub fn new(runs: usize) -> Self {
        Self { runs: vec![[[[NEUTRAL; RUN]; 3]; SAMPLES]; runs], random: fastrand::Rng::with_seed(1) }
    }

    /// Sets one sample of one cell.
    pub fn set(&mut self, cell: usize, slot: usize, residual: [u8; 3]) {
        for (sample, residual) in self.runs[cell / RUN][slot].iter_mut().zip(residual) {
            sample[cell % RUN] = residual;
        }
    }

    /// Makes a cell match the plate.
    pub fn reset(&mut self, cell: usize) {
        (0..MATCHES).for_each(|slot| self.set(cell, slot, [NEUTRAL; 3]));
    }

    /// Writes each cell's distance from its second nearest sample, summed over Y, U and V.
    pub fn compare(&self, [y, u, v]: &[Plane<u8>; 3], distance: &mut Plane<u8>) {
        simd! {
            for (run, (samples, out)) in self.runs.iter().zip(distance.runs_mut()).enumerate() {
                *out = second_nearest([y.runs()[run], u.runs()[run], v.runs()[run]], samples);
            }
        }
    }

    /// Replaces one sample of each cell that is not `near` an object.
    pub fn remember(&mut self, residual: &[Plane<u8>; 3], near: &Plane<u8>) {
        simd! {
            for (run, (samples, near)) in self.runs.iter_mut().zip(near.runs()).enumerate() {
                let chosen = &mut samples[self.random.usize(..SAMPLES)];
                for (sample, residual) in chosen.iter_mut().zip(residual) {
                    *sample = select(*near, *sample, residual.runs()[run]);
                }
            }
        }
    }
}

#[inline(always)]
fn second_nearest([y, u, v]: Sample, samples: &[Sample; SAMPLES]) -> [u8; RUN] {
    let (mut nearest, mut second) = ([u8::MAX; RUN], [u8::MAX; RUN]);
    for sample in samples {
        // Without this the compiler vectorises across the samples and not across the cells.
        let [sample_y, sample_u, sample_v] = std::hint::black_box(sample);
        for lane in 0..RUN {
            let colour = abs_diff(u[lane], sample_u[lane]).saturating_add(abs_diff(v[lane], sample_v[lane]));
            let distance = abs_diff(y[lane], sample_y[lane]).saturating_add(colour);
            second[lane] = second[lane].min(distance.max(nearest[lane]));
            nearest[lane] = nearest[lane].min(distance);
        }
    }
    second
}

/// `set` where the mask is 255, and `clear` where it is 0.
#[inline(always)]
fn select(mask: [u8; RUN], set: [u8; RUN], clear: [u8; RUN]) -> [u8; RUN] {
    let mut out = [0; RUN];
    for lane in 0..RUN {
        out[lane] = (set[lane] & mask[lane]) | (clear[lane] & !mask[lane]);
    }
    out
}
