//! Flow fields: the direction along the edges of a picture, at every pixel.

use crate::gpu::{Canvas, Shader, Texture, shader};

const ETF: Shader = shader!("filter/gradient", "filter/etf");

/// Kang's edge tangent flow, with a radius of `radius` and three iterations.
pub(crate) fn etf(canvas: &Canvas, picture: &Texture, radius: f32) -> Texture {
    let directions = [[1.0, 0.0], [0.0, 1.0]].into_iter().cycle().take(6);
    directions.fold(canvas.run(ETF, "start", &[], &[picture]), |field, [x, y]| {
        canvas.run(ETF, "refine", &[x, y, radius.round()], &[&field])
    })
}
