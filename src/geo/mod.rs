//! Units, coordinate systems, and the site's local frame.

mod crs;
mod frame;
mod incline;
mod units;

pub(crate) use crs::Crs;
pub(crate) use frame::LocalFrame;
pub(crate) use incline::Incline;
pub(crate) use units::{Length, Unit, Units};

use glam::{DVec2, DVec3};

/// How far along the segment from `a` to `b`, from 0 to 1, its nearest point to `point` lies.
pub(crate) fn nearest_fraction(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    ((point - a).dot(b - a) / a.distance_squared(b).max(1e-18)).clamp(0.0, 1.0)
}

/// The distance from a point to a segment.
pub(crate) fn segment_distance(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    point.distance(a.lerp(b, nearest_fraction(point, a, b)))
}

/// The sides of a polygon, the closing one too.
pub(crate) fn sides<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The distance to a polygon of any shape; 0 inside it.
pub(crate) fn polygon_distance(at: DVec2, polygon: &[DVec2]) -> f64 {
    let crosses =
        |(a, b): &(DVec2, DVec2)| (a.y > at.y) != (b.y > at.y) && ((*b - *a).perp_dot(at - *a) > 0.0) == (b.y > a.y);
    if sides(polygon).filter(crosses).count() % 2 == 1 {
        return 0.0;
    }
    sides(polygon).map(|(a, b)| segment_distance(at.extend(0.0), a.extend(0.0), b.extend(0.0))).fold(f64::MAX, f64::min)
}

/// The lowest and the highest corner of the box round some points.
pub(crate) fn bounds(points: impl IntoIterator<Item = DVec2>) -> (DVec2, DVec2) {
    points.into_iter().fold((DVec2::MAX, DVec2::MIN), |(low, high), point| (low.min(point), high.max(point)))
}

/// The middle one of some numbers.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
