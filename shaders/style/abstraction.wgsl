// The flow-based bilateral filter and quantisation (Kang et al. 2009, section 4).

struct FlowBilateralParams {
    // In pixels.
    sigma: f32,
    // The standard deviation of colour differences.
    range: f32,
    // 1 across the flow, 0 along it.
    across: f32,
}
@group(0) @binding(8) var<uniform> bilateral_params: FlowBilateralParams;

struct QuantiseParams {
    levels: f32,
}
@group(0) @binding(8) var<uniform> quantise_params: QuantiseParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;

@fragment
fn bilateral(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(picture, pixel.at.xy);
    let sigma = bilateral_params.sigma * strength(pixel.at.xy);
    let stride = max(sigma / 2.5, 1.0);
    let normal = normal_at(flow, pixel.at.xy);
    var sum = own;
    var total = 1.0;
    for (var side = -1.0; side < 2.0; side += 2.0) {
        var walker = set_out(flow, pixel.at.xy, side);
        for (var away = stride; away <= 2.0 * sigma; away += stride) {
            walker = walk(flow, walker, stride);
            let other = bilinear(picture, mix(walker.at, pixel.at.xy + normal * side * away, bilateral_params.across));
            let weight = gauss(away, sigma) * gauss(distance(other.rgb, own.rgb), bilateral_params.range);
            sum += weight * other;
            total += weight;
        }
    }
    return sum / total;
}

// Soft steps of luma (Winnemöller et al. 2006).
@fragment
fn quantise(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(picture, pixel.at.xy);
    let level = own.a * quantise_params.levels;
    let stepped = (round(level) + 0.5 * tanh(9.0 * (level - round(level)))) / quantise_params.levels;
    return saturate(own + stepped - own.a);
}
