//! Styles that quiet a street, and the importance map that blends them (Chen 2012, chapters 4 and 6).
//!
//! Each style is a [`Recipe`]: a few knobs, and a chain of the shared filters.

mod abstraction;
mod brush;
mod coherence;
mod diffusion;
mod glass;
mod importance;
mod kuwahara;
mod lines;
mod plain;
mod reel;
mod settings;
mod simplify;
mod stroke;
#[cfg(test)]
mod tests;
mod watercolor;

pub(crate) use importance::Stylist;
pub(crate) use reel::{Reel, Washes};
pub(crate) use settings::{ContextSettings, Style};

use crate::Result;
use crate::filter::Flow;
use crate::gpu::{Canvas, Texture};
use crate::picture::grid::Grid;
use glam::Vec4;
use std::ops::RangeInclusive;

static RECIPES: [Recipe; 14] = [
    lines::FDOG,
    abstraction::RECIPE,
    coherence::RECIPE,
    kuwahara::RECIPE,
    lines::XDOG,
    glass::RECIPE,
    brush::EDGES,
    brush::RIDGES,
    brush::VALLEYS,
    watercolor::RECIPE,
    simplify::RECIPE,
    diffusion::RECIPE,
    plain::DESATURATE,
    plain::BLUR,
];

/// The blur that takes sensor noise out before a flow is measured, in pixels at 576 rows.
const DENOISE: f32 = 0.7;
/// The smoothing of a flow that follows outlines and not their grain, in pixels at 576 rows.
const OUTLINE_FLOW: f32 = 2.5;
/// The smoothing of a flow that must also follow small things, in pixels at 576 rows.
const DETAIL_FLOW: f32 = 2.0;
/// The most that an edge is blurred again, in pixels at 576 rows. It bounds the time.
const WIDEST_REBLUR: f32 = 10.0;

/// One setting of a style: its key, its default and its range. Lengths are pixels at 576 rows.
type Knob = (&'static str, f32, RangeInclusive<f64>);

#[derive(Debug)]
struct Recipe {
    name: &'static str,
    knobs: &'static [Knob],
    /// From the knobs' values, how far the chain carries a colour, in pixels at 576 rows. Nothing if every pixel
    /// depends on the whole picture.
    reach: fn([f32; 4]) -> Option<f32>,
    /// Takes the picture and the knobs' values, in their order.
    paint: fn(&Easel, &Texture, [f32; 4]) -> Result<Texture>,
}

impl Recipe {
    fn is_called(&self, name: &str) -> bool {
        self.name == name.replace("colour", "color")
    }
}

/// What every style works with.
struct Easel<'a> {
    canvas: Canvas,
    flow: Flow,
    /// Pixels to one of a picture with 576 rows.
    scale: f32,
    /// For a frame of a video: what the watercolour takes from the frames round it.
    washes: Option<&'a Washes>,
}

impl Easel<'_> {
    fn flow(&self, picture: &Texture, sigma: f32) -> Texture {
        self.flow.of(&self.canvas, picture, sigma * self.scale)
    }

    /// The flow along the outlines of a noisy picture.
    fn outlines(&self, picture: &Texture) -> Texture {
        self.flow(&self.blur(picture, DENOISE), OUTLINE_FLOW)
    }

    /// A picture from the Poisson solver, blurred as its fourth values say.
    fn reblurred(&self, sharp: &Grid<Vec4>) -> Texture {
        crate::filter::reblur(&self.canvas, &self.canvas.upload(sharp), WIDEST_REBLUR * self.scale)
    }

    fn blur(&self, picture: &Texture, sigma: f32) -> Texture {
        crate::filter::gaussian(&self.canvas, picture, sigma * self.scale)
    }
}
