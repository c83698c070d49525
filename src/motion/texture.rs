//! How much a frame's edges differ from the plate's, whatever the brightness.
//!
//! A shadow scales the plate, so it leaves the ratio of frame to plate smooth, and an object does not. The measure is
//! the roughness of that ratio. It takes the lesser of the two one-sided differences, which ignores a single step, so
//! neither an object's outline nor a shadow's counts. It stands in for the binary patterns of SuBSENSE.

use crate::picture::simd::{min, simd};
use crate::picture::{Plane, Size};

/// Steps of luma added to the divisor, so that the noise of dark cells does not make the ratio rough.
const DARK: f32 = 16.0;

/// Writes the roughness in steps of luma, for all but the first and the last column. `ratio` is scratch.
pub(super) fn compare(seen: &Plane<f32>, expected: &Plane<f32>, ratio: &mut Plane<f32>, out: &mut Plane<f32>) {
    let Size { height, .. } = seen.size();
    simd! {
        divide(seen.all(), expected.all(), ratio.all_mut());
        for y in 0..height {
            let (above, below) = (y.saturating_sub(1), (y + 1).min(height - 1));
            let ratios = [ratio.row(above), ratio.row(y), ratio.row(below)];
            roughness(ratios, seen.row(y), expected.row(y), out.row_mut(y));
        }
    }
}

#[inline(always)]
fn divide(seen: &[f32], expected: &[f32], ratio: &mut [f32]) {
    for ((ratio, seen), expected) in ratio.iter_mut().zip(seen).zip(expected) {
        *ratio = (seen - expected) / (seen + expected + DARK);
    }
}

#[inline(always)]
fn roughness([above, own, below]: [&[f32]; 3], seen: &[f32], expected: &[f32], out: &mut [f32]) {
    let Some(count) = out.len().checked_sub(2) else { return };
    // Slices of one length, each moved so that the same index reads the wanted neighbour.
    let (left, right) = (&own[..count], &own[2..][..count]);
    let (above, own, below) = (&above[1..][..count], &own[1..][..count], &below[1..][..count]);
    let (seen, expected, out) = (&seen[1..][..count], &expected[1..][..count], &mut out[1..][..count]);
    for x in 0..count {
        let across = min((own[x] - left[x]).abs(), (own[x] - right[x]).abs());
        let down = min((own[x] - above[x]).abs(), (own[x] - below[x]).abs());
        out[x] = (across + down) * (seen[x] + expected[x] + DARK);
    }
}
