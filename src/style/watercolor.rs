//! Watercolour (Bousseau 2009): what is smaller than the brush goes, and pigment gathers in the paper and at edges.

use super::{DENOISE, Easel, OUTLINE_FLOW, Recipe, abstraction, coherence};
use crate::gpu::{Shader, Texture, pass, shader};

const WATERCOLOR: Shader = shader!("filter/gradient", "style/watercolor");

pass! {
    const MORPH = WATERCOLOR.morph;
    params MorphParams { radius: f32, sign: f32 };
    inputs PictureInputs { picture };
}

pass! {
    const PAINT = WATERCOLOR.paint;
    params PaintParams { grain: f32, pigment: f32, darkening: f32 };
    inputs PictureInputs;
}

/// The smoothing that makes a wash flat inside, in pixels.
const WASH_SIGMA: f32 = 3.0;
/// The radius of the shock that makes it end sharply, in pixels.
const WASH_EDGE: f32 = 1.0;
/// The sign that spreads what is light.
const DILATE: f32 = 1.0;
/// The sign that spreads what is dark.
const ERODE: f32 = -1.0;

pub(super) const RECIPE: Recipe = Recipe {
    name: "watercolor",
    knobs: &[("radius", 2.0, 0.5..=8.0), ("pigment", 1.0, 0.0..=3.0), ("darkening", 0.9, 0.0..=3.0)],
    reach: |[radius, ..]| Some(4.0 * radius + 2.0 * WASH_SIGMA),
    paint: |easel, picture, [radius, pigment, darkening, _]| {
        let simple = simplified(easel, &easel.blur(picture, DENOISE), radius);
        let flow = easel.flow(&simple, OUTLINE_FLOW);
        let flat = abstraction::bilateral(easel, &simple, &flow, WASH_SIGMA);
        let washed = coherence::shock(easel, &flat, &flow, WASH_EDGE);
        let params = PaintParams { grain: easel.scale, pigment, darkening };
        easel.canvas.run(&PAINT, &params, PictureInputs { picture: &washed })
    },
};

/// An opening, which takes out small light things, then a closing, which takes out small dark ones.
pub(super) fn simplified(easel: &Easel, picture: &Texture, radius: f32) -> Texture {
    let radius = radius * easel.scale;
    let morph = |sign: f32, picture: &Texture| {
        easel.canvas.run(&MORPH, &MorphParams { radius, sign }, PictureInputs { picture })
    };
    let opened = morph(DILATE, &morph(ERODE, picture));
    morph(ERODE, &morph(DILATE, &opened))
}
