// Flow-based difference of Gaussians (Kang et al. 2009, section 3).

struct AcrossParams {
    // Of the narrow Gaussian, in pixels.
    sigma: f32,
}
@group(0) @binding(8) var<uniform> across_params: AcrossParams;

struct AlongParams {
    // Of the mean along the flow, in pixels.
    sigma: f32,
}
@group(0) @binding(8) var<uniform> along_params: AlongParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The result of `across`.
@group(0) @binding(0) var difference: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;

// The two Gaussian means of the luma across the flow, as their difference and the narrow one.
@fragment
fn across(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(flow, pixel.at.xy);
    let sigma = across_params.sigma * strength(pixel.at.xy);
    let stride = max(0.75 * sigma, 1.0);
    var sum = vec2f(texel(picture, pixel.at.xy).a);
    var total = vec2f(1.0);
    for (var away = stride; away <= 4.0 * sigma; away += stride) {
        let weight = vec2f(gauss(away, sigma), gauss(away, 1.6 * sigma));
        let arm = normal * away;
        sum += weight * (bilinear(picture, pixel.at.xy + arm).a + bilinear(picture, pixel.at.xy - arm).a);
        total += 2.0 * weight;
    }
    let mean = sum / total;
    return vec4f(mean.x - mean.y, mean.x, 0.0, 0.0);
}

@fragment
fn along(pixel: Pixel) -> @location(0) vec4f {
    return along_flow(difference, flow, pixel.at.xy, along_params.sigma, max(along_params.sigma / 2.5, 1.0));
}
