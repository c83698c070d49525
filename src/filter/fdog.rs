//! Flow-based difference of Gaussians (Kang, Lee and Chui 2009).

use crate::gpu::{Canvas, Shader, Texture, pass, shader};

const FDOG: Shader = shader!("filter/walk", "filter/fdog");

pass! {
    const ACROSS = FDOG.across;
    params AcrossParams { sigma: f32 };
    inputs AcrossInputs { picture, flow };
}

pass! {
    const ALONG = FDOG.along;
    params AlongParams { sigma: f32 };
    inputs AlongInputs { difference, flow };
}

/// The response before any threshold: x is the difference of Gaussians, negative on a line, and y the narrow mean.
pub(crate) fn fdog(canvas: &Canvas, picture: &Texture, flow: &Texture, across: f32, along: f32) -> Texture {
    let difference = canvas.run(&ACROSS, &AcrossParams { sigma: across }, AcrossInputs { picture, flow });
    canvas.run(&ALONG, &AlongParams { sigma: along }, AlongInputs { difference: &difference, flow })
}
