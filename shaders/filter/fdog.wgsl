// Flow-based difference of Gaussians (Kang et al. 2009, section 3). in0: the image. in1: the flow.

struct Params {
    // Across the flow for `across`, along it for `along`.
    sigma: f32,
}

// The two Gaussian means of the luma across the flow, as their difference and the narrow one.
@fragment
fn across(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(in1, pixel.at.xy);
    let sigma = params.sigma * strength(pixel.at.xy);
    let stride = max(0.75 * sigma, 1.0);
    var sum = vec2f(texel(in0, pixel.at.xy).a);
    var total = vec2f(1.0);
    for (var away = stride; away <= 4.0 * sigma; away += stride) {
        let weight = vec2f(gauss(away, sigma), gauss(away, 1.6 * sigma));
        sum += weight * (bilinear(in0, pixel.at.xy + normal * away).a + bilinear(in0, pixel.at.xy - normal * away).a);
        total += 2.0 * weight;
    }
    let mean = sum / total;
    return vec4f(mean.x - mean.y, mean.x, 0.0, 0.0);
}

@fragment
fn along(pixel: Pixel) -> @location(0) vec4f {
    return along_flow(in0, in1, pixel.at.xy, params.sigma, max(params.sigma / 2.5, 1.0));
}
