//! Flow fields: the direction along the edges of a picture, at every pixel.
//!
//! A flow texture holds the unit tangent, then a number of the method's own, then how well defined the direction
//! is, from 0 to 1. For `mls` that third number is the curvature; for `etf`, the gradient's size.

use super::{gaussian, reduce};
use crate::gpu::{Canvas, Shader, Texture, shader};

const ETF: Shader = shader!("filter/gradient", "filter/etf");
const TENSOR: Shader = shader!("filter/gradient", "filter/tensor");
const MLS: Shader = shader!("filter/gradient", "filter/mls");

/// The size of a tensor that is only noise (Kyprianidis and Kang 2011, 3.1.2).
const UNRELIABLE: f32 = 0.0002;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Flow {
    /// Kang's edge tangent flow
    Etf,
    /// The smoothed structure tensor, relaxed in flat regions
    #[default]
    Tensor,
    /// The non-oriented MLS gradient field, with the isotropic linear basis
    Mls,
}

impl Flow {
    /// The field of a picture, smoothed over about `sigma` pixels.
    pub(crate) fn of(self, canvas: &Canvas, picture: &Texture, sigma: f32) -> Texture {
        match self {
            Self::Etf => {
                let directions = [[1.0, 0.0], [0.0, 1.0]].into_iter().cycle().take(6);
                let refine = |field: Texture, [x, y]: [f32; 2]| {
                    canvas.run(ETF, "refine", &[x, y, (1.6 * sigma).round()], &[&field])
                };
                directions.fold(canvas.run(ETF, "start", &[], &[picture]), refine)
            }
            Self::Tensor => canvas.run(TENSOR, "eigen", &[], &[&gaussian(canvas, &tensor(canvas, picture), sigma)]),
            Self::Mls => {
                // With one more unknown, it needs a wider neighbourhood to be as steady.
                let sigma = [1.3 * sigma];
                let [even, odd] = canvas.run_pair(MLS, "across", &sigma, &[&tensor(canvas, picture)]);
                canvas.run(MLS, "solve", &sigma, &[&even, &odd])
            }
        }
    }
}

/// The structure tensor, with flat regions filled in from their borders.
fn tensor(canvas: &Canvas, picture: &Texture) -> Texture {
    relaxed(canvas, &canvas.run(TENSOR, "tensor", &[UNRELIABLE], &[picture]))
}

/// A membrane through the reliable values, by one pass down and up a pyramid.
fn relaxed(canvas: &Canvas, values: &Texture) -> Texture {
    const FACTOR: usize = 4;
    let coarser = (values.size().area() > 16).then(|| {
        let smaller = canvas.reduced(FACTOR);
        relaxed(&smaller, &reduce(&smaller, values, FACTOR))
    });
    canvas.run(TENSOR, "relax", &[0.0, FACTOR as f32], &[values].into_iter().chain(&coarser).collect::<Vec<_>>())
}
