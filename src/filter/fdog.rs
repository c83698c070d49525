//! Flow-based difference of Gaussians (Kang, Lee and Chui 2009).

use crate::gpu::{Canvas, Shader, Texture, shader};

const FDOG: Shader = shader!("filter/walk", "filter/fdog");

/// The response before any threshold: x is the difference of Gaussians, negative on a line, and y the narrow mean.
pub(crate) fn fdog(canvas: &Canvas, picture: &Texture, flow: &Texture, across: f32, along: f32) -> Texture {
    let difference = canvas.run(FDOG, "across", &[across], &[picture, flow]);
    canvas.run(FDOG, "along", &[along], &[&difference, flow])
}
