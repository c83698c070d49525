//! The street's surface.

use glam::{DVec2, DVec3};

/// The height of the ground: a plane.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ground {
    /// The height at the origin.
    pub level: f64,
    /// Rise per metre along x and y.
    pub slope: DVec2,
}

impl Ground {
    pub(crate) fn height(&self, at: DVec2) -> f64 {
        self.level + self.slope.dot(at)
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
        true
    }

    /// Where a ray first crosses the ground, from above or below.
    pub(crate) fn hit(&self, from: DVec3, direction: DVec3) -> Option<DVec3> {
        let distance = self.depth(from) / (direction.z - self.slope.dot(direction.truncate()));
        (distance.is_finite() && distance >= 0.0).then(|| from + direction * distance)
    }
}
