// A styled street as an overlay, at full size. in0 to in2: the plate's planes. in3: the weighted styles and weight.

struct Params {
    to_yuv: mat3x4f,
    factor: f32,
    // 1 if the style replaces the frame, and 0 if only its difference from the plate is added.
    replaces: f32,
    // The colour planes' scale.
    shrink: vec2f,
}

@fragment
fn context(pixel: Pixel) -> @location(0) vec4i {
    let styled = bilinear(in3, pixel.at.xy / params.factor);
    let plate = 255.0 * vec3f(texel(in0, pixel.at.xy).x, texel(in1, pixel.at.xy * params.shrink).x, texel(in2, pixel.at.xy * params.shrink).x);
    let offset = styled * params.to_yuv - (1.0 - params.replaces) * styled.a * plate;
    return vec4i(round(vec4f(64.0 * offset, 32767.0 * params.replaces * saturate(styled.a))));
}
