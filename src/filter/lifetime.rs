//! Ranking edges by how much blur they survive (Bousseau 2009, chapter 2).

use crate::gpu::{Canvas, Shader, Texture, shader};

const LIFETIME: Shader = shader!("filter/lifetime");

/// From 0 for grain to 1 for an edge that outlives a blur of five times `sigma`.
pub(crate) fn lifetime(canvas: &Canvas, picture: &Texture, sigma: f32) -> Texture {
    let across = canvas.run(LIFETIME, "scales", &[1.0, 0.0, sigma], &[picture]);
    let scales = canvas.run(LIFETIME, "scales", &[0.0, 1.0, sigma], &[&across]);
    canvas.run(LIFETIME, "lifetime", &[0.0, 0.0, sigma], &[&scales])
}
