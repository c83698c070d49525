//! Continuous glass patterns (Chen 2012, 6.2.1): natural texture gives way to noise that is drawn out along the flow.

use super::Recipe;
use crate::gpu::{Shader, shader};

const GLASS: Shader = shader!("filter/walk", "style/glass");

pub(super) const RECIPE: Recipe = Recipe {
    name: "glass",
    knobs: &[("width", 2.2, 0.5..=8.0), ("length", 12.0, 1.0..=24.0), ("contrast", 0.75, 0.0..=3.0)],
    global: false,
    paint: |easel, picture, [width, length, contrast, _]| {
        let (smoothed, params) = (
            super::kuwahara::kuwahara(easel, picture, 6.0, 6.0),
            [width * easel.scale, length * easel.scale, contrast],
        );
        let grain = easel.canvas.run(GLASS, "grain", &params, &[]);
        easel.canvas.run(GLASS, "glass", &params, &[&smoothed, &easel.flow(&easel.blur(&smoothed, 1.5), 5.0), &grain])
    },
};
