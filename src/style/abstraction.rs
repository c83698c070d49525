//! Flow-based image abstraction (Kang, Lee and Chui 2009): flattened regions, steps of tone, and lines.

use super::lines::Pen;
use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, pass, shader};

const ABSTRACTION: Shader = shader!("filter/walk", "style/abstraction");

pass! {
    const BILATERAL = ABSTRACTION.bilateral;
    params FlowBilateralParams { sigma: f32, range: f32, across: f32 };
    inputs BilateralInputs { picture, flow };
}

pass! {
    const QUANTISE = ABSTRACTION.quantise;
    params QuantiseParams { levels: f32 };
    inputs QuantiseInputs { picture };
}

/// The colour difference, of 1, that is smoothed along the flow. It is wide, since an outline is one thing.
const RANGE_ALONG: f32 = 0.14;
/// The same across the flow. It is narrow, so that regions stay apart.
const RANGE_ACROSS: f32 = 0.08;
/// How far lines are joined up along the flow, in pixels: Kang's usual sigma m.
const LINE_LENGTH: f32 = 3.0;

pub(super) const RECIPE: Recipe = Recipe {
    name: "abstraction",
    knobs: &[
        ("smooth", 3.5, 0.5..=12.0),
        ("levels", 9.0, 2.0..=64.0),
        ("width", 1.0, 0.5..=5.0),
        ("detail", 0.4, 0.0..=1.0),
    ],
    reach: |[smooth, _, width, _]| Some(4.0 * (smooth + width)),
    paint: |easel, picture, [smooth, levels, width, detail]| {
        let flow = easel.outlines(picture);
        let first = bilateral(easel, picture, &flow, smooth);
        let second = bilateral(easel, &first, &flow, smooth);
        let flat = bilateral(easel, &second, &flow, smooth);
        let stepped = easel.canvas.run(&QUANTISE, &QuantiseParams { levels }, QuantiseInputs { picture: &flat });
        Ok(Pen { width, length: LINE_LENGTH, detail }.over(easel, &stepped, &first, &flow))
    },
};

/// Along the flow, which tidies outlines, and then across it, which flattens regions.
pub(super) fn bilateral(easel: &Easel, picture: &Texture, flow: &Texture, sigma: f32) -> Texture {
    let sigma = sigma * easel.scale;
    let along = FlowBilateralParams { sigma, range: RANGE_ALONG, across: 0.0 };
    let across = FlowBilateralParams { sigma, range: RANGE_ACROSS, across: 1.0 };
    let tidy = easel.canvas.run(&BILATERAL, &along, BilateralInputs { picture, flow });
    easel.canvas.run(&BILATERAL, &across, BilateralInputs { picture: &tidy, flow })
}
