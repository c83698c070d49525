//! Triangles through a scan whose points have no normals.
//!
//! Departure: the paper meshes its field by an advancing front. Here a grid is cut by surface nets (Gibson 1998). The
//! field has no sign, so an edge of the grid is crossed where the ways to the surface from its two ends point against
//! each other. Only corners near points are tried, since the field has false zeros far from them.

use super::map_all;
use super::neighbours::{Cell, Neighbours, binned, cell_of, cell_side, corner_of, mean};
use super::sphere::{Sample, Sphere, normal_of};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// The least side of a cell, and the most cells that hold points.
const FINEST: f64 = 0.02;
const MOST_SAMPLES: usize = 40_000;
/// Neighbours in a fit.
const NEIGHBOURS: usize = 18;
/// Cells from the nearest point beyond which there is no surface, so that a hole in the scan stays one.
const REACH: f64 = 1.2;

pub(crate) struct Mesh {
    /// Each with a normal of either sign, and the index of a point near it.
    pub vertices: Vec<(DVec3, DVec3, usize)>,
    pub triangles: Vec<[usize; 3]>,
}

fn moved(mut cell: Cell, axis: usize, by: i64) -> Cell {
    cell[axis % 3] += by;
    cell
}

pub(crate) fn mesh(points: &[DVec3]) -> Mesh {
    let side = cell_side(points, DVec3::ONE, FINEST, MOST_SAMPLES);
    let thinned = binned(points, DVec3::splat(side), |_, points| mean(points));
    let neighbours = Neighbours::new(thinned.iter().copied());
    let samples = map_all(&thinned, |&at| {
        let near = neighbours.nearest(at, NEIGHBOURS);
        let normal = normal_of(near.iter().map(|&(index, weight)| (thinned[index], weight)), false);
        Sample { at, normal: normal.unwrap_or(DVec3::Z) }
    });

    let mut corners: BTreeSet<Cell> = BTreeSet::new();
    for &at in &thinned {
        let [x, y, z] = cell_of(at + side / 2.0, DVec3::splat(side));
        corners.extend((0..27).map(|index| [x + index % 3 - 1, y + index / 3 % 3 - 1, z + index / 9 - 1]));
    }
    let corners: Vec<Cell> = corners.into_iter().collect();
    // The signed distance at each corner, and the normal that gives it its sign.
    let fields = map_all(&corners, |&corner| {
        let at = corner_of(corner, side);
        let (nearest, _) = neighbours.by_distance(at).next()?;
        // Weights round a place off the surface would reach too far along it.
        let foot = at - samples[nearest].normal * samples[nearest].normal.dot(at - thinned[nearest]);
        let near = neighbours.nearest(foot, NEIGHBOURS);
        let sphere = Sphere::fit(near.iter().map(|&(index, weight)| (samples[index], weight)))?;
        let normal = sphere.gradient(at).try_normalize()?;
        Some((normal.dot(at - sphere.project(at)?), normal))
    });
    let field = |corner: Cell| fields[corners.binary_search(&corner).ok()?];

    let (mut crossings, mut quads) = (BTreeMap::<Cell, Vec<(DVec3, DVec3)>>::new(), Vec::new());
    for (&corner, axis) in corners.iter().flat_map(|corner| (0..3).map(move |axis| (corner, axis))) {
        let Some(((own, normal), (other, other_normal))) = field(corner).zip(field(moved(corner, axis, 1))) else {
            continue;
        };
        let other = other * normal.dot(other_normal).signum();
        if (own < 0.0) == (other < 0.0) || (own - other).abs() > 2.0 * side {
            continue;
        }
        let at = corner_of(corner, side) + DVec3::AXES[axis] * side * own / (own - other);
        if neighbours.by_distance(at).next().is_some_and(|(_, distance)| distance < REACH * side) {
            let cells =
                [(0, 0), (-1, 0), (-1, -1), (0, -1)].map(|(a, b)| moved(moved(corner, axis + 1, a), axis + 2, b));
            cells.iter().for_each(|&cell| crossings.entry(cell).or_default().push((at, normal)));
            quads.push(cells);
        }
    }

    let sources: BTreeMap<Cell, usize> = points.iter().map(|&at| cell_of(at, DVec3::splat(side))).zip(0..).collect();
    let vertex = |found: &Vec<(DVec3, DVec3)>| {
        let at = found.iter().map(|crossing| crossing.0).sum::<DVec3>() / found.len() as f64;
        let nearest = neighbours.by_distance(at).next().map(|(index, _)| cell_of(thinned[index], DVec3::splat(side)));
        (at, found[0].1, nearest.and_then(|cell| sources.get(&cell).copied()).unwrap_or(0))
    };
    let numbers: BTreeMap<Cell, usize> = crossings.keys().copied().zip(0..).collect();
    let halves = |quad: [Cell; 4]| {
        let [a, b, c, d] = quad.map(|cell| numbers[&cell]);
        [[a, b, c], [a, c, d]]
    };
    Mesh { vertices: crossings.values().map(vertex).collect(), triangles: quads.into_iter().flat_map(halves).collect() }
}
