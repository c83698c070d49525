//! A first camera from the footage itself, with no model weights.
//!
//! The plate's straight edges (`lines`) and the people who walk through the frames (`people`) each say how likely any
//! camera is. What is known beforehand, or else what is usual, is the prior. `posterior` samples the product of them
//! all, which gives the camera and its uncertainty at once. Barrel distortion is sampled too, and then dropped:
//! the answer is a centred pinhole over level ground, and what that leaves out is added to each sigma here.

mod estimate;
mod figures;
mod lines;
mod moments;
mod people;
mod posterior;
mod segments;
#[cfg(test)]
mod tests;
mod vanishing;
mod view;

pub(crate) use estimate::{Estimate, Estimates, Guess};

use crate::picture::Frame;
use lines::Lines;
use people::People;
use posterior::Posterior;

/// Metres from the ground to a camera that is held by hand. It may as well be on a mast, hence the sigma.
const EYE_LEVEL: Estimate = Estimate { value: 1.6, sigma: 5.0 };
/// Degrees of tilt when nothing tells: enough to fill most of the picture with ground.
const DEFAULT_TILT: Estimate = Estimate { value: 15.0, sigma: 20.0 };
/// Degrees of roll when nothing tells.
const DEFAULT_ROLL: Estimate = Estimate { value: 0.0, sigma: 3.5 };
/// The focal length when nothing tells, in picture sides: 53 degrees across.
const DEFAULT_FOCAL: Estimate = Estimate { value: 1.0, sigma: 0.4 };

/// Degrees of tilt and roll that no amount of evidence removes: the ground slopes, and the lens is off centre.
const ANGLE_FLOOR: f64 = 0.6;
/// The share of the focal length that no amount of evidence removes, since the lens bends lines.
const FOCAL_FLOOR: f64 = 0.05;
/// The share of the height that no amount of evidence removes, since these people may be tall or short.
const HEIGHT_FLOOR: f64 = 0.05;

/// The sigma in degrees, of the tilt or of the horizon, up to which a guess is of use. With no evidence it is near 20.
const LOOSEST_TILT: f64 = 7.0;
/// The sigma in degrees up to which a source is said to have told the roll.
const LOOSEST_ROLL: f64 = 2.5;
/// The sigma, as a share, up to which a source is said to have told the focal length.
const LOOSEST_FOCAL: f64 = 0.3;

/// Guesses the camera of `plate`, the street with nobody in it. `frames` are spread over the footage.
pub(crate) fn guess(plate: &Frame, frames: impl Iterator<Item = Frame>, known: &Estimates) -> Guess {
    let size = plate.format.size;
    let side = size.width.max(size.height) as f64;
    let nothing = Estimates::default();
    let mut sources = vec![("metadata", known.clone())];

    let lines = Lines::find(plate);
    if !lines.is_empty() {
        let alone = Posterior::new(&nothing, side, |view| lines.score(view));
        sources.push(("lines", Estimates { height: None, ..told(&alone) }));
    }
    let mut people = People::find(plate, frames);
    if !people.is_empty() {
        let alone = Posterior::new(&nothing, side, |view| people.score(view));
        if people.agree_with(&alone.view()) {
            sources.push(("people", told(&alone)));
        } else {
            people = People::default();
        }
    }
    sources.retain(|(_, estimates)| !estimates.is_empty());

    let joint = Posterior::new(known, side, |view| lines.score(view) + people.score(view));
    let is_usable = known.tilt.is_some() || tells_tilt(&joint);
    let default_focal = Estimate { value: DEFAULT_FOCAL.value * side, sigma: DEFAULT_FOCAL.sigma * side };
    let is_read = is_usable && !(lines.is_empty() && people.is_empty());
    let has_scale = is_read && !people.is_empty();
    Guess {
        focal: surer(known.focal, is_read.then(|| focal(&joint))).unwrap_or(default_focal),
        tilt: surer(known.tilt, is_read.then(|| tilt(&joint))).unwrap_or(DEFAULT_TILT),
        roll: surer(known.roll, is_read.then(|| roll(&joint))).unwrap_or(DEFAULT_ROLL),
        height: surer(known.height, has_scale.then(|| height(&joint))).unwrap_or(EYE_LEVEL),
        height_is_assumed: known.height.is_none() && !has_scale,
        is_usable,
        sources,
    }
}

fn tells_tilt(posterior: &Posterior) -> bool {
    posterior.tilt().sigma.min(posterior.horizon().sigma) <= LOOSEST_TILT
}

/// What a source tells by itself, without what is only the prior.
fn told(posterior: &Posterior) -> Estimates {
    Estimates {
        focal: Some(focal(posterior)).filter(|focal| focal.sigma <= LOOSEST_FOCAL * focal.value),
        tilt: tells_tilt(posterior).then(|| tilt(posterior)),
        roll: Some(roll(posterior)).filter(|roll| roll.sigma <= LOOSEST_ROLL),
        height: Some(height(posterior)),
    }
}

/// A value that was known stands as it was given, unless the picture has made it surer.
fn surer(known: Option<Estimate>, joint: Option<Estimate>) -> Option<Estimate> {
    known.into_iter().chain(joint).min_by(|a, b| a.sigma.total_cmp(&b.sigma))
}

fn tilt(posterior: &Posterior) -> Estimate {
    let Estimate { value, sigma } = posterior.tilt();
    // The horizon's row is focal * tan(tilt), so an error of the focal length is one of the tilt too.
    let through_lens = (FOCAL_FLOOR * (2.0 * value).to_radians().sin() / 2.0).to_degrees();
    Estimate { value, sigma: sigma.hypot(ANGLE_FLOOR).hypot(through_lens) }
}

fn roll(posterior: &Posterior) -> Estimate {
    let Estimate { value, sigma } = posterior.roll();
    Estimate { value, sigma: sigma.hypot(ANGLE_FLOOR) }
}

fn focal(posterior: &Posterior) -> Estimate {
    let Estimate { value, sigma } = posterior.focal();
    Estimate { value, sigma: sigma.hypot(FOCAL_FLOOR * value) }
}

fn height(posterior: &Posterior) -> Estimate {
    let Estimate { value, sigma } = posterior.height();
    Estimate { value, sigma: sigma.hypot(HEIGHT_FLOOR * value) }
}
