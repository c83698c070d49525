//! How well a camera explains the straight edges of a street.
//!
//! Three things count for a camera: segments that stand upright, vanishing points that lie on its horizon, and pairs
//! of those that are at right angles. Each is weighed against its being chance, so a roof, a shadow or a skew junction
//! costs nothing. Level lines may run any way: the "Atlanta world" of Schindler and Dellaert (2004).

use super::segments::{self, Segment};
use super::vanishing::{self, Vanishing};
use super::view::View;
use crate::picture::Frame;
use glam::DVec3;

/// The cosine of the steepest lean in the picture, 40 degrees, of a segment that may be upright.
const STEEPEST_LEAN: f64 = 0.77;
/// The odds for a segment that points exactly up, times its sigma in radians. About a fifth of steep segments are
/// upright, and the rest spread over a radian.
const UPRIGHT_ODDS: f64 = 0.1;
/// Nats from which more uprights add less and less, since the edges of one building lean together.
const AMPLE_UPRIGHTS: f64 = 8.0;
/// Picture sides from the middle within which a point above is not the zenith, for a camera that shows the ground.
const NEAREST_ZENITH: f64 = 1.5;
/// Radians by which a road or a wall is off level.
const SLOPE: f64 = 0.012;
/// The highest odds that the strongest vanishing point is of level lines. Each next one may have a share of that.
const LEVEL_ODDS: f64 = 80.0;
/// That share: weaker points are more often of roofs, shadows or bends.
const WEAKER_SHARE: f64 = 0.3;
/// Nats of strength that multiply the odds of a point by e. It is over 1 since edges come in like groups.
const STRENGTH_SCALE: f64 = 2.5;
/// The breadth, in picture sides, from which a point counts in full. A narrower band of segments may be one curve.
const AMPLE_BREADTH: f64 = 0.15;
/// How many times more often chance puts a point near the horizon far to one side, where flattened clutter points.
const SIDEWAYS_CHANCE: f64 = 4.0;
/// Radians by which a corner that is meant to be square is not, or seems not to be through the lens.
const SKEW: f64 = 0.03;
/// The odds that two level directions are meant to be square.
const SQUARE_ODDS: f64 = 0.5;

/// The evidence of a picture's straight edges.
#[derive(Debug, Default)]
pub(super) struct Lines {
    steep: Vec<Segment>,
    /// Each point, with the odds that it is of level lines.
    points: Vec<(Vanishing, f64)>,
}

/// A vanishing point as a direction in a camera's axes.
struct Direction {
    way: DVec3,
    errors: [DVec3; 2],
    /// How much closer together this lens brings directions than a usual one, so that more agree by chance.
    crowding: f64,
}

impl Direction {
    fn new(vanishing: &Vanishing, view: &View) -> Self {
        let scale = DVec3::new(1.0, 1.0, view.focal);
        let way = (vanishing.point + vanishing.drift * view.bulge) * scale;
        let length = way.length();
        Self { way: way / length, errors: vanishing.errors.map(|error| error * scale / length), crowding: length }
    }

    /// The variance of its dot product with a unit vector.
    fn variance(&self, other: DVec3) -> f64 {
        self.errors.iter().map(|error| error.dot(other).powi(2)).sum()
    }
}

impl Lines {
    pub fn find(picture: &Frame) -> Self {
        let mut segments = segments::find(picture);
        let points = vanishing::find(&segments).into_iter().zip(0..).map(|(point, rank)| {
            let odds = (point.strength / STRENGTH_SCALE).exp_m1().min(LEVEL_ODDS * WEAKER_SHARE.powi(rank));
            let odds = odds * (point.breadth / AMPLE_BREADTH).powi(2).min(1.0);
            let odds = odds / (1.0 + SIDEWAYS_CHANCE * point.point.x.powi(2));
            (point, odds)
        });
        let points: Vec<_> = points.collect();
        segments.retain(|segment| segment.along.y.abs() >= STEEPEST_LEAN);
        if let Some((strongest, _)) = points.first().filter(|(point, _)| is_ahead(point)) {
            segments.retain(|segment| !strongest.holds(segment));
        }
        Self { steep: segments, points }
    }

    /// Whether the segments meet nowhere more than they would by chance.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The logarithm of a camera's likelihood, up to a constant.
    pub fn score(&self, view: &View) -> f64 {
        if self.is_empty() { 0.0 } else { self.uprights(view) + self.levels(view) }
    }

    fn uprights(&self, view: &View) -> f64 {
        // No odds exceed 20, so the product of all segments could overflow, but that of a batch cannot.
        const BATCH: usize = 64;
        let odds = |segment: &Segment| {
            let segment = segment.straightened(view.bulge);
            UPRIGHT_ODDS * segment.trust / segment.sigma * bell(segment.misfit(view.upward(segment.middle)))
        };
        let batch = |segments: &[Segment]| segments.iter().map(|segment| 1.0 + odds(segment)).product::<f64>().ln();
        AMPLE_UPRIGHTS * (self.steep.chunks(BATCH).map(batch).sum::<f64>() / AMPLE_UPRIGHTS).ln_1p()
    }

    fn levels(&self, view: &View) -> f64 {
        let mut likelihood = 1.0;
        // Right angles are added and not multiplied, since several points may be of one wall.
        let mut square = 0.0;
        let mut earlier: Vec<(Direction, f64)> = Vec::with_capacity(self.points.len());
        for (point, prior) in &self.points {
            let direction = Direction::new(point, view);
            let odds = prior / direction.crowding
                * density(direction.way.dot(view.up), direction.variance(view.up) + SLOPE * SLOPE);
            likelihood *= 1.0 + odds;
            let belief = odds / (1.0 + odds);
            for (other, other_belief) in &earlier {
                let variance = direction.variance(other.way) + other.variance(direction.way) + SKEW * SKEW;
                square += belief * other_belief * density(direction.way.dot(other.way), variance);
            }
            earlier.push((direction, belief));
        }
        (likelihood * (1.0 + SQUARE_ODDS * square)).ln()
    }
}

/// Whether a point is the far end of a road, whose steep edges must not be taken for uprights.
fn is_ahead(vanishing: &Vanishing) -> bool {
    let place = vanishing.point.truncate() / vanishing.point.z;
    place.y < 0.0 && place.length() < NEAREST_ZENITH
}

/// Student's curve with 7 degrees of freedom, of a squared error in variances: a Gaussian with longer tails.
pub(super) fn bell(misfit: f64) -> f64 {
    (1.0 + misfit / 7.0).powi(-4)
}

fn density(error: f64, variance: f64) -> f64 {
    bell(error * error / variance) / (std::f64::consts::TAU * variance).sqrt()
}
