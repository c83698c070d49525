//! The two plain styles of Chen 2012, 4.5.2. They draw nothing of their own, so they suit a printed page.

use super::Recipe;
use crate::filter::eased;
use crate::gpu::{Shader, pass, shader};

const SHADER: Shader = shader!("style/desaturate");

pass! {
    const FADE = SHADER.desaturate;
    params DesaturateParams { kept: f32 };
    inputs DesaturateInputs { picture };
}

pub(super) const DESATURATE: Recipe = Recipe {
    name: "desaturate",
    knobs: &[("amount", 1.0, 0.0..=1.0)],
    reach: |_| Some(0.0),
    paint: |easel, picture, [amount, ..]| {
        Ok(easel.canvas.run(&FADE, &DesaturateParams { kept: 1.0 - amount }, DesaturateInputs { picture }))
    },
};

pub(super) const BLUR: Recipe = Recipe {
    name: "blur",
    knobs: &[("size", 4.0, 0.5..=20.0)],
    reach: |[size, ..]| Some(3.0 * size),
    paint: |easel, picture, [size, ..]| Ok(eased(&easel.canvas, picture, size * easel.scale)),
};
