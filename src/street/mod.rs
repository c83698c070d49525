//! What is read from the plate, at the plate's pace. It knows nothing of pipes.

mod daylight;
mod guess;
mod kerbs;
mod lids;
mod metadata;
mod settings;
mod shade;
mod standing;

pub(crate) use daylight::Daylight;
pub(crate) use guess::{Estimate, Estimates, Guess, guess};
pub(crate) use kerbs::{Kerb, kerbs};
pub(crate) use lids::Lids;
pub(crate) use metadata::Metadata;
pub(crate) use settings::{Finding, StreetSettings};
pub(crate) use shade::{shade, unshaded};
pub(crate) use standing::{Standing, Stroke, Traffic};
