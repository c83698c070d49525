//! Line drawings: Kang's flow-based difference of Gaussians, and its extended form (Chen 2012, 6.2.3).

use super::{Easel, Recipe};
use crate::filter::fdog;
use crate::gpu::{Shader, Texture, pass, shader};

const LINES: Shader = shader!("style/lines");

pass! {
    const OVER = LINES.over;
    params InkParams { threshold: f32 };
    inputs OverInputs { response, picture };
}

pass! {
    const ALONE = LINES.alone;
    params InkParams;
    inputs ResponseInputs { response };
}

pass! {
    const TONES = LINES.xdog;
    params XdogParams { epsilon: f32, sharpen: f32, steepness: f32 };
    inputs ResponseInputs;
}

/// The response, in luma, at which a line starts at a `detail` of 0: only bold edges.
const BOLD: f32 = 0.028;
/// The share of that at which it starts at a `detail` of 1: just above grain.
const FAINT_SHARE: f32 = 0.08;
/// How far the extended form smooths along the flow, in pixels: enough to make its blots coherent.
const XDOG_LENGTH: f32 = 4.0;

pub(super) const FDOG: Recipe = Recipe {
    name: "fdog",
    knobs: &[("width", 0.9, 0.5..=5.0), ("length", 3.0, 0.5..=12.0), ("detail", 0.25, 0.0..=1.0)],
    reach: |[width, length, ..]| Some(4.0 * (width + length)),
    paint: |easel, picture, [width, length, detail, _]| {
        let (pen, flow) = (Pen { width, length, detail }, easel.outlines(picture));
        // A second round on the picture with its lines joins up their gaps.
        let first = pen.over(easel, picture, picture, &flow);
        let response = &pen.response(easel, &first, &flow);
        Ok(easel.canvas.run(&ALONE, &pen.ink(), ResponseInputs { response }))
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
    reach: |[width, ..]| Some(4.0 * width + 2.0 * XDOG_LENGTH),
    paint: |easel, picture, [width, sharpen, epsilon, steepness]| {
        let flow = easel.outlines(picture);
        let response = &fdog(&easel.canvas, picture, &flow, width * easel.scale, XDOG_LENGTH * easel.scale);
        Ok(easel.canvas.run(&TONES, &XdogParams { epsilon, sharpen, steepness }, ResponseInputs { response }))
    },
};

/// How lines are drawn. The fields are the knobs of [`FDOG`].
pub(super) struct Pen {
    pub width: f32,
    pub length: f32,
    pub detail: f32,
}

impl Pen {
    /// The lines of `source`, drawn over `picture`.
    pub fn over(&self, easel: &Easel, picture: &Texture, source: &Texture, flow: &Texture) -> Texture {
        let response = &self.response(easel, source, flow);
        easel.canvas.run(&OVER, &self.ink(), OverInputs { response, picture })
    }

    fn response(&self, easel: &Easel, source: &Texture, flow: &Texture) -> Texture {
        fdog(&easel.canvas, source, flow, self.width * easel.scale, self.length * easel.scale)
    }

    fn ink(&self) -> InkParams {
        InkParams { threshold: BOLD * FAINT_SHARE.powf(self.detail) }
    }
}
