//! Watercolour (Bousseau 2009): what is smaller than the brush goes, and pigment gathers in the paper and at edges.
//!
//! Departure: a flow-based bilateral filter and a shock follow the morphology, since noisy footage leaves it blotchy.

use super::{DENOISE, Easel, OUTLINE_FLOW, Recipe, Washes, abstraction, coherence};
use crate::gpu::{Shader, Texels, Texture, pass, shader};

const WATERCOLOR: Shader = shader!("filter/gradient", "style/watercolor");

pass! {
    const MORPH = WATERCOLOR.morph;
    params MorphParams { radius: f32, sign: f32 };
    inputs PictureInputs { picture };
}

pass! {
    const PAINT = WATERCOLOR.paint;
    params PaintParams { grain: f32, pigment: f32, darkening: f32 };
    inputs PaintInputs { picture, pigments };
}

pass! {
    const PIGMENT = WATERCOLOR.pigment;
    params PaintParams;
    inputs ();
}

/// The smoothing that makes a wash flat inside, in pixels.
const WASH_SIGMA: f32 = 3.0;
/// The radius of the shock that makes it end sharply, in pixels.
const WASH_EDGE: f32 = 1.0;
/// The sign that spreads what is light.
const DILATE: f32 = 1.0;
/// The sign that spreads what is dark.
const ERODE: f32 = -1.0;
/// A closing, which takes out small dark things, and then an opening, which takes out small light ones.
pub(super) const CLOSE_THEN_OPEN: [f32; 4] = [DILATE, ERODE, ERODE, DILATE];

pub(super) const RECIPE: Recipe = Recipe {
    name: "watercolor",
    knobs: &[("radius", 2.0, 0.5..=8.0), ("pigment", 1.0, 0.0..=3.0), ("darkening", 0.9, 0.0..=3.0)],
    reach: |[radius, ..]| Some(4.0 * radius + 2.0 * WASH_SIGMA),
    paint: |easel, picture, [radius, pigment, darkening, _]| {
        let Washes { simple, pigments } = match easel.washes {
            Some(washes) => washes,
            None => {
                &Washes { simple: simplified(easel, easel.blur(picture, DENOISE), radius), pigments: pigments(easel) }
            }
        };
        let flow = easel.flow(simple, OUTLINE_FLOW);
        let flat = abstraction::bilateral(easel, simple, &flow, WASH_SIGMA);
        let washed = coherence::shock(easel, &flat, &flow, WASH_EDGE, 0.0);
        let params = PaintParams { grain: easel.scale, pigment, darkening };
        Ok(easel.canvas.run(&PAINT, &params, PaintInputs { picture: &washed, pigments }))
    },
};

pub(super) fn pigments(easel: &Easel) -> Texture {
    easel.canvas.run(&PIGMENT, &PaintParams { grain: easel.scale, pigment: 0.0, darkening: 0.0 }, ())
}

/// A dilation or an erosion by a disc.
pub(super) fn morph(easel: &Easel, picture: &Texture, radius: f32, sign: f32) -> Texture {
    let params = MorphParams { radius: radius * easel.scale, sign };
    easel.canvas.run_as(Texels::Bytes, &MORPH, &params, PictureInputs { picture })
}

pub(super) fn simplified(easel: &Easel, picture: Texture, radius: f32) -> Texture {
    CLOSE_THEN_OPEN.into_iter().fold(picture, |picture, sign| morph(easel, &picture, radius, sign))
}
