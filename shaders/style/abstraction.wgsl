// The flow-based bilateral filter and quantisation (Kang et al. 2009, section 4). in0: the picture. in1: the flow.

struct Params {
    sigma: f32,
    // The range of colour differences; for `quantise`, `sigma` is the number of levels.
    range: f32,
    // 1 across the flow, 0 along it.
    across: f32,
}

@fragment
fn bilateral(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(in0, pixel.at.xy);
    let sigma = params.sigma * strength(pixel.at.xy);
    let stride = max(sigma / 2.5, 1.0);
    let normal = normal_at(in1, pixel.at.xy);
    var sum = own;
    var total = 1.0;
    for (var side = -1.0; side < 2.0; side += 2.0) {
        var walker = set_out(in1, pixel.at.xy, side);
        for (var away = stride; away <= 2.0 * sigma; away += stride) {
            walker = walk(in1, walker, stride);
            let other = bilinear(in0, mix(walker.at, pixel.at.xy + normal * side * away, params.across));
            let weight = gauss(away, sigma) * gauss(distance(other.rgb, own.rgb), params.range);
            sum += weight * other;
            total += weight;
        }
    }
    return sum / total;
}

// Soft steps of luma (Winnemöller et al. 2006).
@fragment
fn quantise(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(in0, pixel.at.xy);
    let level = own.a * params.sigma;
    let stepped = (round(level) + 0.5 * tanh(9.0 * (level - round(level)))) / params.sigma;
    return saturate(own + stepped - own.a);
}
