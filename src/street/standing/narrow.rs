//! Narrow things: bollards, cones, signs, stones and people.
//!
//! A median along the row, two metres wide, takes them out of the picture and keeps the borders between surfaces. What
//! it took out is either flat or standing. Flat things are foreshortened, so a blob stands if it is much taller than a
//! round stain would look there, is plumb, and is not paint.

use super::color::is_paint;
use super::view::View;
use crate::picture::grid::{Blob, Grid};
use glam::Vec3;

/// Metres to each side that the median reaches. Things up to this wide are taken out.
const REACH: f32 = 1.0;
/// The least working pixels that it reaches, and the most as a share of the picture's width.
const LEAST_REACH: usize = 8;
const MOST_REACH: f32 = 0.125;
/// Samples to each side, which bounds the work.
const SAMPLES: usize = 10;
/// Levels by which a pixel must differ from the median on black, and the share of the luma that is added to that.
const LEAST_CONTRAST: f32 = 12.0;
const CONTRAST_SHARE: f32 = 0.12;
/// How many times that a whole thing differs. Stains and wet patches differ less.
const THING_CONTRAST: f32 = 1.6;
/// Rows above and below that must differ too, which parts a thing from kerbs, cracks and its own shadow.
const RUN: isize = 2;
/// Closer to the horizon than this sine, nothing can be measured.
const LEAST_STEEPNESS: f32 = 0.02;
/// The height of the lowest thing, in metres and in working pixels.
const LEAST_HEIGHT: f32 = 0.25;
const LEAST_ROWS: usize = 10;
/// How many times taller than a round stain a thing looks, and the ratio of height to width that is added to that.
const TALLER: f32 = 2.2;
const LEAST_ASPECT: f32 = 0.15;
/// Working pixels added to a blob's spread, for the width of a pixel.
const PIXEL_SPREAD: f32 = 0.3;
/// How far a thing may be out of plumb, as shares of its length and of its breadth.
const LEAN: f32 = 0.1;
const LOPSIDED: f32 = 0.45;
/// A blob with this share of paint's colour is paint.
const PAINTED: f32 = 0.7;
/// Levels within which a gap between painted stripes has the road's colour.
const ROAD: f32 = 25.0;
/// The metres of height and working pixels of spread from which a thing may be part of a larger one, as a door is.
const BULKY_HEIGHT: f32 = 0.8;
const BULKY_SPREAD: f32 = 3.0;

pub(super) struct Narrow {
    /// The picture without its narrow things.
    pub behind: Grid<Vec3>,
    pub all: Grid<bool>,
    /// Those that are large enough to speak for their surroundings.
    pub bulky: Grid<bool>,
}

/// Sliding medians of one row, on every few samples. The row is mirrored at its ends.
fn row_medians(row: &[Vec3], reach: usize, out: &mut [Vec3]) {
    /// Added to each channel, so that it indexes a histogram.
    const OFFSET: [f32; 3] = [0.0, 128.0, 128.0];
    let step = reach.div_ceil(SAMPLES);
    let (side, last) = (reach / step, row.len() as isize - 1);
    for (channel, offset) in OFFSET.into_iter().enumerate() {
        let levels: Vec<u8> = (-(reach as isize)..=last + reach as isize)
            .map(|x| (row[(last - (last - x.abs()).abs()).max(0) as usize][channel] + offset + 0.5) as u8)
            .collect();
        for phase in 0..step.min(row.len()) {
            let level = |index: usize| usize::from(levels[reach - side * step + phase + index * step]);
            let (mut counts, mut median, mut below) = ([0; 256], 0, 0);
            (0..2 * side).for_each(|index| counts[level(index)] += 1);
            for (index, out) in out[phase..].iter_mut().step_by(step).enumerate() {
                let (entering, leaving) = (level(index + 2 * side), level(index));
                counts[entering] += 1;
                below += usize::from(entering < median);
                while below > side {
                    median -= 1;
                    below -= counts[median];
                }
                while below + counts[median] <= side {
                    below += counts[median];
                    median += 1;
                }
                out[channel] = median as f32 - offset;
                counts[leaving] -= 1;
                below -= usize::from(leaving < median);
            }
        }
    }
}

fn without_narrow_things(colors: &Grid<Vec3>, view: &View) -> Grid<Vec3> {
    let (width, mut behind) = (colors.size.width, colors.clone());
    let rows = colors.values.chunks_exact(width).zip(behind.values.chunks_exact_mut(width));
    for (y, (row, out)) in rows.enumerate() {
        let reach = (REACH * view.at((width / 2, y)).wide).min(MOST_REACH * width as f32);
        row_medians(row, (reach as usize).max(LEAST_REACH), out);
    }
    behind
}

/// The blob's spread across its plumb line, if it has the shape of a thing that stands with its foot in view.
fn standing_spread(blob: &Blob, view: &View, rows: usize) -> Option<f32> {
    let sight = view.at(blob.foot);
    if blob.rows() < LEAST_ROWS || (blob.rows() as f32) < LEAST_HEIGHT * sight.tall || blob.foot.1 + 2 >= rows {
        return None;
    }
    let axis = blob.axis();
    let out_of_plumb = (axis.slope - sight.lean).abs() * axis.length;
    let spread = out_of_plumb.hypot(axis.breadth) + PIXEL_SPREAD;
    let is_tall = axis.length / spread >= TALLER * sight.steepness + LEAST_ASPECT;
    (is_tall && out_of_plumb <= LEAN * axis.length + LOPSIDED * (axis.breadth + PIXEL_SPREAD)).then_some(spread)
}

impl Narrow {
    /// `road` is the road's colour.
    pub fn find(colors: &Grid<Vec3>, view: &View, road: Vec3) -> Self {
        let (size, behind) = (colors.size, without_narrow_things(colors, view));
        let contrast = Grid::from_fn(size, |at| {
            colors[at].distance(behind[at]) / (LEAST_CONTRAST + CONTRAST_SHARE * behind[at].x)
        });
        let differs = Grid::from_fn(size, |at| contrast[at] > 1.0 && view.at(at).steepness > LEAST_STEEPNESS);
        let cores = Grid::from_fn(size, |at| (-RUN..=RUN).all(|down| differs.beside(at, 0, down)));
        let runs = Grid::from_fn(size, |at| differs[at] && (-RUN..=RUN).any(|down| cores.beside(at, 0, down)));
        let (mut all, mut bulky) = (Grid::filled(size, false), Grid::filled(size, false));
        for blob in runs.dilated(1).eroded(1).blobs() {
            let Some(spread) = standing_spread(&blob, view, size.height) else { continue };
            let is_gap =
                |at| colors[at].distance(road) < ROAD && behind[at].x > road.x + ROAD && is_paint(behind[at], road);
            let painted = blob.mean(|at| f32::from(is_paint(colors[at], behind[at]) || is_gap(at)));
            if blob.mean(|at| contrast[at]) < THING_CONTRAST || painted > PAINTED {
                continue;
            }
            let is_bulky = spread > BULKY_SPREAD && blob.rows() as f32 > BULKY_HEIGHT * view.at(blob.foot).tall;
            for &at in &blob.places {
                (all[at], bulky[at]) = (true, is_bulky);
            }
        }
        Self { behind, all, bulky }
    }
}
