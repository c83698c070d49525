// Continuous glass patterns (Papari and Petkov 2009; Chen 2012, 6.2.1).

struct Params {
    // The thickness of a stroke, and half its length.
    width: f32,
    length: f32,
    contrast: f32,
}

@fragment
fn grain(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(noise(vec3f(mat2x2f(0.8, 0.6, -0.6, 0.8) * pixel.at.xy / params.width, 0.5)), 0.0);
}

// in0: the smoothed picture. in1: its flow. in2: the grain.
@fragment
fn glass(pixel: Pixel) -> @location(0) vec4f {
    let sigma = 0.5 * params.length * strength(pixel.at.xy);
    // A mean over n cells of noise keeps 1 / sqrt(n) of it.
    let stroke = along_flow(in2, in1, pixel.at.xy, sigma, max(0.75 * params.width, 1.0)).xyz * sqrt(1.0 + 3.0 * sigma / params.width);
    let own = texel(in0, pixel.at.xy);
    let rgb = saturate(own.rgb + params.contrast * (0.08 + 0.2 * own.a) * (stroke.x + 0.2 * stroke));
    return vec4f(rgb, luma(rgb));
}
