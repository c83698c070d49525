//! A picture traced as diffusion curves, and rendered from them alone (Bousseau 2009, chapter 3).

use super::Recipe;
use crate::trace::{Search, curves, diffuse};

/// The contrast, of 1, of the faintest edge at a `detail` of 0: only bold ones.
const BOLD: f32 = 0.3;
/// The share of that at a `detail` of 1: just above a sensor's noise.
const FAINT_SHARE: f32 = 0.08;
/// The finest scale, in pixels at 576 rows, and the least that it comes to in pixels.
const FINEST: f32 = 0.6;
const LEAST_FINEST: f32 = 0.8;

pub(super) const RECIPE: Recipe = Recipe {
    name: "diffusion",
    knobs: &[("detail", 0.7, 0.0..=1.0)],
    reach: |_| None,
    paint: |easel, picture, knobs| {
        let curves = curves(&easel.canvas, picture, search(easel.scale, knobs))?;
        Ok(easel.reblurred(&diffuse(&curves, picture.size())))
    },
};

pub(super) fn search(scale: f32, [detail, ..]: [f32; 4]) -> Search {
    Search { finest: (FINEST * scale).max(LEAST_FINEST), contrast: BOLD * FAINT_SHARE.powf(detail) }
}
