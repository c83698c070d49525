//! Line drawings: Kang's flow-based difference of Gaussians, and its extended form (Chen 2012, 6.2.3).

use super::{Easel, Recipe};
use crate::filter::fdog;
use crate::gpu::{Shader, Texture, shader};

const LINES: Shader = shader!("style/lines");

pub(super) const FDOG: Recipe = Recipe {
    name: "fdog",
    knobs: &[("width", 0.9, 0.5..=5.0), ("length", 3.0, 0.5..=12.0), ("detail", 0.25, 0.0..=1.0)],
    global: false,
    paint: |easel, picture, [width, length, detail, _]| {
        let flow = easel.flow(&easel.blur(picture, 0.7), 2.5);
        // A second round on the picture with its lines joins up their gaps.
        let first = ink(easel, "over", [picture, picture, &flow], [width, length, detail]);
        ink(easel, "alone", [&first, &first, &flow], [width, length, detail])
    },
};

pub(super) const XDOG: Recipe = Recipe {
    name: "xdog",
    knobs: &[
        ("width", 1.2, 0.5..=5.0),
        ("sharpen", 18.0, 0.0..=100.0),
        ("threshold", 0.22, 0.0..=1.0),
        ("steepness", 7.0, 0.5..=200.0),
    ],
    global: false,
    paint: |easel, picture, [width, sharpen, threshold, steepness]| {
        let flow = easel.flow(&easel.blur(picture, 0.7), 2.5);
        let response = fdog(&easel.canvas, picture, &flow, width * easel.scale, 4.0 * easel.scale);
        easel.canvas.run(LINES, "xdog", &[threshold, sharpen, steepness], &[picture, &response])
    },
};

/// The lines of `source`, `over` a picture or `alone`.
pub(super) fn ink(
    easel: &Easel,
    entry: &'static str,
    [under, source, flow]: [&Texture; 3],
    [width, length, detail]: [f32; 3],
) -> Texture {
    let response = fdog(&easel.canvas, source, flow, width * easel.scale, length * easel.scale);
    easel.canvas.run(LINES, entry, &[0.028 * 0.08_f32.powf(detail)], &[under, &response])
}
