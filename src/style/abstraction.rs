//! Flow-based image abstraction (Kang, Lee and Chui 2009): flattened regions, steps of tone, and lines.

use super::{Easel, Recipe};
use crate::gpu::{Shader, Texture, shader};

const ABSTRACTION: Shader = shader!("filter/walk", "style/abstraction");

pub(super) const RECIPE: Recipe = Recipe {
    name: "abstraction",
    knobs: &[
        ("smooth", 3.5, 0.5..=12.0),
        ("levels", 9.0, 2.0..=64.0),
        ("width", 1.0, 0.5..=5.0),
        ("detail", 0.4, 0.0..=1.0),
    ],
    global: false,
    paint: |easel, picture, [smooth, levels, width, detail]| {
        let flow = easel.flow(&easel.blur(picture, 0.7), 2.5);
        let first = bilateral(easel, picture, &flow, smooth);
        let flat = bilateral(easel, &bilateral(easel, &first, &flow, smooth), &flow, smooth);
        let stepped = easel.canvas.run(ABSTRACTION, "quantise", &[levels], &[&flat]);
        super::lines::ink(easel, "over", [&stepped, &first, &flow], [width, 3.0, detail])
    },
};

/// Along the flow, which tidies outlines, and then across it, which flattens regions.
pub(super) fn bilateral(easel: &Easel, picture: &Texture, flow: &Texture, sigma: f32) -> Texture {
    let along = easel.canvas.run(ABSTRACTION, "bilateral", &[sigma * easel.scale, 0.14, 0.0], &[picture, flow]);
    easel.canvas.run(ABSTRACTION, "bilateral", &[sigma * easel.scale, 0.08, 1.0], &[&along, flow])
}
