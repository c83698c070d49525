//! The light that lamps throw on a dark street: beams, their reflections in a wet road, and glare.
//!
//! An object begins at an outline, and light fades in. So light is what can be reached from the bare street, along a
//! row or a column, without crossing a step or anything darker than the plate. This is region growing with a limit on
//! the gradient, except that it grows in straight lines only, so that it cannot flood an object through one gap.

use super::blobs;
use super::grid::{self, Small};
use crate::picture::simd::{max, min};
use crate::picture::{Plane, Size};
use glam::Vec3A;

/// The plate's mean luma, in steps, below which lamps outshine the sky.
const NIGHT: f32 = 70.0;
/// The luma of a lamp, in steps. Without one in view, nothing is taken for light.
const LAMP: f32 = 215.0;
/// Rows between those that are looked at for both.
const ROW_STEP: usize = 4;
/// Steps by which light may change from cell to cell where it is faintest, which is about the grain.
const GENTLE: f32 = 4.0;
/// Further steps for each step of light, since a bright reflection is steep.
const GENTLE_PER_LIGHT: f32 = 0.3;
/// Steps by which a lit cell may be darker than the plate, which holds some of the traffic's light itself.
const DARKEST: f32 = 7.0;
/// The luma, in steps, above which a cell is lit even if the plate is brighter still.
const LIT: f32 = 50.0;
/// The weight of a step of colour, where luma has 1. Lamps are tinted, so their light changes both.
const COLOUR_WEIGHT: f32 = 0.6;

/// Whether the street is dark and the frame shows a lamp.
pub(super) fn is_lamplit(seen: &Plane<f32>, expected: &Plane<f32>) -> bool {
    let Size { width, height } = seen.size();
    let rows = || (0..height).step_by(ROW_STEP);
    let sum: f32 = rows().flat_map(|y| expected.row(y)[..width].iter().step_by(ROW_STEP)).sum();
    sum < NIGHT * (rows().len() * width.div_ceil(ROW_STEP)) as f32
        && rows().any(|y| seen.row(y)[..width].iter().any(|&luma| luma > LAMP))
}

/// What a cell shows, and how much of that is more than the plate has.
#[derive(Clone, Copy)]
struct Cell {
    seen: Vec3A,
    light: Vec3A,
}

/// Whether light may spread to a cell from the one next to it.
fn spreads(from: Cell, to: Cell) -> bool {
    // An edge of the street's own is in the frame alone, and a glint in the plate is in the difference alone.
    let change = (to.light - from.light).abs().min((to.seen - from.seen).abs());
    let gentle = GENTLE + GENTLE_PER_LIGHT * max(min(to.light.x, from.light.x), 0.0);
    (to.light.x > -DARKEST || to.seen.x > LIT) && change.x < gentle && COLOUR_WEIGHT * (change.y + change.z) < gentle
}

/// Takes the light out of `mask`. `spare` is scratch.
pub(super) fn remove(mask: &mut Plane<u8>, frame: &Small, expected: &Small, spare: &mut Plane<u8>) {
    let (Size { width, height }, stride) = (mask.size(), mask.stride());
    let kept = &mut mask.clone();
    let mut cells = Vec::new();
    for y in 0..height {
        let row = mask.row(y);
        cells.extend((blobs::skip(row, 0, 0)..width).filter(|&x| row[x] != 0).map(|x| (x, y)));
    }
    let [seen, known] = [frame, expected].map(|small| small.0.each_ref().map(Plane::all));
    let read = |at: usize| {
        let seen = Vec3A::new(seen[0][at], seen[1][at], seen[2][at]);
        Cell { seen, light: seen - Vec3A::new(known[0][at], known[1][at], known[2][at]) }
    };
    for (across, down) in [(-1, 0), (0, -1), (1, 0), (0, 1)] {
        // `spare` marks what has not been reached from this side.
        let (spare, kept) = (spare.all_mut(), kept.all_mut());
        spare.copy_from_slice(mask.all());
        let walk = |&(x, y): &(usize, usize)| {
            let from =
                x.saturating_add_signed(across).min(width - 1) + y.saturating_add_signed(down).min(height - 1) * stride;
            let cell = y * stride + x;
            if (from == cell || spare[from] == 0) && spreads(read(from), read(cell)) {
                (spare[cell], kept[cell]) = (0, 0);
            }
        };
        if across + down < 0 { cells.iter().for_each(walk) } else { cells.iter().rev().for_each(walk) }
    }
    // Straight lines leave streaks, in the light and in objects: an opening and then a closing.
    grid::erode(kept, spare);
    for _ in 0..2 {
        grid::dilate(spare, kept);
        grid::dilate(kept, spare);
    }
    grid::erode(spare, kept);
    grid::erode(kept, spare);
    for (cell, kept) in mask.all_mut().iter_mut().zip(spare.all()) {
        *cell &= kept;
    }
}
