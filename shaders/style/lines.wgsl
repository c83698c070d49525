// From the FDoG's response to ink.

struct InkParams {
    // The response at which a line starts.
    threshold: f32,
}
@group(0) @binding(8) var<uniform> ink_params: InkParams;

struct XdogParams {
    // The tone below which the paper darkens.
    epsilon: f32,
    sharpen: f32,
    // Phi.
    steepness: f32,
}
@group(0) @binding(8) var<uniform> xdog_params: XdogParams;

// The FDoG.
@group(0) @binding(0) var response: texture_2d<f32>;
@group(0) @binding(1) var picture: texture_2d<f32>;

const RHO = 0.998;

// Kang et al. 2009, Equation 9, with a soft threshold.
fn ink(at: vec2f) -> f32 {
    let own = texel(response, at);
    return smoothstep(0.6 * ink_params.threshold, 1.4 * ink_params.threshold, -(own.x + (1.0 - RHO) * own.y));
}

@fragment
fn over(pixel: Pixel) -> @location(0) vec4f {
    return texel(picture, pixel.at.xy) * (1.0 - 0.85 * ink(pixel.at.xy));
}

@fragment
fn alone(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(1.0 - ink(pixel.at.xy));
}

// Chen 2012, Equation 6.4, the right way round.
@fragment
fn xdog(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(response, pixel.at.xy);
    let below = min(own.y + xdog_params.sharpen * own.x - xdog_params.epsilon, 0.0);
    return vec4f(1.0 + tanh(max(xdog_params.steepness * below, -9.0)));
}
