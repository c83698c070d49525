//! Bright lines as whole bands, by their profiles (Chen 2012, section 6.3).
//!
//! The height field is the picture's ridge curvature, and the direction field is the way across the ridge. Each pixel
//! samples the height along that way, fits a cubic, and so finds the ridge's skeleton (Equations 6.5 and 6.6).
//!
//! Departures: the skeleton is the cubic's maximum, where the thesis's text picks the minimum. The neighbourhood is not
//! shrunk at singularities; instead a ridge counts only if it goes on along its tangent. What is kept of the profile is
//! the picture's level at its crest and at its higher flank, so that a step, such as a shadow's border, has no height.

use super::gaussian;
use crate::gpu::{Canvas, Shader, Texels, Texture, pass, shader};

const RIDGE: Shader = shader!("filter/paintness", "filter/ridge");

pass! {
    const BRIGHTNESS = RIDGE.brightness;
    params ();
    inputs BrightnessInputs { picture };
}

pass! {
    const CURVATURE = RIDGE.curvature;
    params ();
    inputs CurvatureInputs { smoothed };
}

pass! {
    const PROFILE = RIDGE.profile;
    params ProfileParams { least_contrast: f32, keep_patches: f32 };
    inputs ProfileInputs { smoothed, field };
}

/// The blur before the second derivatives, in pixels. It suits lines up to five pixels wide.
const SIGMA: f32 = 1.0;
/// How far the result reads the picture, in pixels.
pub(crate) const RIDGE_REACH: f32 = 15.0;

/// The way across the ridge of a texture's first channel, and how sharply it curves down along that way.
pub(crate) fn curvature(canvas: &Canvas, smoothed: &Texture) -> Texture {
    canvas.run(&CURVATURE, &(), CurvatureInputs { smoothed })
}

/// For lines a few pixels wide: the flank's level and the crest's, each times how sure the line is, and that sureness.
/// Levels are the `paintness` of paintness.wgsl. `least_contrast` is the crest's rise over the flank, as a share of that.
/// With `keep_patches`, a bold ridge counts however short it is.
pub(crate) fn ridges(canvas: &Canvas, picture: &Texture, least_contrast: f32, keep_patches: bool) -> Texture {
    let brightness = &canvas.run_as(Texels::Half, &BRIGHTNESS, &(), BrightnessInputs { picture });
    let smoothed = &gaussian(canvas, brightness, SIGMA);
    let field = &curvature(canvas, smoothed);
    canvas.run(
        &PROFILE,
        &ProfileParams { least_contrast, keep_patches: keep_patches.into() },
        ProfileInputs { smoothed, field },
    )
}
