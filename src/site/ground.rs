//! The street's surface: a plane, surveyed triangles, or a grid.

use super::Grid;
use crate::geo::{Incline, nearest_fraction, sides};
use glam::{DVec2, DVec3};
use rstar::{AABB, RTree};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Ground {
    Plane(Incline),
    /// Beyond its border it goes on at the height of the nearest point.
    Surface(Arc<RTree<Facet>>),
    Grid(Grid),
}

#[derive(Debug)]
pub(crate) struct Facet([DVec3; 3]);

impl Facet {
    /// Its point that is nearest in plan.
    fn nearest(&self, at: DVec2) -> DVec3 {
        let [a, b, c] = self.0;
        let area = |from: DVec3, to: DVec3| (from.truncate() - at).perp_dot(to.truncate() - at);
        let weights = DVec3::new(area(b, c), area(c, a), area(a, b));
        let weights = weights / weights.element_sum();
        if weights.cmpge(DVec3::ZERO).all() && weights.is_finite() {
            return at.extend(weights.dot(DVec3::new(a.z, b.z, c.z)));
        }
        let on_side =
            |(a, b): (DVec3, DVec3)| a.lerp(b, nearest_fraction(at.extend(0.0), a.with_z(0.0), b.with_z(0.0)));
        sides(&self.0)
            .map(on_side)
            .min_by(|a, b| a.truncate().distance(at).total_cmp(&b.truncate().distance(at)))
            .unwrap_or(a)
    }
}

impl rstar::RTreeObject for Facet {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        let (low, high) = crate::geo::bounds(self.0.map(DVec3::truncate));
        AABB::from_corners(low.into(), high.into())
    }
}

impl rstar::PointDistance for Facet {
    fn distance_2(&self, at: &[f64; 2]) -> f64 {
        self.nearest((*at).into()).truncate().distance_squared((*at).into())
    }
}

impl Default for Ground {
    fn default() -> Self {
        Self::Plane(Incline::default())
    }
}

impl Ground {
    pub(crate) fn of_triangles(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        Self::Surface(Arc::new(RTree::bulk_load(triangles.map(Facet).collect())))
    }

    /// Through one or more spot heights, by their Delaunay triangles, or from one to the next if they lie on a line.
    pub(crate) fn through(points: &[DVec3]) -> Self {
        if points.iter().all(|point| (point.z - points[0].z).abs() < 1e-3) {
            return Self::Plane(Incline::level(points[0].z));
        }
        let mesh = delaunator::triangulate(
            &points.iter().map(|point| delaunator::Point { x: point.x, y: point.y }).collect::<Vec<_>>(),
        );
        let faces = mesh.triangles.as_chunks::<3>().0.iter().copied();
        let border = mesh.hull.windows(2).map(|ends| [ends[0], ends[1], ends[1]]).chain([[0; 3]]);
        Self::of_triangles(faces.chain(border).map(|corners| corners.map(|index| points[index])))
    }

    pub(crate) fn height(&self, at: DVec2) -> f64 {
        match self {
            Self::Plane(plane) => plane.height(at),
            Self::Surface(facets) => facets.nearest_neighbor(at.into()).map_or(0.0, |facet| facet.nearest(at).z),
            Self::Grid(grid) => grid.height(at),
        }
    }

    /// The same ground, with its heights counted from `datum`.
    pub(crate) fn lowered(&self, datum: f64) -> Self {
        match self {
            Self::Plane(plane) => Self::Plane(Incline { point: plane.point - DVec3::Z * datum, ..*plane }),
            Self::Surface(facets) => {
                Self::of_triangles(facets.iter().map(|facet| facet.0.map(|corner| corner - DVec3::Z * datum)))
            }
            Self::Grid(grid) => Self::Grid(Grid { datum: grid.datum + datum, ..grid.clone() }),
        }
    }

    /// The point `depth` metres below the ground.
    pub(crate) fn below(&self, at: DVec2, depth: f64) -> DVec3 {
        at.extend(self.height(at) - depth)
    }

    /// How far a point lies below the ground.
    pub(crate) fn depth(&self, point: DVec3) -> f64 {
        self.height(point.truncate()) - point.z
    }

    /// Whether straight lines drawn on it stay straight.
    pub(crate) fn is_plane(&self) -> bool {
        matches!(self, Self::Plane(_))
    }

    /// A path with enough points between its own to keep its depth all along.
    pub(crate) fn draped(&self, path: &[DVec3]) -> Vec<DVec3> {
        if self.is_plane() {
            return path.into();
        }
        let between = |ends: &[DVec3]| {
            let (a, b, depths) = (ends[0], ends[1], [self.depth(ends[0]), self.depth(ends[1])]);
            let steps = ((b - a).truncate().length() / 2.0).ceil().clamp(1.0, 200.0);
            let shares = (0..steps as usize).map(move |step| step as f64 / steps);
            shares
                .map(move |share| self.below(a.lerp(b, share).truncate(), depths[0] + (depths[1] - depths[0]) * share))
        };
        path.windows(2).flat_map(between).chain(path.last().copied()).collect()
    }

    /// Where a ray first crosses the ground, from above or below. `direction` is a unit vector.
    pub(crate) fn hit(&self, from: DVec3, direction: DVec3) -> Option<DVec3> {
        let start = self.depth(from);
        if let Self::Plane(plane) = self {
            let distance = start / (direction.z - plane.slope.dot(direction.truncate()));
            return (distance.is_finite() && distance >= 0.0).then(|| from + direction * distance);
        }
        let clear = |distance: f64| self.depth(from + direction * distance) * start.signum();
        let (mut near, mut far) = (0.0, 0.0);
        while let gap @ 1e-9.. = clear(far) {
            (near, far) = (far, Some(far + gap.max(0.1 + 0.005 * far)).filter(|&far| far < 5000.0)?);
        }
        for _ in 0..24 {
            let middle = near.midpoint(far);
            *(if clear(middle) > 0.0 { &mut near } else { &mut far }) = middle;
        }
        Some(from + direction * far)
    }
}
