//! The cameras that the evidence allows, as a cloud of samples.
//!
//! A street often has two readings, and a fit that climbs to one of them would report it as sure. So a cloud is drawn
//! from the prior, and the evidence is let in by degrees: sequential Monte Carlo (Del Moral, Doucet and Jasra 2006),
//! with the moves of differential evolution (ter Braak 2006). The cloud's spread is the uncertainty. The seed is fixed.

use super::estimate::{Estimate, Estimates};
use super::view::View;
use fastrand::Rng;

/// Cameras in the cloud: enough for a reading with a twentieth of the belief to be seen.
const CLOUD: usize = 1000;
/// Stages in which the evidence is let in. Its power grows as the cube of the stage, so the first are gentle.
const STAGES: i32 = 14;
/// Moves of each camera in a stage, which part the copies that resampling made.
const MOVES: usize = 3;
/// The shortest move, as a share of the difference between two cameras: it suits a narrow reading beside a wide one.
const SHORTEST_MOVE: f64 = 0.05;
/// The smallest sigma of a value that is known beforehand, in degrees or as a share, so that it can be divided by.
const SUREST: f64 = 1e-4;

/// The logarithm of the focal length in picture sides: two sigmas reach from 25 to 100 degrees across.
const USUAL_FOCAL: Prior = Prior { middle: 0.0, below: 0.4, above: 0.4 };
/// Degrees of tilt. A camera that is to show the ground seldom looks up.
const USUAL_TILT: Prior = Prior { middle: 2.0, below: 5.0, above: 30.0 };
/// Degrees of roll: cameras are set level by eye.
const USUAL_ROLL: Prior = Prior { middle: 0.0, below: 3.5, above: 3.5 };
/// The logarithm of the height in metres: two sigmas reach from a bonnet to a tower block.
const USUAL_HEIGHT: Prior = Prior { middle: 1.5, below: 0.8, above: 1.0 };
/// The bulge. Phones correct theirs, and a wide street camera draws its corners in by a tenth.
const USUAL_BULGE: Prior = Prior { middle: 0.0, below: 0.02, above: 0.15 };
/// Degrees of tilt that are tried, unless it is known. Outside them a road's far end would pass for the zenith.
const TILTS: std::ops::RangeInclusive<f64> = -20.0..=90.0;

/// The logarithm of the focal length, the tilt, the roll, the logarithm of the height, and the bulge.
type Sample = [f64; 5];

/// A normal distribution with a sigma for each side.
#[derive(Clone, Copy)]
struct Prior {
    middle: f64,
    below: f64,
    above: f64,
}

impl Prior {
    fn of_angle(known: Estimate) -> Self {
        let sigma = known.sigma.max(SUREST);
        Self { middle: known.value, below: sigma, above: sigma }
    }

    fn of_length(known: Estimate, unit: f64) -> Self {
        Self::of_angle(Estimate { value: (known.value / unit).ln(), sigma: known.sigma / known.value })
    }

    fn draw(self, random: &mut Rng) -> f64 {
        let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
        let is_below = random.f64() * (self.below + self.above) < self.below;
        self.middle + normal.abs() * if is_below { -self.below } else { self.above }
    }

    fn score(self, value: f64) -> f64 {
        let sigma = if value < self.middle { self.below } else { self.above };
        -((value - self.middle) / sigma).powi(2) / 2.0
    }
}

/// Cameras, each as likely as the next.
pub(super) struct Posterior {
    cloud: Vec<Sample>,
    /// The picture's longer side, in pixels.
    side: f64,
}

impl Posterior {
    /// `score` is the logarithm of a camera's likelihood.
    pub fn new(known: &Estimates, side: f64, score: impl Fn(&View) -> f64) -> Self {
        let priors = [
            known.focal.map_or(USUAL_FOCAL, |focal| Prior::of_length(focal, side)),
            known.tilt.map_or(USUAL_TILT, Prior::of_angle),
            known.roll.map_or(USUAL_ROLL, Prior::of_angle),
            known.height.map_or(USUAL_HEIGHT, |height| Prior::of_length(height, 1.0)),
            USUAL_BULGE,
        ];
        let prior = |sample: Sample| priors.iter().zip(sample).map(|(prior, value)| prior.score(value)).sum::<f64>();
        let scored = |sample: Sample| {
            let is_tried = known.tilt.is_some() || TILTS.contains(&sample[1]);
            (sample, if is_tried { score(&view(sample)) } else { f64::NEG_INFINITY })
        };
        let mut random = Rng::with_seed(0);
        let mut cloud: Vec<_> = (0..CLOUD).map(|_| scored(priors.map(|prior| prior.draw(&mut random)))).collect();
        let power_at = |stage: i32| (f64::from(stage) / f64::from(STAGES)).powi(3);
        for stage in 1..=STAGES {
            let power = power_at(stage);
            cloud = resampled(&cloud, power - power_at(stage - 1));
            for index in (0..MOVES).flat_map(|_| 0..CLOUD) {
                let (here, old) = cloud[index];
                let (from, to) = (cloud[random.usize(..CLOUD)].0, cloud[random.usize(..CLOUD)].0);
                let reach = SHORTEST_MOVE.powf(random.f64().powi(2));
                let (there, new) = scored(std::array::from_fn(|axis| here[axis] + reach * (to[axis] - from[axis])));
                if random.f64().ln() < power * (new - old) + prior(there) - prior(here) {
                    cloud[index] = (there, new);
                }
            }
        }
        Self { cloud: cloud.into_iter().map(|(sample, _)| sample).collect(), side }
    }

    /// The camera in the middle of the cloud.
    pub fn view(&self) -> View {
        view(std::array::from_fn(|axis| self.summary(|sample| sample[axis]).value))
    }

    /// Pixels.
    pub fn focal(&self) -> Estimate {
        self.length(0, self.side)
    }

    /// Degrees.
    pub fn tilt(&self) -> Estimate {
        self.summary(|&[_, tilt, ..]| tilt)
    }

    /// Degrees.
    pub fn roll(&self) -> Estimate {
        self.summary(|&[_, _, roll, ..]| roll)
    }

    /// Metres.
    pub fn height(&self) -> Estimate {
        self.length(3, 1.0)
    }

    /// The tilt, in degrees, that puts the horizon in the same row with a usual lens. It can be sure though neither
    /// the tilt nor the focal length is.
    pub fn horizon(&self) -> Estimate {
        self.summary(|&[focal, tilt, ..]| {
            let (sine, cosine) = tilt.to_radians().sin_cos();
            (focal.exp() * sine).atan2(cosine).to_degrees()
        })
    }

    fn length(&self, axis: usize, unit: f64) -> Estimate {
        let logarithm = self.summary(|sample| sample[axis]);
        let value = logarithm.value.exp() * unit;
        Estimate { value, sigma: value * logarithm.sigma }
    }

    /// The median, and the least sigma of which one holds 68% of the cloud and two hold 95%.
    fn summary(&self, quantity: impl Fn(&Sample) -> f64) -> Estimate {
        let mut values: Vec<f64> = self.cloud.iter().map(quantity).collect();
        values.sort_by(f64::total_cmp);
        let value = values[CLOUD / 2];
        let mut errors: Vec<f64> = values.iter().map(|other| (other - value).abs()).collect();
        errors.sort_by(f64::total_cmp);
        Estimate { value, sigma: errors[CLOUD * 68 / 100].max(errors[CLOUD * 95 / 100] / 2.0) }
    }
}

fn view([focal, tilt, roll, height, bulge]: Sample) -> View {
    View::new(focal.exp(), tilt, roll, height.exp(), bulge)
}

/// Systematic resampling: each camera is copied in proportion to its likelihood raised to `power`.
fn resampled(cloud: &[(Sample, f64)], power: f64) -> Vec<(Sample, f64)> {
    let best = cloud.iter().map(|&(_, score)| score).fold(f64::MIN, f64::max);
    let mut total = 0.0;
    let mut totals = Vec::with_capacity(CLOUD);
    for (_, score) in cloud {
        total += (power * (score - best)).exp();
        totals.push(total);
    }
    let marks = (0..CLOUD).map(|index| (index as f64 + 0.5) / CLOUD as f64 * total);
    marks.map(|mark| cloud[totals.partition_point(|&total| total < mark)]).collect()
}
