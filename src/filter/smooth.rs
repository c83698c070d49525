//! Separable Gaussian and bilateral smoothing.

use crate::gpu::{Canvas, Shader, Texture, shader};

const SMOOTH: Shader = shader!("filter/smooth");

pub(crate) fn gaussian(canvas: &Canvas, values: &Texture, sigma: f32) -> Texture {
    let across = canvas.run(SMOOTH, "gaussian", &[1.0, 0.0, sigma], &[values]);
    canvas.run(SMOOTH, "gaussian", &[0.0, 1.0, sigma], &[&across])
}

/// Smooths `values` among pixels whose colour in `guide` is within about `range` (Eisemann and Durand 2004).
pub(crate) fn bilateral(canvas: &Canvas, values: &Texture, guide: &Texture, sigma: f32, range: f32) -> Texture {
    let sigma = sigma.max(0.01);
    let across = canvas.run(SMOOTH, "bilateral", &[1.0, 0.0, sigma, range], &[values, guide]);
    canvas.run(SMOOTH, "bilateral", &[0.0, 1.0, sigma, range], &[&across, guide])
}
