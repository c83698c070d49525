// From the FDoG's response to ink. in0: the picture. in1: the response.

struct Params {
    // For `ink` the response at which a line starts; for `xdog` epsilon, then the sharpening and phi.
    threshold: f32,
    sharpen: f32,
    steepness: f32,
}

const RHO = 0.998;

// Kang et al. 2009, Equation 9, with a soft threshold.
fn ink(at: vec2f) -> f32 {
    let response = texel(in1, at);
    return smoothstep(0.6 * params.threshold, 1.4 * params.threshold, -(response.x + (1.0 - RHO) * response.y));
}

@fragment
fn over(pixel: Pixel) -> @location(0) vec4f {
    return texel(in0, pixel.at.xy) * (1.0 - 0.85 * ink(pixel.at.xy));
}

@fragment
fn alone(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(1.0 - ink(pixel.at.xy));
}

// Chen 2012, Equation 6.4, the right way round.
@fragment
fn xdog(pixel: Pixel) -> @location(0) vec4f {
    let response = texel(in1, pixel.at.xy);
    let below = min(response.y + params.sharpen * response.x - params.threshold, 0.0);
    return vec4f(1.0 + tanh(max(params.steepness * below, -9.0)));
}
