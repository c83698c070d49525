// One direction of a separable Gaussian, plain or cross bilateral.
// in0: the values. in1: the guide, for `bilateral`.

struct Params {
    direction: vec2f,
    sigma: f32,
    // The standard deviation of the guide's colour differences.
    range: f32,
}

// Each bilinear tap stands for two pixels.
@fragment
fn gaussian(pixel: Pixel) -> @location(0) vec4f {
    var sum = texel(in0, pixel.at.xy);
    var total = 1.0;
    for (var away = 1.0; away <= 2.5 * params.sigma; away += 2.0) {
        let far = gauss(away + 1.0, params.sigma);
        let weight = gauss(away, params.sigma) + far;
        let step = params.direction * (away + far / weight);
        sum += weight * (bilinear(in0, pixel.at.xy + step) + bilinear(in0, pixel.at.xy - step));
        total += 2.0 * weight;
    }
    return sum / total;
}

// A wide kernel is sampled sparsely, with eight taps a side at most.
@fragment
fn bilateral(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(in1, pixel.at.xy).rgb;
    let stride = ceil(params.sigma / 4.0);
    let taps = floor(2.0 * params.sigma / stride + 0.5);
    var sum = vec4f(0.0);
    var total = 0.0;
    for (var tap = -taps; tap <= taps; tap += 1.0) {
        let at = pixel.at.xy + params.direction * tap * stride;
        let apart = texel(in1, at).rgb - own;
        let weight = exp(-0.5 * (tap * tap * stride * stride / (params.sigma * params.sigma) + dot(apart, apart) / (params.range * params.range)));
        sum += weight * texel(in0, at);
        total += weight;
    }
    return sum / total;
}
