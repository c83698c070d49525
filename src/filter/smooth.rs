//! Separable Gaussian and bilateral smoothing.

use super::picture::{enlarge, reduce};
use crate::gpu::{Canvas, Pass, Shader, Texels, Texture, pass, shader};
use glam::Vec2;

const SMOOTH: Shader = shader!("filter/smooth");

pass! {
    const GAUSSIAN = SMOOTH.gaussian;
    params GaussianParams { direction: Vec2, sigma: f32 };
    inputs GaussianInputs { values };
}

pass! {
    const EASED = SMOOTH.eased;
    params GaussianParams;
    inputs GaussianInputs;
}

pass! {
    const REBLUR = SMOOTH.reblur;
    params GaussianParams;
    inputs GaussianInputs;
}

pass! {
    const BILATERAL = SMOOTH.bilateral;
    params BilateralParams { direction: Vec2, sigma: f32, range: f32 };
    inputs BilateralInputs { values, guide };
}

/// In pixels. It smooths nothing, and keeps the shader from dividing by zero.
const LEAST_SIGMA: f32 = 0.01;

fn separable(canvas: &Canvas, pass: &Pass<GaussianParams, GaussianInputs>, values: &Texture, sigma: f32) -> Texture {
    let texels = if values.texels == Texels::Half { Texels::Half } else { Texels::Halves };
    let blur = |direction: Vec2, values: &Texture| {
        canvas.run_as(texels, pass, &GaussianParams { direction, sigma }, GaussianInputs { values })
    };
    blur(Vec2::Y, &blur(Vec2::X, values))
}

/// A Gaussian blur, across and then down, cut off at 2.5 `sigma`.
pub(crate) fn gaussian(canvas: &Canvas, values: &Texture, sigma: f32) -> Texture {
    separable(canvas, &GAUSSIAN, values, sigma)
}

/// Nearly the same for a whole texture that is larger than the canvas by `factor`. It is worked out at the smallest size
/// that holds the blur, which for a wide one is many times faster.
pub(crate) fn broad(canvas: &Canvas, values: &Texture, factor: usize, sigma: f32) -> Texture {
    /// The least blur, in pixels of the small size, that hides their corners.
    const SMOOTH: f32 = 1.4;
    /// The variance, in the same, that reducing and enlarging add: a twelfth and a sixth.
    const RESAMPLING: f32 = 0.25;
    let step = (sigma / SMOOTH) as usize;
    if step < 2 {
        return gaussian(canvas, &reduce(canvas, values, factor), sigma);
    }
    let (small, left) = (canvas.reduced(step), ((sigma / step as f32).powi(2) - RESAMPLING).sqrt());
    enlarge(canvas, &gaussian(&small, &reduce(&small, values, step * factor), left), step)
}

/// A Gaussian, narrower where the canvas restrains it.
pub(crate) fn eased(canvas: &Canvas, values: &Texture, sigma: f32) -> Texture {
    separable(canvas, &EASED, values, sigma)
}

/// The same, by as many pixels as each one's fourth value says, up to `most`. Such a blur is only nearly separable.
pub(crate) fn reblur(canvas: &Canvas, values: &Texture, most: f32) -> Texture {
    separable(canvas, &REBLUR, values, most)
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
