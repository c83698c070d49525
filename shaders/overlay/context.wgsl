// A styled street as an overlay, at full size.

struct ContextParams {
    to_yuv: mat3x4f,
    // The colour planes' scale.
    shrink: vec2f,
    // Full-size pixels to a working pixel.
    factor: f32,
    // 1 if the style replaces the frame, and 0 if only its difference from the plate is added.
    replaces: f32,
}
@group(0) @binding(8) var<uniform> params: ContextParams;

// The plate.
@group(0) @binding(0) var y_plane: texture_2d<f32>;
@group(0) @binding(1) var u_plane: texture_2d<f32>;
@group(0) @binding(2) var v_plane: texture_2d<f32>;
// The styles' colours times their weights, and the sum of the weights.
@group(0) @binding(3) var styles: texture_2d<f32>;

@fragment
fn context(pixel: Pixel) -> @location(0) vec4i {
    let styled = bilinear(styles, pixel.at.xy / params.factor);
    let on_chroma = pixel.at.xy * params.shrink;
    let plate = 255.0 * vec3f(texel(y_plane, pixel.at.xy).x, texel(u_plane, on_chroma).x, texel(v_plane, on_chroma).x);
    let offset = styled * params.to_yuv - (1.0 - params.replaces) * styled.a * plate;
    return vec4i(round(vec4f(64.0 * offset, 32767.0 * params.replaces * saturate(styled.a))));
}
