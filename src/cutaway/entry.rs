//! Where pipes enter a chamber: a collar at the wall, and the last stretch of a pipe whose record stops just short.

use super::Triangle;
use super::chamber::CONCRETE;
use super::fitting::{Finish, sleeve};
use super::sweep::{Ring, skin};
use crate::site::{Material, Pipe, Structure};
use glam::{DMat3, DQuat, DVec2, DVec3};

/// Pixels to a metre, by which the dots and stripes of a chamber are spaced.
pub(super) const DOT_PIXELS: f64 = 40.0;
/// Metres. A pipe of the chamber's utility that ends this near, and points at it, is carried on to its wall.
const SHORTFALL: f64 = 0.5;
/// Metres. A pipe whose top is farther under the floor passes beneath the chamber.
const UNDER_FLOOR: f64 = 0.05;
/// The collar's outline, as in [`sleeve`], outward from the wall. It starts inside, since the wall curves away.
const COLLAR: [(f64, f64); 4] = [(-0.6, 1.5), (0.26, 1.5), (0.34, 1.34), (0.35, 1.0)];
/// Metres: the least and the most that a unit of that outline may be.
const COLLAR_SIZE: (f64, f64) = (0.15, 0.4);
/// Mortar is darker than the rings, so that the collar stands out from them.
const COLLAR_TONE: f32 = 0.7;
const SIDES: usize = 24;

/// Adds the collars of a structure. Returns the level of the underside of its lowest pipe, or infinity.
pub(super) fn connect(structure: &Structure, pipes: &[Pipe], triangles: &mut Vec<Triangle>) -> f64 {
    let mut lowest = f64::INFINITY;
    for pipe in pipes {
        let (half, last) = (pipe.profile.height / 2.0, pipe.path.len() - 2);
        let reach = if pipe.utility == structure.utility { SHORTFALL } else { 0.0 };
        for (number, (a, b)) in pipe.segments().enumerate() {
            // Each crossing of the wall is found on the way in, from one end or the other.
            for (from, to, ends) in [(a, b, number == last), (b, a, number == 0)] {
                let (length, inward) = (from.distance(to), (to - from).normalize());
                let most = length + if ends { reach } else { 0.0 };
                let Some(at) = to_wall(structure, from, inward).filter(|at| (0.0..=most).contains(at)) else {
                    continue;
                };
                let wall = from + inward * at;
                if wall.z + half > structure.floor - UNDER_FLOOR && wall.z + half < structure.lid.z {
                    collar(pipe, wall, -inward, at - length, triangles);
                    lowest = lowest.min(wall.z - half);
                }
            }
        }
    }
    lowest
}

/// Metres along a line at which it enters the structure's plan, if it does.
fn to_wall(structure: &Structure, from: DVec3, direction: DVec3) -> Option<f64> {
    // In these units the plan is the unit circle or square.
    let local = |vector: DVec3| {
        DVec2::from_angle(structure.heading.to_radians()).rotate(vector.truncate()) / (structure.size / 2.0)
    };
    let (start, step) = (local(from - structure.lid), local(direction));
    let at = if structure.round {
        let (ahead, pace) = (-start.dot(step), step.length_squared());
        (ahead - (ahead * ahead - pace * (start.length_squared() - 1.0)).sqrt()) / pace
    } else {
        let (one, other) = ((-1.0 - start) / step, (1.0 - start) / step);
        Some(one.min(other).max_element()).filter(|&at| at < one.max(other).min_element())?
    };
    at.is_finite().then_some(at)
}

/// `short` is the metres from the wall out to the pipe's end, and negative if the pipe goes in.
fn collar(pipe: &Pipe, wall: DVec3, outward: DVec3, short: f64, triangles: &mut Vec<Triangle>) {
    let side = DVec3::Z.cross(outward).normalize_or(DVec3::X);
    let ring = Ring {
        center: wall,
        frame: DQuat::from_mat3(&DMat3::from_cols(side, outward.cross(side), outward)),
        scale: 1.0,
        normal: DVec2::X,
        color: CONCRETE * COLLAR_TONE,
        finish: Finish::Concrete,
        along: 0.0,
        assumed: false,
    };
    let (outline, size) = (pipe.profile.outline(SIDES), pipe.diameter().clamp(COLLAR_SIZE.0, COLLAR_SIZE.1));
    skin(&sleeve(ring, &COLLAR, size, pipe.diameter()), &outline, triangles);
    if short > 0.0 {
        let (color, finish) = (pipe.color.linear(), Material::of(pipe).into());
        let stretch = [0.0, short].map(|at| Ring { center: wall + outward * at, color, finish, ..ring });
        skin(&stretch, &outline, triangles);
    }
}
