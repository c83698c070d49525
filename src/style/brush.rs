//! Implicit brushes (Chen 2012, 6.3). Edges are found apart from how they are drawn, so a stroke can have any width.

use super::Recipe;
use crate::gpu::{Shader, shader};

const BRUSH: Shader = shader!("filter/gradient", "filter/walk", "style/brush");

pub(super) const RECIPE: Recipe = Recipe {
    name: "brush",
    knobs: &[("width", 3.0, 0.5..=12.0), ("detail", 0.5, 0.0..=1.0), ("wash", 0.6, 0.0..=1.0)],
    global: false,
    paint: |easel, picture, [width, detail, wash, _]| {
        let (canvas, smoothed) = (&easel.canvas, easel.blur(picture, 1.5));
        let (flow, params) = (
            easel.flow(&smoothed, 2.5),
            [0.8 * easel.scale, width / 2.0 * easel.scale, 0.25 * 0.1_f32.powf(detail), wash],
        );
        let height =
            super::coherence::smooth(easel, &canvas.run(BRUSH, "height", &params, &[&smoothed]), &flow, 2.5, false);
        let profiles = canvas.run(BRUSH, "profile", &params, &[&height, &flow]);
        canvas.run(BRUSH, "stamp", &params, &[&easel.blur(&smoothed, 2.0), &flow, &profiles])
    },
};
