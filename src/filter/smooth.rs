//! Separable Gaussian and bilateral smoothing.

use crate::gpu::{Canvas, Shader, Texture, pass, shader};
use glam::Vec2;

const SMOOTH: Shader = shader!("filter/smooth");

pass! {
    const GAUSSIAN = SMOOTH.gaussian;
    params GaussianParams { direction: Vec2, sigma: f32 };
    inputs GaussianInputs { values };
}

pass! {
    const BILATERAL = SMOOTH.bilateral;
    params BilateralParams { direction: Vec2, sigma: f32, range: f32 };
    inputs BilateralInputs { values, guide };
}

/// In pixels. It smooths nothing, and keeps the shader from dividing by zero.
const LEAST_SIGMA: f32 = 0.01;

/// A Gaussian blur, across and then down, cut off at 2.5 `sigma`.
pub(crate) fn gaussian(canvas: &Canvas, values: &Texture, sigma: f32) -> Texture {
    let blur = |direction: Vec2, values: &Texture| {
        canvas.run(&GAUSSIAN, &GaussianParams { direction, sigma }, GaussianInputs { values })
    };
    blur(Vec2::Y, &blur(Vec2::X, values))
}

/// Smooths `values` among pixels whose colour in `guide` is within about `range` (Eisemann and Durand 2004).
/// For speed it runs across and then down, though the true filter is not separable.
pub(crate) fn bilateral(canvas: &Canvas, values: &Texture, guide: &Texture, sigma: f32, range: f32) -> Texture {
    let sigma = sigma.max(LEAST_SIGMA);
    let blur = |direction: Vec2, values: &Texture| {
        canvas.run(&BILATERAL, &BilateralParams { direction, sigma, range }, BilateralInputs { values, guide })
    };
    blur(Vec2::Y, &blur(Vec2::X, values))
}
