//! The anisotropic Kuwahara filter: each pixel takes the mean of the most uniform sectors of an ellipse along the flow.

use super::{DETAIL_FLOW, Easel, Recipe};
use crate::gpu::{Shader, Texture, pass, shader};

const SHADER: Shader = shader!("filter/walk", "style/kuwahara");

pass! {
    const KUWAHARA = SHADER.kuwahara;
    params KuwaharaParams { radius: f32, sharpness: f32 };
    inputs KuwaharaInputs { picture, flow };
}

/// The first blur, as a share of the radius. The ellipse is sampled sparsely, so the finest grain must go.
const CALMING: f32 = 0.08;

pub(super) const RECIPE: Recipe = Recipe {
    name: "kuwahara",
    knobs: &[("radius", 7.0, 1.0..=16.0), ("sharpness", 8.0, 1.0..=16.0)],
    reach: |[radius, ..]| Some(2.0 * radius),
    paint: |easel, picture, [radius, sharpness, ..]| Ok(kuwahara(easel, picture, radius, sharpness)),
};

pub(super) fn kuwahara(easel: &Easel, picture: &Texture, radius: f32, sharpness: f32) -> Texture {
    let calm = easel.blur(picture, CALMING * radius);
    let flow = &easel.flow(picture, DETAIL_FLOW);
    let params = KuwaharaParams { radius: radius * easel.scale, sharpness };
    easel.canvas.run(&KUWAHARA, &params, KuwaharaInputs { picture: &calm, flow })
}
