//! From layers and the plate to an overlay, and the per-frame blend.
//!
//! Method: Chen 2012, section 3.4. Given the masks, Equation 3.3 is affine in the video pixel:
//! `result = offset + gain * pixel`. That pair is the overlay, and only it is touched per frame.

mod blend;
mod builder;
mod changes;
mod context;
mod lighting;
mod markings;
mod occluder;
mod passing;
mod settings;
mod warped;

pub(crate) use blend::{Front, Overlay};
pub(crate) use builder::Builder;
pub(crate) use context::Context;
pub(crate) use occluder::{OccluderSettings, Occluders};
pub(crate) use settings::{BlendSettings, Refresh};
