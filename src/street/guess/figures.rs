//! People in a frame: what differs from the plate, and has a walker's outline.
//!
//! Cells that differ from the plate, and are not merely shaded, are gathered into blobs. A blob is a person if it is
//! upright, slim, and narrower at the head than at the trunk, which a vehicle is not. Groups, and people who are cut by
//! the border, fail and are not missed: a few dozen clean sightings are enough.

use super::moments::{Moments, neighbours, point_of};
use super::view::Grid;
use crate::picture::{Format, Frame, Plane, Size};
use glam::DVec2;
use std::ops::RangeInclusive;

/// The most cells that are compared, so that a hundred frames take a few tenths of a second.
const MOST_CELLS: usize = 320_000;
/// Levels of luma by which a cell must differ from the plate: well above noise and compression.
const LUMA_STEP: f32 = 22.0;
/// Levels of both colour planes together by which it may differ instead.
const COLOR_STEP: f32 = 16.0;
/// The share of the plate's luma that is left in soft shade, which is left out of a blob.
const SOFT_SHADE: RangeInclusive<f32> = 0.7..=1.0;
/// The share that is left in any shade. Dark clothes are as dark, so only a whole blob is judged by it.
const ANY_SHADE: RangeInclusive<f32> = 0.35..=1.0;
/// The share of a blob that may look like shade before it is taken for a shadow.
const MOST_SHADE: f64 = 0.9;
/// Every how many cells the frame's exposure is sampled: a prime, so that the samples do not line up.
const EXPOSURE_STRIDE: usize = 97;
/// Cells of height below which a head cannot be told from a trunk.
const SHORTEST: f64 = 18.0;
/// The cosine of the steepest lean of a person in the picture, 35 degrees.
const STEEPEST_LEAN: f64 = 0.82;
/// A person's height over their mean width, from a stride seen from above to standing side-on.
const SLIMNESS: RangeInclusive<f64> = 2.8..=8.0;
/// The most standard deviation across a blob, over its mean width. A bar has 0.29; a bent or hollow shape has more.
const LOOSEST: f64 = 0.48;
/// How many bands a blob is cut into from head to foot: a head is about one.
const BANDS: usize = 8;
/// The width of the first band over that of the widest band of the trunk.
const HEAD_WIDTH: RangeInclusive<f64> = 0.2..=0.68;

/// One sighting of a person, in places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Figure {
    pub head: DVec2,
    pub foot: DVec2,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    None,
    /// Darker, and of the same colour.
    Dark,
    Other,
}

/// Finds the people in frames of one street.
pub(super) struct Finder {
    format: Format,
    grid: Grid,
    plate: [Plane<f32>; 3],
}

impl Finder {
    pub fn new(plate: &Frame) -> Self {
        // An even factor covers whole samples of subsampled colour.
        let grid = Grid::new(plate.format.size, MOST_CELLS, 2);
        Self { format: plate.format, grid, plate: [0, 1, 2].map(|plane| grid.reduce(plate, plane)) }
    }

    /// The people in a frame. One of another size than the plate has none.
    pub fn find(&self, frame: &Frame) -> Vec<Figure> {
        if frame.format.size != self.format.size {
            return Vec::new();
        }
        let Size { width, height } = self.grid.size();
        let mut changes = self.changes(frame);
        let (mut figures, mut blob) = (Vec::new(), Vec::new());
        for seed in 0..changes.len() {
            if changes[seed] == Change::None {
                continue;
            }
            blob.clear();
            blob.push((seed, std::mem::replace(&mut changes[seed], Change::None)));
            let (mut next, mut is_cut) = (0, false);
            while let Some(&(cell, _)) = blob.get(next) {
                next += 1;
                if !(2..width.saturating_sub(2)).contains(&(cell % width))
                    || !(2..height.saturating_sub(2)).contains(&(cell / width))
                {
                    is_cut = true;
                    continue;
                }
                for neighbour in neighbours(cell, width) {
                    if changes[neighbour] != Change::None {
                        blob.push((neighbour, std::mem::replace(&mut changes[neighbour], Change::None)));
                    }
                }
            }
            let dark = blob.iter().filter(|(_, change)| *change == Change::Dark).count();
            if !is_cut && blob.len() as f64 > SHORTEST && dark as f64 <= MOST_SHADE * blob.len() as f64 {
                let points: Vec<DVec2> = blob.iter().map(|&(cell, _)| point_of(cell, width)).collect();
                let ends = head_and_foot(&points).map(|ends| ends.map(|end| self.grid.place(end)));
                figures.extend(ends.map(|[head, foot]| Figure { head, foot }));
            }
        }
        figures
    }

    fn changes(&self, frame: &Frame) -> Vec<Change> {
        let seen = [0, 1, 2].map(|plane| self.grid.reduce(frame, plane));
        let gain = exposure(&seen[0], &self.plate[0]);
        let size = self.grid.size();
        let mut changes = vec![Change::None; size.area()];
        for (y, row) in changes.chunks_exact_mut(size.width).enumerate() {
            let [luma, blue, red] = seen.each_ref().map(|plane| plane.row(y));
            let [plate_luma, plate_blue, plate_red] = self.plate.each_ref().map(|plane| plane.row(y));
            for (x, change) in row.iter_mut().enumerate() {
                let expected = plate_luma[x] * gain;
                let is_same_color = (blue[x] - plate_blue[x]).abs() + (red[x] - plate_red[x]).abs() < COLOR_STEP;
                if is_same_color && (luma[x] - expected).abs() < LUMA_STEP {
                    continue;
                }
                *change = match luma[x] / expected {
                    left if is_same_color && SOFT_SHADE.contains(&left) => Change::None,
                    left if is_same_color && ANY_SHADE.contains(&left) => Change::Dark,
                    _ => Change::Other,
                };
            }
        }
        changes
    }
}

/// How many times brighter a frame is than the plate, as a median.
fn exposure(seen: &Plane<f32>, plate: &Plane<f32>) -> f32 {
    let size = seen.size();
    let cells = (0..size.area()).step_by(EXPOSURE_STRIDE).map(|cell| (cell % size.width, cell / size.width));
    let mut gains: Vec<f32> = cells.map(|(x, y)| seen.at(x, y).max(1.0) / plate.at(x, y).max(1.0)).collect();
    let middle = gains.len() / 2;
    *gains.select_nth_unstable_by(middle, f32::total_cmp).1
}

/// The two ends of a blob, if it has a person's outline.
fn head_and_foot(points: &[DVec2]) -> Option<[DVec2; 2]> {
    let mut moments = Moments::default();
    for &point in points {
        moments.add(point, 1.0);
    }
    let (along, spread) = moments.axis();
    let [first, last] = moments.ends(points.iter().copied());
    let (head, foot) = if first.y < last.y { (first, last) } else { (last, first) };
    let height = head.distance(foot);
    let width = points.len() as f64 / height;
    if height < SHORTEST || along.y.abs() < STEEPEST_LEAN {
        return None;
    }
    let mut bands = [0.0_f64; BANDS];
    for &point in points {
        let share = (point - head).dot(foot - head) / (height * height);
        bands[((share * BANDS as f64) as usize).min(BANDS - 1)] += 1.0;
    }
    let trunk = bands[1..BANDS / 2].iter().copied().fold(1.0, f64::max);
    let is_slim = SLIMNESS.contains(&(height / width)) && spread <= LOOSEST * width;
    (is_slim && HEAD_WIDTH.contains(&(bands[0] / trunk))).then_some([head, foot])
}
