//! Solving a camera from control points, and saying how good it is.
//!
//! A closed form gives the start, and least squares the rest. Distortion and the principal point are solved only
//! where they pay for themselves by the corrected Akaike criterion. Leaving each point out in turn finds
//! blunders and measures the error that a new point would have.

mod fit;
pub(crate) mod place;
pub(crate) mod points;
mod refine;
mod start;

pub use fit::{Fit, Residual};
pub use points::ControlPoint;

use super::{Distortion, Lens};
use crate::geo::segment_distance;
use crate::picture::Size;
use glam::{DVec2, DVec3};
use refine::{Estimate, Free, Pair};

/// What is known of the lens.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Optics {
    /// An ordinary lens for pictures of this size.
    Unknown(Size),
    /// A fisheye for pictures of this size.
    Fisheye(Size),
    /// A lens that is held fixed.
    Known(Lens),
}

/// Why points give no camera.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolvable {
    /// Fewer than four different points.
    #[error("{0} different points are too few; give at least 4, and better 8 or more, spread over the picture")]
    TooFew(usize),
    /// A pixel that the picture does not have.
    #[error("point {0} lies outside the picture of {1}; check the size, and that u counts across and v down")]
    Outside(String, Size),
    /// The points do not span an area.
    #[error("the points, or all but one, lie on a line, so the camera could swing round it; add points to either side")]
    OnALine,
    /// The points show no perspective.
    #[error(
        "the view is straight down onto the points, so height and focal length cannot be told apart; \
         give the lens or its field of view"
    )]
    StraightDown,
    /// The world is left-handed.
    #[error(
        "the points are mirrored, which puts the camera below the ground: \
         easting and northing (x and y) are probably swapped. Exchange those columns"
    )]
    Mirrored,
    /// The camera is lower than every point.
    #[error(
        "the camera comes out {0:.1} m below the ground at the lowest point; \
         z must point up, so check for depths given as heights"
    )]
    BelowGround(f64),
    /// No camera comes near.
    #[error("no camera fits the points (they stay {0:.0} pixels off); check that each pixel has its own position")]
    NoFit(f64),
    /// Fewer than two different points, for a guessed camera.
    #[error("{0} different points are too few; give 2 to place a guessed camera, or at least 4 to solve one")]
    TooFewToPlace(usize),
    /// A pixel at which a guessed camera sees no ground.
    #[error("point {0} is at or above the guessed horizon; choose a nearer point on the ground, or give at least 4")]
    AboveHorizon(String),
    /// The points give a guessed camera no direction.
    #[error("the points are too close together to turn the camera by; choose some that are farther apart")]
    TooClose,
}

impl Optics {
    fn size(self) -> Size {
        match self {
            Self::Unknown(size) | Self::Fisheye(size) => size,
            Self::Known(lens) => lens.size(),
        }
    }

    fn guesses(self) -> Vec<Lens> {
        let fisheye = |size: Size, fov: f64| {
            Lens::new(
                size,
                DVec2::splat(size.width as f64 / fov.to_radians()),
                Lens::middle(size),
                Distortion::Fisheye([0.0; 4]),
            )
        };
        match self {
            Self::Unknown(size) => [12.0, 30.0, 55.0, 80.0, 110.0].map(|fov| Lens::from_fov(size, fov)).into(),
            Self::Fisheye(size) => [80.0, 110.0, 145.0].map(|fov| fisheye(size, fov)).into(),
            Self::Known(lens) => vec![lens],
        }
    }

    /// The sets of unknowns, simplest first.
    fn choices(self) -> &'static [&'static [Free]] {
        use Free::{CenterX, CenterY, Focal, K1, K2};
        match self {
            Self::Known(_) => &[&[]],
            _ => &[
                &[Focal],
                &[Focal, K1],
                &[Focal, CenterX, CenterY],
                &[Focal, K1, CenterX, CenterY],
                &[Focal, K1, K2, CenterX, CenterY],
            ],
        }
    }
}

#[derive(Clone, Copy)]
struct Solution {
    estimate: Estimate,
    free: &'static [Free],
    /// The standard deviation of one coordinate of a pixel, by what is left over.
    noise: f64,
}

fn best(pairs: &[Pair], optics: Optics, lenses: &[Lens]) -> Option<Solution> {
    let count = 2.0 * pairs.len() as f64;
    let solved = |start: &Estimate, free: &'static [Free]| {
        let spare = count - 6.0 - free.len() as f64;
        let noise = |estimate: &Estimate| (estimate.rms(pairs) * (count / 2.0 / spare.max(1.0)).sqrt()).max(1e-3);
        let first = start.refined(pairs, free, 0.5);
        let estimate = if free.len() > 1 { first.refined(pairs, free, noise(&first)) } else { first };
        Solution { estimate, free, noise: noise(&estimate) }
    };
    let starts = start::guesses(pairs, lenses).into_iter().map(|start| solved(&start, optics.choices()[0]));
    let plain = starts.min_by(|a, b| a.noise.total_cmp(&b.noise))?;
    // The pose is common to all choices, so only what it leaves over counts as data.
    let akaike = |solution: &Solution| {
        let (data, unknowns) = (count - 6.0, solution.free.len() as f64);
        data * solution.estimate.rms(pairs).max(0.02).powi(2).ln()
            + 2.0 * unknowns * data / (data - unknowns - 1.0).max(0.1)
    };
    let richer = optics.choices()[1..].iter().filter(|free| count >= (free.len() + 10) as f64);
    // A polynomial that folds back inside the picture would tear the overlay.
    let sound = |solution: &Solution| solution.estimate.camera(DVec3::ZERO).lens().holds_to_corners();
    let richer = richer.map(|free| solved(&plain.estimate, free)).filter(sound);
    richer.chain([plain]).min_by(|a, b| akaike(a).total_cmp(&akaike(b)))
}

fn without<T: Copy>(all: &[T], left_out: &[usize]) -> Vec<T> {
    (0..all.len()).filter(|index| !left_out.contains(index)).map(|index| all[index]).collect()
}

/// Up to three points without which the rest fit far better, and that fit.
fn blunders(pairs: &[Pair], whole: Solution, optics: Optics, lenses: &[Lens]) -> Option<(Vec<usize>, Solution)> {
    let (mut left_out, mut last, mut found) = (Vec::new(), whole, None);
    let mut standard = whole.noise;
    while left_out.len() < 3 && pairs.len() - left_out.len() > 5 && standard > 1.0 {
        let errors: Vec<f64> = last.estimate.errors(pairs).map(DVec2::length).collect();
        let mut suspects: Vec<usize> = (0..pairs.len()).filter(|index| !left_out.contains(index)).collect();
        suspects.sort_by(|&a, &b| errors[b].total_cmp(&errors[a]));
        // A place that is far off drags the fit to itself, so the farthest is always tried.
        let farthest = suspects.iter().copied().max_by(|&a, &b| pairs[a].1.length().total_cmp(&pairs[b].1.length()));
        let trials = suspects.into_iter().take(12).chain(farthest).filter_map(|suspect| {
            Some((suspect, best(&without(pairs, &[&left_out[..], &[suspect]].concat()), optics, lenses)?))
        });
        let Some((suspect, solution)) = trials.min_by(|a, b| a.1.noise.total_cmp(&b.1.noise)) else { break };
        left_out.push(suspect);
        // With few points left, a good fit comes about by chance more easily.
        let odds = 4.0 + 60.0 / (2.0 * (pairs.len() - left_out.len()) as f64 - 7.0).powf(1.3);
        let error = solution.estimate.errors(&pairs[suspect..=suspect]).map(DVec2::length).sum::<f64>();
        let dropped = (last.noise / solution.noise.max(0.3)).powi(2) > 1.0 + odds * odds / pairs.len() as f64 / 2.0;
        if dropped && error > odds * solution.noise.max(0.5) {
            (found, standard) = (Some((left_out.clone(), solution)), solution.noise);
        }
        last = solution;
    }
    found
}

/// Whether all places, or all but one, lie on a line.
fn on_a_line(places: &[DVec3]) -> bool {
    let straight = |places: Vec<DVec3>| {
        let farthest = |from: DVec3| {
            places.iter().copied().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from))).unwrap_or(from)
        };
        let (a, b) = (farthest(places[0]), farthest(farthest(places[0])));
        // One mistyped place far off must not make the others look like a dot.
        let scale = crate::geo::median(
            places.iter().map(|place| place.distance(a).min(place.distance(b))).filter(|&gap| gap > 0.0),
        );
        places.iter().all(|&place| segment_distance(place, a, b) <= 0.02 * scale.unwrap_or(0.0))
    };
    (0..places.len()).any(|index| straight(without(places, &[index])))
}

fn different_places(points: &[ControlPoint]) -> Vec<DVec3> {
    let repeats = |index: &usize| points[..*index].iter().any(|other| other.position == points[*index].position);
    (0..points.len()).filter(|index| !repeats(index)).map(|index| points[index].position).collect()
}

fn refuse_outside(points: &[ControlPoint], size: Size) -> Result<(), Unsolvable> {
    let half = Lens::middle(size) + 0.5;
    let outside = points.iter().find(|point| !((point.pixel - half).abs() / half).cmple(DVec2::splat(1.05)).all());
    outside.map_or(Ok(()), |point| Err(Unsolvable::Outside(point.name.clone(), size)))
}

/// Solves a camera from four or more points. A blunder among six or more is named and left out.
pub fn solve(points: &[ControlPoint], optics: Optics) -> Result<Fit, Unsolvable> {
    let (size, places) = (optics.size(), different_places(points));
    if places.len() < 4 {
        return Err(Unsolvable::TooFew(places.len()));
    }
    refuse_outside(points, size)?;
    if on_a_line(&places) {
        return Err(Unsolvable::OnALine);
    }
    let middle =
        DVec3::from([0, 1, 2].map(|axis| crate::geo::median(places.iter().map(|place| place[axis])).unwrap_or(0.0)));
    let pairs: Vec<Pair> = points.iter().map(|point| (point.pixel, point.position - middle)).collect();
    let lenses = optics.guesses();
    let whole = best(&pairs, optics, &lenses).ok_or(Unsolvable::OnALine)?;
    let mirror: Vec<Pair> =
        pairs.iter().map(|&(pixel, place)| (pixel, DVec3::new(place.y, place.x, place.z))).collect();
    let above = |solution: &Solution| solution.estimate.camera(DVec3::ZERO).pose().position.z > 0.0;
    let mirrored = best(&mirror, optics, &lenses).filter(above).map_or(f64::MAX, |mirrored| mirrored.noise.max(0.3));
    let (left_out, solution) = blunders(&pairs, whole, optics, &lenses).unwrap_or((Vec::new(), whole));
    let (kept, camera) = (without(&pairs, &left_out), solution.estimate.camera(middle));

    let depths = || kept.iter().map(|pair| camera.view(pair.1 + middle).z);
    let flat_on = depths().fold(0.0, f64::max) < 1.05 * depths().fold(f64::MAX, f64::min);
    let hopeless = solution.noise > 0.04 * size.width as f64;
    let below = kept.iter().map(|pair| pair.1.z + middle.z).fold(f64::MAX, f64::min) - camera.pose().position.z;
    match () {
        () if mirrored < whole.noise / 3.0 && mirrored < solution.noise.max(2.0) => Err(Unsolvable::Mirrored),
        () if hopeless => Err(Unsolvable::NoFit(solution.estimate.rms(&kept))),
        () if flat_on && !solution.free.is_empty() => Err(Unsolvable::StraightDown),
        () if below > 0.0 && mirrored < 1.5 * whole.noise.max(0.3) && is_flat(&kept) => Err(Unsolvable::Mirrored),
        () if below > 0.0 => Err(Unsolvable::BelowGround(below)),
        () => {
            let unseen = |index: usize| {
                let others = without(&pairs, &[&left_out[..], &[index]].concat());
                (others.len() >= 4)
                    .then(|| solution.estimate.refined(&others, solution.free, solution.noise).camera(middle))
            };
            Ok(Fit::new(camera, points, &left_out, unseen))
        }
    }
}

/// Whether the places lie on a plane, within a hundredth of their spread.
fn is_flat(pairs: &[Pair]) -> bool {
    fit::plane_of(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>()).is_some()
}
