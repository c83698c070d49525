//! Bidirectional texture advection (Bousseau 2009, 6.2).
//!
//! One layer of pigment is carried forward from the start of a period and one backward from its end, and each counts
//! as it is less distorted and nearer its own end. A second pair, half a period out of phase, evens out the contrast.
//!
//! Departure: there is one period, where the thesis also tries a second, slower one.

use crate::picture::grid::{Grid, Place};
use crate::track::{Trajectories, Way};
use glam::{Mat2, Vec2, Vec4};
use std::f32::consts::{FRAC_PI_2, SQRT_2};

/// Frames between two renewals of a layer.
pub(super) const PERIOD: usize = 16;
/// The distortion that is too much to bear (6.2.3).
const MOST_DISTORTION: f32 = 5.0;

pub(super) struct Advection {
    /// For each phase, the steps to the forward and to the reverse texture coordinates.
    pub phases: [Grid<Vec4>; 2],
    /// For each phase, the weight of the forward layer.
    pub weights: Grid<Vec4>,
}

/// From 0 for a shift or a turn, to 1. `jacobian` is that of the texture coordinates.
pub(super) fn distortion(jacobian: Mat2) -> f32 {
    let green = jacobian.transpose() * jacobian;
    let mean = green.x_axis.x.midpoint(green.y_axis.y);
    let spread = Vec2::new(green.x_axis.x - mean, green.x_axis.y).length();
    // The eigenvalues are the squares of the stretches, and squeezing is as bad as stretching.
    let squares = [mean + spread, mean - spread].map(|own| own.max(own.max(f32::EPSILON).recip()));
    (((squares[0] + squares[1]).sqrt() - SQRT_2) / (MOST_DISTORTION - SQRT_2)).clamp(0.0, 1.0)
}

fn distortion_at(steps: &Grid<Vec2>, at: Place) -> f32 {
    let slope = |right: isize, down: isize| (steps.beside(at, right, down) - steps.beside(at, -right, -down)) / 2.0;
    distortion(Mat2::IDENTITY + Mat2::from_cols(slope(1, 0), slope(0, 1)))
}

/// The forward layer's weight (6.2.4). `age` is the share of the period that has passed.
pub(super) fn forward_weight(forward: f32, reverse: f32, age: f32) -> f32 {
    let (in_time, in_space) = ((FRAC_PI_2 * age).cos().powi(2), (1.0 - (forward - reverse)) / 2.0);
    let (own, other) = (in_time * in_space, (1.0 - in_time) * (1.0 - in_space));
    if own + other > f32::EPSILON { own / (own + other) } else { in_time }
}

/// The steps from each pixel of a frame to where its path is so many frames away, for two counts of frames.
fn followed(paths: &Trajectories, frame: usize, way: Way, counts: [usize; 2]) -> [Grid<Vec2>; 2] {
    let start = |(x, y): Place| Vec2::new(x as f32, y as f32);
    let mut places = Grid::from_fn(paths.size(), |at| (frame, start(at)));
    let mut steps = [(); 2].map(|()| Grid::filled(places.size, Vec2::ZERO));
    for count in 1..=counts[0].max(counts[1]) {
        places.values.iter_mut().for_each(|own| *own = paths.step(*own, way).unwrap_or(*own));
        for (steps, _) in steps.iter_mut().zip(counts).filter(|(_, wanted)| *wanted == count) {
            *steps = Grid::from_fn(places.size, |at| places[at].1 - start(at));
        }
    }
    steps
}

impl Advection {
    /// Steps are given times `span`.
    pub fn of(paths: &Trajectories, frame: usize, span: f32) -> Self {
        let ages = [frame % PERIOD, (frame + PERIOD / 2) % PERIOD];
        let forward = followed(paths, frame, Way::Back, ages);
        let reverse = followed(paths, frame, Way::Ahead, ages.map(|age| PERIOD - age));
        let weight = |phase: usize, at: Place| {
            let age = ages[phase] as f32 / PERIOD as f32;
            forward_weight(distortion_at(&forward[phase], at), distortion_at(&reverse[phase], at), age)
        };
        Self {
            phases: [0, 1].map(|phase| {
                Grid::from_fn(paths.size(), |at| Vec4::from((forward[phase][at], reverse[phase][at])) * span)
            }),
            weights: Grid::from_fn(paths.size(), |at| Vec4::new(weight(0, at), weight(1, at), 0.0, 0.0)),
        }
    }
}
