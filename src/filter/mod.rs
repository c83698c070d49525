//! Image filters on the graphics device, built from one Gaussian, one flow texture and one streamline walker.
//!
//! A *picture* is a texture of display RGB with its luma in alpha. Lengths are in its own pixels.

mod fdog;
mod flow;
mod lifetime;
mod picture;
mod ridge;
mod smooth;

pub(crate) use fdog::fdog;
pub(crate) use flow::Flow;
pub(crate) use lifetime::{LUMA, lifetime};
pub(crate) use picture::{Planes, lesser, reduce};
pub(crate) use ridge::{RIDGE_REACH, curvature, ridges};
pub(crate) use smooth::{bilateral, broad, eased, gaussian, reblur};
