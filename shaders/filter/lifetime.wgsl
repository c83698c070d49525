// How long an edge lives in Gaussian scale space (Bousseau 2009, chapter 2), at four scales in four channels.

struct ScalesParams {
    // Of red, green and blue in the channel that is blurred. The pass down has no use for them.
    weights: vec3f,
    // The finest scale, in pixels.
    sigma: f32,
    // One pixel across, or one down.
    direction: vec2f,
}
@group(0) @binding(8) var<uniform> scales_params: ScalesParams;

struct LifetimeParams {
    // The finest scale, in pixels.
    sigma: f32,
}
@group(0) @binding(8) var<uniform> lifetime_params: LifetimeParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The result of `scales`.
@group(0) @binding(0) var blurs: texture_2d<f32>;

const OCTAVES = vec4f(1.0, 1.7, 2.9, 4.9);

// One direction of the four blurs. The pass across reads a picture, and the pass down reads that pass's result.
@fragment
fn scales(pixel: Pixel) -> @location(0) vec4f {
    let sigma = OCTAVES * scales_params.sigma;
    var sum = vec4f(0.0);
    var total = vec4f(0.0);
    let taps = per_pixel(ceil(sigma.w), pixel.at.xy);
    for (var tap = -taps; tap <= taps; tap += 1.0) {
        // Each bilinear tap stands for two pixels.
        let away = 2.0 * tap - 0.5 * sign(tap);
        let values = bilinear(picture, pixel.at.xy + scales_params.direction * away);
        let weight = exp(-0.5 * away * away / (sigma * sigma)) * select(2.0, 1.0, tap == 0.0);
        sum += weight * select(values, vec4f(dot(values.rgb, scales_params.weights)), scales_params.direction.x > 0.0);
        total += weight;
    }
    return sum / total;
}

// An edge drifts as it is blurred, and a line has no slope on its middle, so a pixel belongs to
// an edge by the slope and the curvature together. The lifetime, from 0 to 1, ends at the first scale without one.
@fragment
fn lifetime(pixel: Pixel) -> @location(0) vec4f {
    let step = 2.0 * lifetime_params.sigma;
    let twice = 2.0 * texel(blurs, pixel.at.xy);
    let right = bilinear(blurs, pixel.at.xy + vec2f(step, 0.0));
    let left = bilinear(blurs, pixel.at.xy - vec2f(step, 0.0));
    let below = bilinear(blurs, pixel.at.xy + vec2f(0.0, step));
    let above = bilinear(blurs, pixel.at.xy - vec2f(0.0, step));
    let sigma = OCTAVES * lifetime_params.sigma / step;
    let bend = (right + left + below + above - 2.0 * twice) * sigma;
    let slope_squared = 0.25 * ((right - left) * (right - left) + (below - above) * (below - above));
    let energy = sqrt(slope_squared + 0.6 * bend * bend) * sigma;
    // A step of contrast c has an energy of 0.4 c at every scale.
    let alive = smoothstep(vec4f(0.012), vec4f(0.045), energy);
    return vec4f(0.25 * alive.x * (1.0 + alive.y * (1.0 + alive.z * (1.0 + alive.w))), 0.0, 0.0, 0.0);
}
