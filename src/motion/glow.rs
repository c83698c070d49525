//! The light that lamps throw on a dark street: beams, their reflections in a wet road, and glare.
//!
//! An object begins at an outline, and light fades in. So light is what can be reached from the bare street, along a
//! row or a column, without crossing a step or anything darker than the plate. This is region growing with a limit on
//! the gradient, except that it grows in straight lines only, so that it cannot flood an object through one gap.
//!
//! Only on its way up the picture does bright light fan out, which takes it round glinting paint and the joints of the
//! road. From that side a vehicle is shielded by its dark underside.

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
/// Steps of light from which it fans out. Fainter light could be a car's bodywork.
const BRIGHT: f32 = 10.0;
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
            let (cell, row) = (y * stride + x, y.saturating_add_signed(down).min(height - 1) * stride);
            let comes_from = |aside: isize| {
                let from = row + x.saturating_add_signed(across + aside).min(width - 1);
                (from == cell || spare[from] == 0) && spreads(read(from), read(cell))
            };
            if comes_from(0) || down > 0 && read(cell).light.x >= BRIGHT && (comes_from(-1) || comes_from(1)) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::Rect;

    const SIZE: Size = Size::new(120, 120);
    const ROAD: f32 = 40.0;

    /// The share of a part that stays marked, of a road on which all that `light` adds is marked at first.
    fn kept(part: Rect, light: impl Fn(usize, usize) -> f32) -> f32 {
        let grey = || Plane::from_fn(SIZE, |_, _| f32::from(grid::NEUTRAL));
        let frame = Small([Plane::from_fn(SIZE, |x, y| ROAD + light(x, y)), grey(), grey()]);
        let plate = Small([Plane::from_fn(SIZE, |_, _| ROAD), grey(), grey()]);
        let mut mask = Plane::from_fn(SIZE, |x, y| if light(x, y).abs() > 2.0 { 255 } else { 0 });
        remove(&mut mask, &frame, &plate, &mut Plane::new(SIZE));
        let marked = part.rows().flat_map(|y| &mask.row(y)[part.columns()]).filter(|&&cell| cell != 0);
        marked.count() as f32 / part.size().area() as f32
    }

    fn beam(x: usize, y: usize) -> f32 {
        120.0 * (-((x as f32 - 60.0) / 25.0).powi(2) - ((y as f32 - 60.0) / 25.0).powi(2)).exp()
    }

    fn holds(part: Rect, x: usize, y: usize) -> bool {
        part.columns().contains(&x) && part.rows().contains(&y)
    }

    #[test]
    fn a_beam_is_light_between_two_lines_and_two_joints() {
        let is_line = |x: usize, y: usize| [45, 75].contains(&x) && (25..65).contains(&y);
        let is_joint = |x: usize, y: usize| [35, 85].contains(&y) && (45..75).contains(&x);
        let light = |x, y| beam(x, y) + 90.0 * f32::from(is_line(x, y)) - 70.0 * f32::from(is_joint(x, y));
        assert_eq!(kept(Rect { left: 48, top: 38, right: 72, bottom: 62 }, light), 0.0);
    }

    #[test]
    fn a_car_and_a_pale_walker_in_a_beam_stay() {
        let (car, lamp) =
            (Rect { left: 45, top: 40, right: 75, bottom: 62 }, Rect { left: 48, top: 48, right: 54, bottom: 54 });
        let lit_car = |x, y| match (holds(lamp, x, y), holds(car, x, y)) {
            (true, _) => 195.0,
            (false, true) => -20.0,
            (false, false) => beam(x, y),
        };
        assert_eq!(kept(car, lit_car), 1.0);
        let walker = Rect { left: 56, top: 45, right: 64, bottom: 75 };
        assert_eq!(kept(walker, |x, y| if holds(walker, x, y) { 190.0 } else { beam(x, y) }), 1.0);
    }
}
