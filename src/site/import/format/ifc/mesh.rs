//! The pipe that a mesh is a picture of.
//!
//! A pipe's walls face away from its axis, so the axis is the direction that the faces point along least. The mesh is
//! then cut across that direction in many places; each cut gives a point of the centreline, and a size.

use super::shape::Tube;
use crate::geo::{bounds, median, sides, thinned};
use glam::{DVec2, DVec3};
use nalgebra::{Matrix3, Vector3};

const CUTS: usize = 32;
/// How far the centreline may stray from the cuts' middles, as a share of the pipe's size.
const STRAY: f64 = 0.05;
/// A round section reaches 1 from its middle, in its own half-sizes, and the corner of a box √2.
const ROUNDEST_BOX: f64 = 1.25;

fn direction(triangles: &[[DVec3; 3]]) -> Option<DVec3> {
    let mut facing = Matrix3::zeros();
    for [a, b, c] in triangles {
        let normal = Vector3::from((*b - *a).cross(*c - *a).to_array());
        facing += normal * normal.transpose() / normal.norm().max(f64::MIN_POSITIVE);
    }
    /// The solver would not end on numbers that have overflowed.
    const MOST_STEPS: usize = 200;
    let eigen = facing.try_symmetric_eigen(f64::EPSILON, MOST_STEPS)?;
    let least = eigen.eigenvectors.column(eigen.eigenvalues.imin());
    DVec3::new(least[0], least[1], least[2]).try_normalize()
}

/// The tube, and how far the mesh may reach beyond it.
pub(super) fn tube(triangles: &[[DVec3; 3]]) -> Option<(Tube, f64)> {
    let (origin, along) = (triangles.first()?[0], direction(triangles)?);
    let across = along.cross(DVec3::Z).normalize_or(DVec3::X);
    let up = across.cross(along);
    let turned =
        |point: DVec3| DVec3::new((point - origin).dot(across), (point - origin).dot(up), (point - origin).dot(along));
    let triangles: Vec<[DVec3; 3]> = triangles.iter().map(|triangle| triangle.map(turned)).collect();
    let (first, last) = bounds(triangles.iter().flatten().map(|point| DVec2::splat(point.z)));

    let (mut path, mut sizes, mut reaches) = (Vec::new(), Vec::new(), Vec::new());
    for cut in 0..=CUTS {
        let share = cut as f64 / CUTS as f64;
        // A cut at the very end would touch only one corner.
        let at = first.x + (last.x - first.x) * share.clamp(0.01, 0.99);
        let crossing =
            |(a, b): (DVec3, DVec3)| ((a.z < at) != (b.z < at)).then(|| a.lerp(b, (at - a.z) / (b.z - a.z)).truncate());
        let outline: Vec<DVec2> = triangles.iter().flat_map(|triangle| sides(triangle).filter_map(crossing)).collect();
        if outline.is_empty() {
            continue;
        }
        let (low, high) = bounds(outline.iter().copied());
        let middle = low.midpoint(high);
        path.push(origin + across * middle.x + up * middle.y + along * (first.x + (last.x - first.x) * share));
        sizes.push(high - low);
        reaches.push(outline.iter().map(|point| ((*point - middle) / (high - middle)).length()).fold(0.0, f64::max));
    }
    let size = DVec2::new(median(sizes.iter().map(|size| size.x))?, median(sizes.iter().map(|size| size.y))?);
    let beyond = sizes.iter().map(|own| (*own - size).max_element() / 2.0).fold(0.0, f64::max);
    Some((
        Tube { path: thinned(&path, STRAY * size.max_element()), size, round: median(reaches)? < ROUNDEST_BOX },
        beyond,
    ))
}
