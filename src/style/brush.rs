//! Implicit brushes (Chen 2012, 6.3). Edges are found apart from how they are drawn, so a stroke can have any width.

use super::{OUTLINE_FLOW, Recipe, coherence};
use crate::gpu::{Shader, pass, shader};

const BRUSH: Shader = shader!("filter/gradient", "filter/walk", "style/brush");

pass! {
    const HEIGHT = BRUSH.height;
    params BrushParams { spacing: f32, radius: f32, threshold: f32, wash: f32 };
    inputs HeightInputs { smoothed };
}

pass! {
    const PROFILE = BRUSH.profile;
    params BrushParams;
    inputs ProfileInputs { heights, flow };
}

pass! {
    const STAMP = BRUSH.stamp;
    params BrushParams;
    inputs StampInputs { smoothed, flow, profiles };
}

/// The blur before edges are measured, in pixels. It gives each a profile wide enough to fit a cubic to.
const EDGE_BLUR: f32 = 1.5;
/// Pixels between the nine samples of a profile, which then span one blurred edge.
const SPACING: f32 = 0.8;
/// The smoothing of the heights along the flow, in pixels, which joins broken strokes.
const JOINING: f32 = 2.5;
/// The further blur of the wash, in pixels, so that it does not compete with the strokes.
const WASH_BLUR: f32 = 2.0;
/// The least contrast, of 1, that is drawn at a `detail` of 0: only bold edges.
const BOLD: f32 = 0.25;
/// The share of that which is drawn at a `detail` of 1: just above grain.
const FAINT_SHARE: f32 = 0.1;

pub(super) const RECIPE: Recipe = Recipe {
    name: "brush",
    knobs: &[("width", 3.0, 0.5..=12.0), ("detail", 0.5, 0.0..=1.0), ("wash", 0.6, 0.0..=1.0)],
    reach: |[width, ..]| Some(width + 4.0 * (EDGE_BLUR + JOINING)),
    paint: |easel, picture, [width, detail, wash, _]| {
        let canvas = &easel.canvas;
        let params = BrushParams {
            spacing: SPACING * easel.scale,
            radius: width / 2.0 * easel.scale,
            threshold: BOLD * FAINT_SHARE.powf(detail),
            wash,
        };
        let smoothed = &easel.blur(picture, EDGE_BLUR);
        let flow = &easel.flow(smoothed, OUTLINE_FLOW);
        let rough = canvas.run(&HEIGHT, &params, HeightInputs { smoothed });
        let heights = &coherence::smooth(easel, &rough, flow, JOINING, false);
        let profiles = &canvas.run(&PROFILE, &params, ProfileInputs { heights, flow });
        canvas.run(&STAMP, &params, StampInputs { smoothed: &easel.blur(smoothed, WASH_BLUR), flow, profiles })
    },
};
