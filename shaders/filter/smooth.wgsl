// One direction of a separable Gaussian, plain or cross bilateral.

struct GaussianParams {
    // One pixel across, or one down.
    direction: vec2f,
    // In pixels.
    sigma: f32,
}
@group(0) @binding(8) var<uniform> gaussian_params: GaussianParams;

struct BilateralParams {
    // One pixel across, or one down.
    direction: vec2f,
    // In pixels.
    sigma: f32,
    // The standard deviation of the guide's colour differences.
    range: f32,
}
@group(0) @binding(8) var<uniform> bilateral_params: BilateralParams;

@group(0) @binding(0) var values: texture_2d<f32>;
@group(0) @binding(1) var guide: texture_2d<f32>;

// In standard deviations.
const CUT_OFF = 2.5;

// Each bilinear tap stands for two pixels.
fn blurred(at: vec2f, sigma: f32) -> vec4f {
    let own = texel(values, at);
    var sum = own;
    var total = 1.0;
    // Each weight follows from the last by two products, since an exponential for each is half the work.
    let first = gauss(1.0, sigma);
    var near = first;
    var fall = first * first * first;
    var away = 1.0;
    loop {
        let far = near * fall;
        let weight = near + far;
        fall *= first * first;
        near = far * fall;
        fall *= first * first;
        let step = gaussian_params.direction * (away + far / weight);
        sum += weight * (bilinear(values, at + step) + bilinear(values, at - step));
        total += 2.0 * weight;
        continuing {
            away += 2.0;
            break if away > per_pixel(CUT_OFF * sigma, at);
        }
    }
    return select(own, sum / total, CUT_OFF * sigma >= 1.0);
}

@fragment
fn gaussian(pixel: Pixel) -> @location(0) vec4f {
    return blurred(pixel.at.xy, gaussian_params.sigma);
}

@fragment
fn eased(pixel: Pixel) -> @location(0) vec4f {
    return blurred(pixel.at.xy, gaussian_params.sigma * strength(pixel.at.xy));
}

// Each pixel's fourth value is its own blur, up to `sigma`.
@fragment
fn reblur(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(values, pixel.at.xy).a;
    return vec4f(blurred(pixel.at.xy, min(own, gaussian_params.sigma)).rgb, own);
}

// A wide kernel is sampled sparsely, with eight taps a side at most.
@fragment
fn bilateral(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(guide, pixel.at.xy).rgb;
    let params = bilateral_params;
    let stride = ceil(params.sigma / 4.0);
    let taps = per_pixel(floor(2.0 * params.sigma / stride + 0.5), pixel.at.xy);
    var sum = vec4f(0.0);
    var total = 0.0;
    var tap = -taps;
    loop {
        let at = pixel.at.xy + params.direction * tap * stride;
        let apart = texel(guide, at).rgb - own;
        let in_space = tap * tap * stride * stride / (params.sigma * params.sigma);
        let in_color = dot(apart, apart) / (params.range * params.range);
        let weight = exp(-0.5 * (in_space + in_color));
        sum += weight * texel(values, at);
        total += weight;
        continuing {
            tap += 1.0;
            break if tap > taps;
        }
    }
    return sum / total;
}
