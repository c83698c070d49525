//! Implicit brushes (Chen 2012, 6.3). Features are found apart from how they are drawn, so a stroke can have any width.
//!
//! Departures: heights are smoothed along the flow, which joins broken strokes. The skeleton is the cubic's maximum,
//! where the text picks the minimum. Inflections are left out, since in a photo they are its edges again.

use super::{Easel, OUTLINE_FLOW, Recipe, coherence};
use crate::filter::curvature;
use crate::gpu::{Pass, Shader, Texture, pass, shader};

const BRUSH: Shader = shader!("filter/gradient", "filter/walk", "style/brush");

pass! {
    const HEIGHT = BRUSH.height;
    params BrushParams { spacing: f32, radius: f32, threshold: f32, wash: f32 };
    inputs HeightInputs { smoothed };
}

pass! {
    const LIGHTNESS = BRUSH.lightness;
    params ();
    inputs HeightInputs;
}

pass! {
    const DARKNESS = BRUSH.darkness;
    params ();
    inputs HeightInputs;
}

pass! {
    const RIDGE = BRUSH.ridge;
    params BrushParams;
    inputs RidgeInputs { curvatures };
}

pass! {
    const SINGULARITY = BRUSH.singularity;
    params ();
    inputs SingularityInputs { directions };
}

pass! {
    const PROFILE = BRUSH.profile;
    params BrushParams;
    inputs ProfileInputs { heights, flow, singularities };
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
/// The smoothing of a ridge's direction, in pixels, which carries it out to the rim of the stroke.
const RIDGE_FLOW: f32 = 1.5;

pub(super) const EDGES: Recipe = Recipe {
    name: "brush",
    knobs: &[("width", 3.0, 0.5..=12.0), ("detail", 0.5, 0.0..=1.0), ("wash", 0.6, 0.0..=1.0)],
    reach: |[width, ..]| Some(width + 4.0 * (EDGE_BLUR + JOINING)),
    paint: |easel, picture, knobs| {
        let (params, smoothed) = (BrushParams::new(easel, knobs), &easel.blur(picture, EDGE_BLUR));
        let heights = easel.canvas.run(&HEIGHT, &params, HeightInputs { smoothed });
        Ok(draw(easel, &params, smoothed, &heights, &easel.flow(smoothed, OUTLINE_FLOW)))
    },
};

pub(super) const RIDGES: Recipe =
    Recipe { name: "ridges", paint: |easel, picture, knobs| Ok(lines(easel, picture, knobs, &LIGHTNESS)), ..EDGES };

pub(super) const VALLEYS: Recipe =
    Recipe { name: "valleys", paint: |easel, picture, knobs| Ok(lines(easel, picture, knobs, &DARKNESS)), ..EDGES };

impl BrushParams {
    fn new(easel: &Easel, [width, detail, wash, _]: [f32; 4]) -> Self {
        let threshold = BOLD * FAINT_SHARE.powf(detail);
        Self { spacing: SPACING * easel.scale, radius: width / 2.0 * easel.scale, threshold, wash }
    }
}

/// Strokes on the ridges of `relief`: the maxima of its curvature, across the way that it runs.
fn lines(easel: &Easel, picture: &Texture, knobs: [f32; 4], relief: &Pass<(), HeightInputs>) -> Texture {
    let (canvas, params, smoothed) = (&easel.canvas, BrushParams::new(easel, knobs), &easel.blur(picture, EDGE_BLUR));
    let curvatures = &curvature(canvas, &canvas.run(relief, &(), HeightInputs { smoothed }));
    let [heights, flow] = canvas.run_pair(&RIDGE, &params, RidgeInputs { curvatures });
    draw(easel, &params, smoothed, &heights, &easel.blur(&flow, RIDGE_FLOW))
}

/// At each pixel the distance to the skeleton, the height there, and the share of its span that the profile kept.
pub(super) fn profiles(easel: &Easel, heights: &Texture, flow: &Texture) -> Texture {
    let (canvas, params) = (&easel.canvas, BrushParams::new(easel, [0.0; 4]));
    let singularities = &canvas.run(&SINGULARITY, &(), SingularityInputs { directions: flow });
    canvas.run(&PROFILE, &params, ProfileInputs { heights, flow, singularities })
}

fn draw(easel: &Easel, params: &BrushParams, smoothed: &Texture, heights: &Texture, flow: &Texture) -> Texture {
    let profiles = &profiles(easel, &coherence::smooth(easel, heights, flow, JOINING, false), flow);
    easel.canvas.run(&STAMP, params, StampInputs { smoothed: &easel.blur(smoothed, WASH_BLUR), flow, profiles })
}
