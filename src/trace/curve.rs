//! A diffusion curve: a Bézier spline with a colour on each side, and a blur (Bousseau 2009, 3.2.1).
//!
//! Departure: the two colours and the blur share their control points.

use crate::geo::knots;
use glam::{Mat2, Vec2, Vec3};

/// Pixels by which a spline may miss the points that it is fitted to.
const TOLERANCE: f64 = 0.6;
/// Pixels between the points of a flattened curve, at the most.
const FLATNESS: f32 = 0.7;

/// The four control points of a cubic.
pub(super) type Cubic = [Vec2; 4];

/// A control point of the colours and the blur. Left and right are those of one who walks the curve on the picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    /// Of the curve's length.
    pub share: f32,
    pub left: Vec3,
    pub right: Vec3,
    /// In pixels.
    pub blur: f32,
}

impl Stop {
    /// On the straight course from this stop to another.
    pub fn toward(&self, next: &Self, share: f32) -> Self {
        let part = ((share - self.share) / (next.share - self.share).max(f32::EPSILON)).clamp(0.0, 1.0);
        let (left, right) = (self.left.lerp(next.left, part), self.right.lerp(next.right, part));
        Self { share, left, right, blur: self.blur + (next.blur - self.blur) * part }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub(super) spline: Vec<Cubic>,
    /// Two or more, from 0 to 1.
    pub(super) stops: Vec<Stop>,
    /// The mean of its edge's, from 0 to 1. The picture's frame, which is no edge, has 0.
    pub lifetime: f32,
}

fn bernstein(t: f32) -> [f32; 4] {
    let rest = 1.0 - t;
    [rest.powi(3), 3.0 * t * rest * rest, 3.0 * t * t * rest, t.powi(3)]
}

fn point(cubic: &Cubic, t: f32) -> Vec2 {
    cubic.iter().zip(bernstein(t)).map(|(control, weight)| control * weight).sum()
}

/// The share of a line's length at which each of its points lies.
pub(super) fn shares(points: &[Vec2]) -> Vec<f32> {
    let mut lengths = vec![0.0];
    points.windows(2).for_each(|ends| lengths.push(lengths[lengths.len() - 1] + ends[0].distance(ends[1])));
    let whole = lengths[lengths.len() - 1].max(f32::EPSILON);
    lengths.into_iter().map(|length| length / whole).collect()
}

/// The least-squares cubic through the first and the last of some points.
fn fitted(points: &[Vec2]) -> Cubic {
    /// Pulls toward a straight line, which decides it where the points are too few.
    const STRAIGHTENING: f32 = 0.01;
    let (first, last) = (points[0], points[points.len() - 1]);
    let straight: Cubic = std::array::from_fn(|index| first.lerp(last, index as f32 / 3.0));
    let (mut normal, mut wanted) = (Mat2::IDENTITY * STRAIGHTENING, Mat2::ZERO);
    for (own, t) in points.iter().zip(shares(points)) {
        let [_, near, far, _] = bernstein(t);
        let (weights, off) = (Vec2::new(near, far), own - point(&straight, t));
        normal += Mat2::from_cols(weights * near, weights * far);
        wanted += Mat2::from_cols(off * near, off * far);
    }
    let moves = wanted * normal.inverse();
    [first, straight[1] + moves.x_axis, straight[2] + moves.y_axis, last]
}

/// Cubics along two or more points. Each is split at its worst point until it fits.
pub(super) fn spline(points: &[Vec2]) -> Vec<Cubic> {
    let strays = |first: usize, last: usize| {
        let span = &points[first..=last];
        let cubic = fitted(span);
        span.iter().zip(shares(span)).skip(1).map(move |(own, t)| f64::from(own.distance(point(&cubic, t))))
    };
    knots(points.len(), TOLERANCE, strays).windows(2).map(|ends| fitted(&points[ends[0]..=ends[1]])).collect()
}

impl Curve {
    /// Points along it, less than a pixel apart.
    pub fn flattened(&self) -> Vec<Vec2> {
        let along = |cubic: &Cubic| {
            let (cubic, hull) = (*cubic, cubic.windows(2).map(|ends| ends[0].distance(ends[1])).sum::<f32>());
            let steps = (hull / FLATNESS).ceil().max(1.0) as usize;
            (1..=steps).map(move |step| point(&cubic, step as f32 / steps as f32))
        };
        self.spline.first().map(|cubic| cubic[0]).into_iter().chain(self.spline.iter().flat_map(along)).collect()
    }

    pub(super) fn stop(&self, share: f32) -> Stop {
        let next = self.stops.partition_point(|stop| stop.share < share).clamp(1, self.stops.len() - 1);
        self.stops[next - 1].toward(&self.stops[next], share)
    }

    /// The mean of its control points' blurs, in pixels.
    pub fn blur(&self) -> f32 {
        self.stops.iter().map(|stop| stop.blur).sum::<f32>() / self.stops.len() as f32
    }
}
