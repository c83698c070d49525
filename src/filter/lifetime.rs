//! Ranking edges by how much blur they survive (Bousseau 2009, chapter 2).

use crate::gpu::{Canvas, Shader, Texture, shader};

const LIFETIME: Shader = shader!("filter/lifetime");

pub(crate) const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

/// In the channel with these weights of red, green and blue: from 0 for grain to 1 for an edge that outlives a blur of five times `sigma`.
pub(crate) fn lifetime(canvas: &Canvas, picture: &Texture, [red, green, blue]: [f32; 3], sigma: f32) -> Texture {
    let across = canvas.run(LIFETIME, "scales", &[1.0, 0.0, sigma, 0.0, red, green, blue], &[picture]);
    let scales = canvas.run(LIFETIME, "scales", &[0.0, 1.0, sigma], &[&across]);
    canvas.run(LIFETIME, "lifetime", &[0.0, 0.0, sigma], &[&scales])
}
