//! How far a camera has moved between two pictures that may have been taken in different light.
//!
//! Edges are compared by their direction alone, which light does not change: first on a small copy, then on
//! ever larger ones. This is orientation correlation, but searched directly and not through a Fourier transform. A
//! parabola through the peak gives the fraction of a pixel.

use crate::picture::{Plane, Rect, Size, around};
use glam::{IVec2, Vec2};

/// The squared slope, in steps over two cells, at which an edge counts half, so that noise counts little.
const FAINT_SLOPE_SQUARED: f32 = 60.0;
/// Cells along the shorter side of the first copy, at most about: few enough to try every shift.
const COARSEST_SIDE: usize = 80;
/// The first search reaches one part in this many of the shorter side, so that most of the picture overlaps.
const FIRST_REACH_DIVISOR: i32 = 3;
/// Cells that each later search reaches, which covers the error of the one before.
const LATER_REACH: i32 = 3;
/// Cells that are looked at in each copy, about, which bounds the cost.
const MOST_POINTS: usize = 8000;
/// The length, out of 1, that an edge needs to be worth comparing.
const LEAST_EDGE: f32 = 0.2;
/// Edges below which a picture is too plain to say anything.
const FEWEST_POINTS: usize = 40;
/// The share of a perfect match that counts as one. It is low, since light and traffic change many edges.
const LEAST_MATCH: f32 = 0.15;
/// The least bend of the parabola, so that a flat peak does not divide by zero.
const LEAST_BEND: f32 = 1e-6;

/// Each edge as a vector of twice its angle, so that its sign does not count, and of length near 1.
fn edges(luma: &Plane<u8>, factor: usize) -> Plane<Vec2> {
    let mut small = Plane::new(luma.size().reduced(factor));
    luma.reduce(Rect::whole(luma.size()), (factor, factor), &mut Vec::new(), &mut small);
    Plane::from_fn(small.size(), |x, y| {
        let slope = Vec2::new(
            small.at(x + 1, y) - small.at(x.saturating_sub(1), y),
            small.at(x, y + 1) - small.at(x, y.saturating_sub(1)),
        );
        slope.rotate(slope) / (slope.length_squared() + FAINT_SLOPE_SQUARED)
    })
}

/// Where the content of `before` lies in `after`, in pixels, or nothing if the two do not match anywhere.
pub(crate) fn displacement(before: &Plane<u8>, after: &Plane<u8>) -> Option<Vec2> {
    search(before, after, i32::MAX)
}

/// The same, for pictures that are expected to lie on each other. It is a hundred times as quick.
pub(super) fn slight_displacement(before: &Plane<u8>, after: &Plane<u8>) -> Option<Vec2> {
    search(before, after, LATER_REACH)
}

/// Whether a picture has too few edges to tell where it lies.
pub(super) fn is_plain(luma: &Plane<u8>) -> bool {
    points(&edges(luma, factors(luma.size()).0)).len() < FEWEST_POINTS
}

/// Pixels to a cell in the first copy and in the last.
fn factors(size: Size) -> (usize, usize) {
    let finest = (size.scale() as usize).max(1);
    (finest * (size.width.min(size.height) / finest / COARSEST_SIDE).max(1).next_power_of_two(), finest)
}

/// The edges that are worth comparing, with their cells.
fn points(edges: &Plane<Vec2>) -> Vec<(IVec2, Vec2)> {
    let (width, area) = (edges.size().width, edges.size().area());
    // An odd step does not keep to the same columns of an even width.
    let cells = (0..area).step_by((area / MOST_POINTS) | 1).map(|at| (at % width, at / width));
    let points = cells.map(|(x, y)| (IVec2::new(x as i32, y as i32), edges.at(x, y)));
    points.filter(|(_, edge)| edge.length() > LEAST_EDGE).collect()
}

/// `farthest` is in cells of the first copy.
fn search(before: &Plane<u8>, after: &Plane<u8>, farthest: i32) -> Option<Vec2> {
    let size = before.size();
    let (mut factor, finest) = factors(size);
    let (mut best, mut reach) = (IVec2::ZERO, size.width.min(size.height) as i32 / factor as i32 / FIRST_REACH_DIVISOR);
    reach = reach.min(farthest);
    loop {
        let (old, new) = (edges(before, factor), edges(after, factor));
        let (width, height) = (old.size().width as i32, old.size().height as i32);
        let points = points(&old);
        if points.len() < FEWEST_POINTS {
            return Some(best.as_vec2() * factor as f32);
        }
        let likeness = |shift: IVec2| {
            let inside = points
                .iter()
                .map(|(at, edge)| (*at + shift, edge))
                .filter(|(at, _)| at.cmpge(IVec2::ZERO).all() && at.x < width && at.y < height);
            inside.map(|(at, edge)| edge.dot(new.at(at.x as usize, at.y as usize))).sum::<f32>()
        };
        let (found, peak) =
            around(best, reach).map(|shift| (shift, likeness(shift))).max_by(|a, b| a.1.total_cmp(&b.1))?;
        if factor == finest {
            let fraction = |axis: IVec2| {
                let (back, on) = (likeness(found - axis), likeness(found + axis));
                (0.5 * (on - back) / (2.0 * peak - on - back).max(LEAST_BEND)).clamp(-0.5, 0.5)
            };
            let matched = peak > LEAST_MATCH * points.iter().map(|(_, edge)| edge.length_squared()).sum::<f32>();
            return matched
                .then(|| (found.as_vec2() + Vec2::new(fraction(IVec2::X), fraction(IVec2::Y))) * factor as f32);
        }
        (best, reach, factor) = (found * 2, LATER_REACH, factor / 2);
    }
}
