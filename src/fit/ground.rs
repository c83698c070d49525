//! The ground under a cloud of points.
//!
//! Departures: neighbours are the nearest in plan, and count less the farther they are above or below the ground there,
//! which is what keeps a kerb a step. The surface is met along the vertical, since it is a height field.

use super::neighbours::{Cell, Neighbours, binned, cell_of, cell_side, mean};
use super::sphere::{Sample, Sphere, normal_of};
use super::{falloff, map_all, rms};
use crate::geo::{bounds, median};
use glam::{DVec2, DVec3};
use std::collections::HashMap;

/// Cells that are columns.
const COLUMN: DVec3 = DVec3::new(1.0, 1.0, f64::INFINITY);
/// Neighbours in a fit, and those of them whose median is the first guess of the height.
const NEIGHBOURS: usize = 20;
const NEAREST: usize = 5;
/// The difference in height at which a neighbour no longer counts: under a kerb's, or this many times the median noise.
const LEAST_STEP: f64 = 0.08;
const NOISE_STEPS: f64 = 6.0;
/// What is added to that for each metre away, so that a slope is not a step.
const SLOPE: f64 = 0.1;
/// Fewer points than this stay spot heights, which suit an uneven survey better than a grid does.
const FEWEST_FOR_GRID: usize = 20_000;
/// The grid's least cell, the most cells that hold points, and the most in all.
const FINEST: f64 = 0.05;
const MOST_SAMPLES: usize = 200_000;
const MOST_CELLS: f64 = 16e6;
/// The number of points on which the noise and the residual are measured.
const PROBES: usize = 2000;

/// Heights at the middles of square cells, row after row from the least y. They are NaN away from the points.
pub(crate) struct Heightfield {
    /// The middle of the first cell.
    pub first: DVec2,
    pub side: f64,
    pub columns: usize,
    pub heights: Vec<f32>,
}

/// The points that are ground, and not cars, walls or trees: those near a morphological opening of the lowest ones.
pub(crate) fn lowest(points: &[DVec3]) -> Vec<DVec3> {
    /// Cells of a metre to each side. What is narrower than the opening is no ground.
    const REACH: i64 = 2;
    /// One in this many of a cell's points may be a false echo below the ground.
    const ECHOES: usize = 50;
    /// Metres above the opening that are still ground: a kerb, and some noise.
    const ABOVE: f64 = 0.25;
    let low = |cell: Cell, points: &[DVec3]| {
        let mut heights: Vec<f64> = points.iter().map(|point| point.z).collect();
        (cell, *heights.select_nth_unstable_by(points.len() / ECHOES, f64::total_cmp).1)
    };
    let spread = |cells: &HashMap<Cell, f64>, reach: i64, pick: fn(f64, f64) -> f64| -> HashMap<Cell, f64> {
        let around =
            |[x, y, z]: Cell| (-reach..=reach).flat_map(move |dx| (-reach..=reach).map(move |dy| [x + dx, y + dy, z]));
        let picked = |(&cell, &own): (&Cell, &f64)| {
            (cell, around(cell).filter_map(|other| cells.get(&other).copied()).fold(own, pick))
        };
        cells.iter().map(picked).collect()
    };
    let eroded = spread(&binned(points, COLUMN, low).into_iter().collect(), REACH, f64::min);
    // One cell more than was eroded, for the rise of a slope within a cell.
    let opened = spread(&eroded, REACH + 1, f64::max);
    points.iter().filter(|&&point| point.z < opened[&cell_of(point, COLUMN)] + ABOVE).copied().collect()
}

pub(crate) struct Surface {
    samples: Vec<Sample>,
    in_plan: Neighbours,
    step: f64,
    /// The side of the cells that the points were thinned to, if they were.
    side: Option<f64>,
}

impl Surface {
    pub(crate) fn through(points: &[DVec3]) -> Self {
        let side = (points.len() >= FEWEST_FOR_GRID).then(|| {
            let (low, high) = bounds(points.iter().map(|point| point.truncate()));
            let extent = high - low;
            let least =
                (extent.element_product() / MOST_CELLS).sqrt().max(extent.max_element() / MOST_CELLS.sqrt() / 4.0);
            cell_side(points, COLUMN, least.max(FINEST), MOST_SAMPLES)
        });
        let middle = |_: Cell, points: &[DVec3]| {
            let (mean, middle) = (mean(points), median(points.iter().map(|point| point.z)).unwrap_or_default());
            // On a kerb's face the mean would be neither road nor pavement.
            if (mean.z - middle).abs() < LEAST_STEP / 4.0 { mean } else { mean.with_z(middle) }
        };
        let thinned = side.map_or_else(|| points.into(), |side| binned(points, COLUMN * side, middle));
        let mut surface = Self {
            in_plan: Neighbours::new(thinned.iter().map(|point| point.with_z(0.0))),
            samples: thinned.iter().map(|&at| Sample { at, normal: DVec3::Z }).collect(),
            step: f64::MAX,
            side,
        };
        let noise = probes(&thinned).map(|at| (at.z - surface.around(at.truncate()).0).abs());
        surface.step = (NOISE_STEPS * median(noise).unwrap_or_default()).max(LEAST_STEP);
        surface.samples = map_all(&thinned, |&at| {
            let near = surface.around(at.truncate()).1;
            let normal = normal_of(near.iter().map(|(sample, weight)| (sample.at, *weight)), false);
            // Points along one line have no normal of their own.
            Sample {
                at,
                normal: normal.filter(|normal| normal.z.abs() > normal.truncate().length()).unwrap_or(DVec3::Z),
            }
        });
        surface
    }

    /// A first guess of the height at a place, and the samples that count there.
    fn around(&self, at: DVec2) -> (f64, Vec<(Sample, f64)>) {
        let near = self.in_plan.nearest(at.extend(0.0), NEIGHBOURS);
        let guess = median(near.iter().take(NEAREST).map(|&(index, _)| self.samples[index].at.z)).unwrap_or_default();
        let weighed = |(index, weight): (usize, f64)| {
            let sample = self.samples[index];
            let step = self.step + SLOPE * sample.at.truncate().distance(at);
            (sample, weight * falloff((sample.at.z - guess) / step))
        };
        (guess, near.into_iter().map(weighed).collect())
    }

    pub(crate) fn height(&self, at: DVec2) -> f64 {
        let (guess, near) = self.around(at);
        let met = Sphere::fit(near.iter().copied()).and_then(|sphere| sphere.meet(at.extend(guess), DVec3::Z));
        // The field has false zeros away from its points.
        let counted = near.iter().filter(|(_, weight)| *weight > 0.0).map(|(sample, _)| sample.at.z);
        let (low, high) = counted.fold((guess, guess), |(low, high), z| (low.min(z), high.max(z)));
        met.map_or(guess, |point| point.z.clamp(low, high))
    }

    /// How far points lie above or below it, as a root mean square.
    pub(crate) fn residual(&self, points: &[DVec3]) -> f64 {
        rms(probes(points).map(|point| point.z - self.height(point.truncate())))
    }

    /// Its heights on a grid, if it has enough points for one.
    pub(crate) fn grid(&self) -> Option<Heightfield> {
        let side = self.side?;
        let (low, high) = bounds(self.samples.iter().map(|sample| sample.at.truncate()));
        let counts = ((high - low) / side).round().as_uvec2() + 1;
        let (columns, rows) = (counts.x as usize, counts.y as usize);
        let mut is_near = vec![false; columns * rows];
        for sample in &self.samples {
            let cell = ((sample.at.truncate() - low) / side).round();
            let beside = |index: f64, count: usize| (index as usize).saturating_sub(1)..(index as usize + 2).min(count);
            beside(cell.y, rows).for_each(|row| is_near[row * columns..][beside(cell.x, columns)].fill(true));
        }
        let cells: Vec<usize> = (0..is_near.len()).filter(|&cell| is_near[cell]).collect();
        let place = |cell: usize| low + DVec2::new((cell % columns) as f64, (cell / columns) as f64) * side;
        let mut heights = vec![f32::NAN; is_near.len()];
        for (&cell, height) in cells.iter().zip(map_all(&cells, |&cell| self.height(place(cell)))) {
            heights[cell] = height as f32;
        }
        Some(Heightfield { first: low, side, columns, heights })
    }
}

fn probes(points: &[DVec3]) -> impl Iterator<Item = DVec3> + '_ {
    points.iter().step_by(points.len().div_ceil(PROBES).max(1)).copied()
}
