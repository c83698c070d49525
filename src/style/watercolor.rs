//! Watercolour (Bousseau 2009): what is smaller than the brush goes, and pigment gathers in the paper and at edges.

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, shader};

const WATERCOLOR: Shader = shader!("filter/gradient", "style/watercolor");

pub(super) const RECIPE: Recipe = Recipe {
    name: "watercolor",
    knobs: &[("radius", 2.0, 0.5..=8.0), ("pigment", 1.0, 0.0..=3.0), ("darkening", 0.9, 0.0..=3.0)],
    global: false,
    paint: |easel, picture, [radius, pigment, darkening, _]| {
        let simple = simplified(easel, &easel.blur(picture, 0.7), radius);
        // Washes are flat inside and end sharply.
        let flow = easel.flow(&simple, 2.5);
        let washed =
            super::coherence::shock(easel, &super::abstraction::bilateral(easel, &simple, &flow, 3.0), &flow, 1.0);
        easel.canvas.run(WATERCOLOR, "paint", &[easel.scale, pigment, darkening], &[&washed])
    },
};

/// An opening, which takes out small light things, then a closing, which takes out small dark ones.
pub(super) fn simplified(easel: &Easel, picture: &Texture, radius: f32) -> Texture {
    let morph =
        |picture: &Texture, sign: f32| easel.canvas.run(WATERCOLOR, "morph", &[radius * easel.scale, sign], &[picture]);
    [1.0, 1.0, -1.0].into_iter().fold(morph(picture, -1.0), |picture, sign| morph(&picture, sign))
}
