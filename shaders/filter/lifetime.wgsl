// How long an edge lives in Gaussian scale space (Bousseau 2009, chapter 2), at four scales in four channels.

struct Params {
    direction: vec2f,
    // The finest scale.
    sigma: f32,
    channel: vec3f,
}

const OCTAVES = vec4f(1.0, 1.7, 2.9, 4.9);

// in0: the picture for the pass across, and that pass's result for the one down.
@fragment
fn scales(pixel: Pixel) -> @location(0) vec4f {
    let sigma = OCTAVES * params.sigma;
    var sum = vec4f(0.0);
    var total = vec4f(0.0);
    let taps = ceil(sigma.w);
    for (var tap = -taps; tap <= taps; tap += 1.0) {
        // Each bilinear tap stands for two pixels.
        let away = 2.0 * tap - 0.5 * sign(tap);
        let values = bilinear(in0, pixel.at.xy + params.direction * away);
        let weight = exp(-0.5 * away * away / (sigma * sigma)) * select(2.0, 1.0, tap == 0.0);
        sum += weight * select(values, vec4f(dot(values.rgb, params.channel)), params.direction.x > 0.0);
        total += weight;
    }
    return sum / total;
}

// in0: the scales. An edge drifts as it is blurred, and a line has no slope on its middle, so a pixel belongs to
// an edge by the slope and the curvature together. The lifetime, from 0 to 1, ends at the first scale without one.
@fragment
fn lifetime(pixel: Pixel) -> @location(0) vec4f {
    let step = 2.0 * params.sigma;
    let twice = 2.0 * texel(in0, pixel.at.xy);
    let right = bilinear(in0, pixel.at.xy + vec2f(step, 0.0));
    let left = bilinear(in0, pixel.at.xy - vec2f(step, 0.0));
    let below = bilinear(in0, pixel.at.xy + vec2f(0.0, step));
    let above = bilinear(in0, pixel.at.xy - vec2f(0.0, step));
    let sigma = OCTAVES * params.sigma / step;
    let bend = (right + left + below + above - 2.0 * twice) * sigma;
    let energy = sqrt(0.25 * ((right - left) * (right - left) + (below - above) * (below - above)) + 0.6 * bend * bend) * sigma;
    // A step of contrast c has an energy of 0.4 c at every scale.
    let alive = smoothstep(vec4f(0.012), vec4f(0.045), energy);
    return vec4f(0.25 * alive.x * (1.0 + alive.y * (1.0 + alive.z * (1.0 + alive.w))), 0.0, 0.0, 0.0);
}
