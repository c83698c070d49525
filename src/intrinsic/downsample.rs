//! Halving a picture so that each region keeps its set of colours (Bousseau 2009, 7.4).
//!
//! A block of 4 by 4 becomes the four means of its colours' clusters, laid out to look most like it.

use crate::picture::grid::Grid;
use glam::Vec3;

/// Rounds of K-means. Sixteen colours settle at once.
const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub color: Vec3,
    /// The number of the stroke that covers it.
    pub stroke: Option<u32>,
}

pub(super) type Level = Grid<Sample>;

/// A block's pixels, by its four quarters.
type Block = [[Sample; 4]; 4];

fn mean<'a>(samples: impl Iterator<Item = &'a Sample>) -> Option<Vec3> {
    let (sum, count) = samples.fold((Vec3::ZERO, 0.0), |(sum, count), own| (sum + own.color, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn nearest(centres: &[Vec3; 4], color: Vec3) -> usize {
    let apart = |index: &usize| centres[*index].distance_squared(color);
    (0..centres.len()).min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or_default()
}

/// Every order of four things.
fn layouts() -> Vec<[usize; 4]> {
    let all = (0..256).map(|code: usize| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    all.filter(|layout| (0..4).all(|own| layout.contains(&own))).collect()
}

fn reduced(block: &Block, layouts: &[[usize; 4]]) -> [Sample; 4] {
    let (samples, quarters) = (block.as_flattened(), block.map(|quarter| mean(quarter.iter()).unwrap_or_default()));
    let mut centres = quarters;
    for _ in 0..ROUNDS {
        let clusters: [usize; 16] = std::array::from_fn(|index| nearest(&centres, samples[index].color));
        let members = |cluster: usize| samples.iter().zip(clusters).filter(move |(_, own)| *own == cluster);
        centres = std::array::from_fn(|cluster| mean(members(cluster).map(|(own, _)| own)).unwrap_or(centres[cluster]));
    }
    let misfit = |layout: &[usize; 4]| (0..4).map(|at| centres[layout[at]].distance_squared(quarters[at])).sum::<f32>();
    let best = layouts.iter().map(|layout| (layout, misfit(layout))).min_by(|a, b| a.1.total_cmp(&b.1));
    std::array::from_fn(|at| {
        let color = best.map_or(quarters[at], |(layout, _)| centres[layout[at]]);
        // A stroke goes with its colour, or a lit one could land on a shadow.
        let is_alike = |own: &&Sample| centres[nearest(&centres, own.color)] == color;
        Sample { color, stroke: samples.iter().filter(is_alike).find_map(|own| own.stroke) }
    })
}

pub(super) fn halved(level: &Level) -> Level {
    let layouts = layouts();
    let step = |index: usize| ((index % 2) as isize, (index / 2) as isize);
    let blocks = Grid::from_fn(level.size.reduced(4), |(x, y)| {
        let sample = |(left, top): (isize, isize), (right, down): (isize, isize)| {
            level.beside((4 * x, 4 * y), 2 * left + right, 2 * top + down)
        };
        reduced(&std::array::from_fn(|quarter| std::array::from_fn(|own| sample(step(quarter), step(own)))), &layouts)
    });
    Grid::from_fn(level.size.reduced(2), |(x, y)| blocks[(x / 2, y / 2)][y % 2 * 2 + x % 2])
}
