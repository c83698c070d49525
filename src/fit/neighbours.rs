//! Finding the points near a place, and thinning points that are denser than a fit needs.

use super::falloff;
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

pub(super) struct Neighbours(RTree<GeomWithData<[f64; 3], usize>>);

impl Neighbours {
    pub fn new(points: impl Iterator<Item = DVec3>) -> Self {
        Self(RTree::bulk_load(points.enumerate().map(|(index, at)| GeomWithData::new(at.into(), index)).collect()))
    }

    /// Each point's index and distance, the nearest first.
    pub fn by_distance(&self, at: DVec3) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.0.nearest_neighbor_iter_with_distance_2(at.into()).map(|(point, squared)| (point.data, squared.sqrt()))
    }

    /// The indices and weights of those within a support.
    pub fn within(&self, at: DVec3, support: f64) -> Vec<(usize, f64)> {
        let near = self.0.locate_within_distance(at.into(), support * support);
        near.map(|point| (point.data, falloff(at.distance((*point.geom()).into()) / support))).collect()
    }

    /// The same for a support that just holds `count` of them, the nearest first.
    pub fn nearest(&self, at: DVec3, count: usize) -> Vec<(usize, f64)> {
        /// The support, in distances of the farthest, which then still has a little weight.
        const ROOM: f64 = 1.05;
        let mut near: Vec<(usize, f64)> = self.by_distance(at).take(count).collect();
        let support = near.last().map_or(0.0, |farthest| ROOM * farthest.1).max(f64::EPSILON);
        near.iter_mut().for_each(|point| point.1 = falloff(point.1 / support));
        near
    }
}

/// A cell of a grid.
pub(super) type Cell = [i64; 3];

pub(super) fn cell_of(at: DVec3, sides: DVec3) -> Cell {
    (at / sides).floor().to_array().map(|index| index as i64)
}

pub(super) fn corner_of(cell: Cell, side: f64) -> DVec3 {
    DVec3::from(cell.map(|index| index as f64)) * side
}

/// One value for the points in each cell of a grid, in the order of the cells. An infinite side makes columns.
pub(super) fn binned<T>(points: &[DVec3], sides: DVec3, mut value: impl FnMut(Cell, &[DVec3]) -> T) -> Vec<T> {
    let mut keyed: Vec<(Cell, usize)> = points.iter().map(|&at| cell_of(at, sides)).zip(0..).collect();
    keyed.sort_unstable();
    let mut members = Vec::new();
    let each = |cell: &[(Cell, usize)]| {
        members.clear();
        members.extend(cell.iter().map(|&(_, index)| points[index]));
        value(cell[0].0, &members)
    };
    keyed.chunk_by(|a, b| a.0 == b.0).map(each).collect()
}

pub(super) fn mean(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// The least side, from `least` up, at which at most `most` cells hold points, and few hold only one. `shape` is a
/// cell's sides for a side of 1.
pub(super) fn cell_side(points: &[DVec3], shape: DVec3, least: f64, most: usize) -> f64 {
    /// Points to a cell, on average.
    const FILLED: f64 = 1.5;
    const LEAST_GROWTH: f64 = 1.3;
    let (mut side, most) = (least, (points.len() as f64 / FILLED).min(most as f64));
    // Points about a corner lie in eight cells, however large those are.
    while let excess @ 1.0.. = binned(points, shape * side, |_, _| ()).len() as f64 / most.max(9.0) {
        side *= excess.sqrt().max(LEAST_GROWTH);
    }
    side
}
