//! Units, coordinate systems, and the site's local frame.

mod columns;
mod crs;
mod frame;
mod incline;
mod shift;
mod units;

pub(crate) use columns::{Column, Heading, PlaceColumns};
pub(crate) use crs::Crs;
pub(crate) use frame::{Entry, LocalFrame};
pub(crate) use incline::Incline;
pub(crate) use shift::Shift;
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

/// The middle of some places, coordinate by coordinate.
pub(crate) fn median_place(places: &[DVec2]) -> Option<DVec2> {
    let axis = |axis: usize| median(places.iter().map(|place| place[axis]).filter(|value| value.is_finite()));
    Some(DVec2::new(axis(0)?, axis(1)?))
}

/// Whether places are longitudes and latitudes by their look: within the bounds of degrees, away from zero, and
/// `spacing` apart, which as a length would be too short for any street.
pub(crate) fn look_like_degrees(places: &[DVec2], spacing: f64) -> bool {
    /// In degrees this is 2 km, and in metres 2 cm.
    const WIDEST_SPACING: f64 = 0.02;
    let in_bounds = |at: &DVec2| at.x.abs() <= 180.0 && at.y.abs() <= 90.0;
    median_place(places).is_some_and(|middle| in_bounds(&middle) && middle.length() > 1.0)
        && spacing > 0.0
        && spacing < WIDEST_SPACING
}

/// Of `count` points, the indices of those that must stay (Douglas and Peucker). `strays` says how far each point between
/// two indices is off the course that those two give.
pub(crate) fn knots<I: Iterator<Item = f64>>(
    count: usize,
    tolerance: f64,
    strays: impl Fn(usize, usize) -> I,
) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..count.min(1)).collect();
    let mut spans = if count > 1 { vec![(0, count - 1)] } else { Vec::new() };
    while let Some((first, last)) = spans.pop() {
        let farthest = (first + 1..last).zip(strays(first, last)).max_by(|a, b| a.1.total_cmp(&b.1));
        match farthest.filter(|(_, stray)| *stray > tolerance) {
            Some((farthest, _)) => spans.extend([(farthest, last), (first, farthest)]),
            None => kept.push(last),
        }
    }
    kept
}

/// A line without the points that lie within `tolerance` of a straighter course.
pub(crate) fn thinned(line: &[DVec3], tolerance: f64) -> Vec<DVec3> {
    let solid = |index: usize| line[index].map(|value| if value.is_nan() { 0.0 } else { value });
    let strays = |first: usize, last: usize| {
        (first + 1..last).map(move |index| segment_distance(solid(index), solid(first), solid(last)))
    };
    knots(line.len(), tolerance, strays).into_iter().map(|index| line[index]).collect()
}

/// The middle one of some numbers.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
