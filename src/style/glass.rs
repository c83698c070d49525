//! Continuous glass patterns (Chen 2012, 6.2.1): natural texture gives way to noise that is drawn out along the flow.
//!
//! Departure: the pattern is added less its mean, and more where the picture is bright, so that the exposure stays.

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, pass, shader};

const GLASS: Shader = shader!("filter/walk", "style/glass");

pass! {
    const GRAIN = GLASS.grain;
    params GlassParams { width: f32, length: f32, contrast: f32 };
    inputs ();
}

pass! {
    const PATTERN = GLASS.pattern;
    params GlassParams;
    inputs PatternInputs { grains, flow };
}

pass! {
    const STROKES = GLASS.glass;
    params GlassParams;
    inputs StrokesInputs { smoothed, patterns };
}

/// The radius of the Kuwahara filter that takes the natural texture out, in pixels.
const FLATTEN_RADIUS: f32 = 6.0;
/// Its sharpness: softer than the style of that name, since strokes cover it.
const FLATTEN_SHARPNESS: f32 = 6.0;
/// The blur before the flow is measured, in pixels, which hides that filter's facets.
const FACET_BLUR: f32 = 1.5;
/// The smoothing of the flow, in pixels. It is wide, so that strokes are long and calm.
const STROKE_FLOW: f32 = 5.0;

pub(super) const RECIPE: Recipe = Recipe {
    name: "glass",
    knobs: &[("width", 2.2, 0.5..=8.0), ("length", 12.0, 1.0..=24.0), ("contrast", 0.75, 0.0..=3.0)],
    // Strokes show the flow even in flat regions, where it comes from edges at any distance.
    reach: |_| None,
    paint: |easel, picture, [width, length, contrast, _]| {
        let params = GlassParams { width: width * easel.scale, length: length * easel.scale, contrast };
        let smoothed = &super::kuwahara::kuwahara(easel, picture, FLATTEN_RADIUS, FLATTEN_SHARPNESS);
        let flow = &easel.flow(&easel.blur(smoothed, FACET_BLUR), STROKE_FLOW);
        let patterns = &pattern(easel, &easel.canvas.run(&GRAIN, &params, ()), flow, width, length);
        Ok(easel.canvas.run(&STROKES, &params, StrokesInputs { smoothed, patterns }))
    },
};

/// Equation 2.2: the most of `grains` within `length` along the flow.
pub(super) fn pattern(easel: &Easel, grains: &Texture, flow: &Texture, width: f32, length: f32) -> Texture {
    let params = GlassParams { width: width * easel.scale, length: length * easel.scale, contrast: 0.0 };
    easel.canvas.run(&PATTERN, &params, PatternInputs { grains, flow })
}
