// Continuous glass patterns (Papari and Petkov 2009; Chen 2012, 6.2.1).

struct GlassParams {
    // The thickness of a stroke, in pixels.
    width: f32,
    // Half its length.
    length: f32,
    contrast: f32,
}
@group(0) @binding(8) var<storage, read> params: GlassParams;

// The picture, smoothed.
@group(0) @binding(0) var smoothed: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;
// The result of `grain`.
@group(0) @binding(2) var grains: texture_2d<f32>;

@fragment
fn grain(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(noise(vec3f(mat2x2f(0.8, 0.6, -0.6, 0.8) * pixel.at.xy / params.width, 0.5)), 0.0);
}

@fragment
fn glass(pixel: Pixel) -> @location(0) vec4f {
    let sigma = 0.5 * params.length * strength(pixel.at.xy);
    // A mean over n cells of noise keeps 1 / sqrt(n) of it.
    let mean = along_flow(grains, flow, pixel.at.xy, sigma, max(0.75 * params.width, 1.0)).xyz;
    let stroke = mean * sqrt(1.0 + 3.0 * sigma / params.width);
    let own = texel(smoothed, pixel.at.xy);
    let rgb = saturate(own.rgb + params.contrast * (0.08 + 0.2 * own.a) * (stroke.x + 0.2 * stroke));
    return vec4f(rgb, luma(rgb));
}
