//! A first camera from the footage itself: what is known beforehand, and defaults for the rest.

mod estimate;

pub(crate) use estimate::{Estimate, Estimates, Guess};

use crate::picture::Frame;

/// Metres from the ground to a camera that is held by hand.
const EYE_LEVEL: Estimate = Estimate { value: 1.6, sigma: 1.6 };
/// Degrees by which a street camera looks down.
const USUAL_TILT: Estimate = Estimate { value: 15.0, sigma: 20.0 };
/// Degrees by which a camera is off level.
const USUAL_ROLL: Estimate = Estimate { value: 0.0, sigma: 3.0 };

/// Guesses the camera of `plate`, the street with nobody in it. `frames` are spread over the footage.
pub(crate) fn guess(plate: &Frame, _frames: impl Iterator<Item = Frame>, known: &Estimates) -> Guess {
    let size = plate.format().size;
    let side = size.width.max(size.height) as f64;
    Guess {
        focal: known.focal.unwrap_or(Estimate { value: side, sigma: side / 2.0 }),
        tilt: known.tilt.unwrap_or(USUAL_TILT),
        roll: known.roll.unwrap_or(USUAL_ROLL),
        height: known.height.unwrap_or(EYE_LEVEL),
        height_is_assumed: known.height.is_none(),
        is_usable: known.tilt.is_some(),
        sources: if known.is_empty() { Vec::new() } else { vec![("metadata", known.clone())] },
    }
}
