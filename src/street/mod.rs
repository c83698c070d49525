//! What is read from the plate, at the plate's pace. It knows nothing of pipes.

mod daylight;
mod lids;

pub(crate) use daylight::Daylight;
pub(crate) use lids::Lids;
