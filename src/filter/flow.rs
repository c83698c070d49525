//! Flow fields: the direction along the edges of a picture, at every pixel.
//!
//! A flow texture holds the direction as `walk.wgsl` reads it, then the curvature, which only `mls` knows, then how
//! well defined the direction is, from 0 to 1.

use super::{gaussian, reduce};
use crate::gpu::{Canvas, Shader, Texture, pass, shader};
use glam::Vec2;

const ETF: Shader = shader!("filter/gradient", "filter/walk", "filter/etf");
const TENSOR: Shader = shader!("filter/tensor");
const MLS: Shader = shader!("filter/walk", "filter/mls");

pass! {
    const START = ETF.start;
    params ();
    inputs PictureInputs { picture };
}

pass! {
    const REFINE = ETF.refine;
    params RefineParams { direction: Vec2, radius: f32 };
    inputs RefineInputs { field };
}

pass! {
    const FINISH = ETF.finish;
    params ();
    inputs RefineInputs;
}

pass! {
    const MEASURE = TENSOR.tensor;
    params TensorParams { threshold: f32 };
    inputs PictureInputs;
}

pass! {
    const RELAX = TENSOR.relax;
    params RelaxParams { factor: f32 };
    inputs RelaxInputs { means, coarser };
}

pass! {
    const EIGEN = TENSOR.eigen;
    params ();
    inputs EigenInputs { smoothed };
}

pass! {
    const MOMENTS = MLS.across;
    params MlsParams { sigma: f32 };
    inputs MomentsInputs { tensors };
}

pass! {
    const SOLVE = MLS.solve;
    params MlsParams;
    inputs SolveInputs { even_moments, odd_moments };
}

/// Rounds of the edge tangent flow's refinement, as in Kang et al. 2009.
const ETF_ROUNDS: usize = 3;
/// The radius of its box, in standard deviations of the Gaussian that is about as wide.
const ETF_RADIUS: f32 = 1.6;
/// How many times wider the MLS field's neighbourhood is. With one more unknown, it needs that to be as steady.
const MLS_WIDENING: f32 = 1.3;
/// Pixels of one level of the relaxation to one of the next: few levels, and still a smooth membrane.
const PYRAMID_STEP: usize = 4;
/// The size of a tensor that is only noise (Kyprianidis and Kang 2011, 3.1.2).
const UNRELIABLE: f32 = 0.0002;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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
                let radius = (ETF_RADIUS * sigma).round();
                let mut field = canvas.run(&START, &(), PictureInputs { picture });
                for direction in [Vec2::X, Vec2::Y].repeat(ETF_ROUNDS) {
                    field = canvas.run(&REFINE, &RefineParams { direction, radius }, RefineInputs { field: &field });
                }
                canvas.run(&FINISH, &(), RefineInputs { field: &field })
            }
            Self::Tensor => {
                let smoothed = &gaussian(canvas, &tensor(canvas, picture), sigma);
                canvas.run(&EIGEN, &(), EigenInputs { smoothed })
            }
            Self::Mls => {
                let params = MlsParams { sigma: MLS_WIDENING * sigma };
                let tensors = &tensor(canvas, picture);
                let [even_moments, odd_moments] = &canvas.run_pair(&MOMENTS, &params, MomentsInputs { tensors });
                canvas.run(&SOLVE, &params, SolveInputs { even_moments, odd_moments })
            }
        }
    }
}

/// The structure tensor, with flat regions filled in from their borders (Kyprianidis and Kang 2011, 3.1).
///
/// The canvas's rim counts as flat: it has a false edge, whose direction the filling would carry far inward.
fn tensor(canvas: &Canvas, picture: &Texture) -> Texture {
    let params = TensorParams { threshold: UNRELIABLE };
    relaxed(canvas, &canvas.trusted().run(&MEASURE, &params, PictureInputs { picture }))
}

/// A membrane through the reliable values. The paper iterates; this is one pass down and up a pyramid.
fn relaxed(canvas: &Canvas, means: &Texture) -> Texture {
    let smaller = canvas.reduced(PYRAMID_STEP);
    let coarser = if means.size().area() > PYRAMID_STEP * PYRAMID_STEP {
        relaxed(&smaller, &reduce(&smaller, means, PYRAMID_STEP))
    } else {
        smaller.blank()
    };
    canvas.run(&RELAX, &RelaxParams { factor: PYRAMID_STEP as f32 }, RelaxInputs { means, coarser: &coarser })
}
