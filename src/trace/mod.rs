//! A picture's edges through scale space, and pictures made again from them (Bousseau 2009, chapters 2 and 3).
//!
//! Places are pixels, with the first one's centre at zero.

mod chains;
mod curve;
mod diffuse;
mod edges;
mod extract;
mod svg;
#[cfg(test)]
mod tests;

pub(crate) use curve::Curve;
pub(crate) use diffuse::diffuse;
pub(crate) use edges::{Edge, Search, edges};
pub(crate) use extract::curves;
pub(crate) use svg::svg;
