//! What lies under the street, in local metres.

mod ground;
mod model;
mod pipe;
mod utility;

pub(crate) use ground::Ground;
pub(crate) use model::{Model, ModelSettings, Part, Vertex};
pub(crate) use pipe::{Pipe, PipeSettings};
pub(crate) use utility::Utility;

/// Everything that the scene places in the ground.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    pub ground: Ground,
    pub pipes: Vec<Pipe>,
    pub models: Vec<Model>,
}

/// How far along the segment from `a` to `b`, from 0 to 1, its nearest point to `point` lies.
pub(crate) fn nearest_fraction(point: glam::DVec3, a: glam::DVec3, b: glam::DVec3) -> f64 {
    ((point - a).dot(b - a) / a.distance_squared(b).max(1e-18)).clamp(0.0, 1.0)
}

/// The distance from a point to a segment.
pub(crate) fn segment_distance(point: glam::DVec3, a: glam::DVec3, b: glam::DVec3) -> f64 {
    point.distance(a.lerp(b, nearest_fraction(point, a, b)))
}
