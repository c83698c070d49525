//! The anisotropic Kuwahara filter: each pixel takes the mean of the most uniform sectors of an ellipse along the flow.

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, shader};

const KUWAHARA: Shader = shader!("style/kuwahara");

pub(super) const RECIPE: Recipe = Recipe {
    name: "kuwahara",
    knobs: &[("radius", 7.0, 1.0..=16.0), ("sharpness", 8.0, 1.0..=16.0)],
    global: false,
    paint: |easel, picture, [radius, sharpness, ..]| kuwahara(easel, picture, radius, sharpness),
};

pub(super) fn kuwahara(easel: &Easel, picture: &Texture, radius: f32, sharpness: f32) -> Texture {
    // The ellipse is sampled sparsely, so the finest grain goes first.
    let calm = easel.blur(picture, 0.08 * radius);
    easel.canvas.run(KUWAHARA, "kuwahara", &[radius * easel.scale, sharpness], &[&calm, &easel.flow(picture, 2.0)])
}
