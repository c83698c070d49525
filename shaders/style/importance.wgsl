// Importance, and blending styles by it (Chen 2012, chapter 4).

struct Params {
    // The importance levels below, of and above one style; for `larger`, x scales in1.
    levels: vec3f,
}

// Centre against surround in opponent colours (Itti et al. 1998). in0 to in3: the picture, ever more blurred.
@fragment
fn saliency(pixel: Pixel) -> @location(0) vec4f {
    let fine = texel(in0, pixel.at.xy) - texel(in2, pixel.at.xy);
    let coarse = texel(in1, pixel.at.xy) - texel(in3, pixel.at.xy);
    return vec4f(contrast(fine) + contrast(coarse));
}

fn contrast(apart: vec4f) -> f32 {
    return length(vec3f(apart.a, 1.5 * (apart.r - apart.g), apart.b - 0.5 * (apart.r + apart.g)));
}

// The larger of two maps of any size, stretched to that of in2.
@fragment
fn larger(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy / vec2f(textureDimensions(in2));
    return vec4f(max(textureSampleLevel(in0, clamped, at, 0.0).x, saturate(params.levels.x * textureSampleLevel(in1, clamped, at, 0.0).x)));
}

// Equation 4.5: the hat function of one level. in0: the importance.
fn weight(at: vec2f) -> f32 {
    let importance = texel(in0, at).x;
    let rising = (importance - params.levels.x) / (params.levels.y - params.levels.x);
    return saturate(min(rising, (params.levels.z - importance) / (params.levels.z - params.levels.y)));
}

// Section 4.5.2: a style's kernels shrink toward the more important side, which avoids ghosts of it.
@fragment
fn restraint(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(0.7 * (1.0 - weight(pixel.at.xy)) * step(params.levels.y, texel(in0, pixel.at.xy).x));
}

// in1: the sum so far of weighted colours, and of weights. in2: one more style.
@fragment
fn add(pixel: Pixel) -> @location(0) vec4f {
    return texel(in1, pixel.at.xy) + vec4f(texel(in2, pixel.at.xy).rgb, 1.0) * weight(pixel.at.xy);
}
