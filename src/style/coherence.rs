//! Coherence-enhancing filtering (Kyprianidis and Kang 2011): smoothing along the flow, and shocks across it.
//!
//! With the `mls` flow, which knows its curvature, the shock is wider in bends (Chen 2012, Equation 6.1).

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, pass, shader};

const COHERENCE: Shader = shader!("filter/walk", "style/coherence");

pass! {
    const SMOOTH = COHERENCE.smooth_along;
    params SmoothParams { sigma: f32, adaptive: f32 };
    inputs FlowInputs { picture, flow };
}

pass! {
    const SHOCK = COHERENCE.shock;
    params ShockParams { sigma: f32, radius: f32, widening: f32, tight_bend: f32 };
    inputs FlowInputs;
}

/// The smoothing of the flow, in pixels. It is slight, since each round measures the flow again.
const FLOW_SIGMA: f32 = 1.6;
/// The scale at which a shock tells the two sides of an edge apart, in pixels: above that of grain.
const SHOCK_SIGMA: f32 = 1.5;
/// The last smoothing along the flow, in pixels, which takes the jaggedness off the shocks.
const ANTIALIAS: f32 = 1.5;
/// The β of Equation 6.1, in pixels: a bend of this radius gets three quarters of the widening.
const TIGHT_BEND: f32 = 12.0;

pub(super) const RECIPE: Recipe = Recipe {
    name: "coherence",
    knobs: &[
        ("length", 6.0, 1.0..=16.0),
        ("shock", 2.0, 0.0..=6.0),
        ("rounds", 3.0, 1.0..=10.0),
        ("bend", 2.0, 0.0..=10.0),
    ],
    reach: |[length, radius, rounds, bend]| Some(rounds * (length + radius + bend)),
    paint: |easel, picture, [length, radius, rounds, bend]| {
        let round = |picture: &Texture| {
            let smoothed = smooth(easel, picture, &easel.flow(picture, FLOW_SIGMA), length, true);
            let flow = easel.flow(&smoothed, FLOW_SIGMA);
            (shock(easel, &smoothed, &flow, radius, bend), flow)
        };
        let (mut sharp, mut flow) = round(picture);
        for _ in 1..rounds as usize {
            (sharp, flow) = round(&sharp);
        }
        Ok(smooth(easel, &sharp, &flow, ANTIALIAS, false))
    },
};

/// A Gaussian mean along the flow (3.2). If `adaptive`, it is shorter where the flow bends.
pub(super) fn smooth(easel: &Easel, picture: &Texture, flow: &Texture, sigma: f32, adaptive: bool) -> Texture {
    let params = SmoothParams { sigma: sigma * easel.scale, adaptive: f32::from(adaptive) };
    easel.canvas.run(&SMOOTH, &params, FlowInputs { picture, flow })
}

/// Steepens edges: each pixel takes the darkest or lightest colour within `radius` across the flow (3.3).
pub(super) fn shock(easel: &Easel, picture: &Texture, flow: &Texture, radius: f32, widening: f32) -> Texture {
    let [sigma, radius, widening, tight_bend] =
        [SHOCK_SIGMA, radius, widening, TIGHT_BEND].map(|length| length * easel.scale);
    let params = ShockParams { sigma, radius, widening, tight_bend };
    easel.canvas.run(&SHOCK, &params, FlowInputs { picture, flow })
}
