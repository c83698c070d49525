//! Coherence-enhancing filtering (Kyprianidis and Kang 2011): smoothing along the flow, and shocks across it.

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, shader};

const COHERENCE: Shader = shader!("filter/walk", "style/coherence");

pub(super) const RECIPE: Recipe = Recipe {
    name: "coherence",
    knobs: &[("length", 6.0, 1.0..=16.0), ("shock", 2.0, 0.0..=6.0), ("rounds", 3.0, 1.0..=10.0)],
    global: false,
    paint: |easel, picture, [length, radius, rounds, _]| {
        let round = |picture: &Texture| {
            let smoothed = smooth(easel, picture, &easel.flow(picture, 1.6), length, true);
            let flow = easel.flow(&smoothed, 1.6);
            (shock(easel, &smoothed, &flow, radius), flow)
        };
        let (sharp, flow) = (1..rounds as usize).fold(round(picture), |(picture, _), _| round(&picture));
        smooth(easel, &sharp, &flow, 1.5, false)
    },
};

/// If `adaptive`, the smoothing is shorter where the flow bends.
pub(super) fn smooth(easel: &Easel, picture: &Texture, flow: &Texture, sigma: f32, adaptive: bool) -> Texture {
    easel.canvas.run(COHERENCE, "smooth_along", &[sigma * easel.scale, f32::from(adaptive)], &[picture, flow])
}

pub(super) fn shock(easel: &Easel, picture: &Texture, flow: &Texture, radius: f32) -> Texture {
    easel.canvas.run(COHERENCE, "shock", &[1.5 * easel.scale, radius * easel.scale], &[picture, flow])
}
