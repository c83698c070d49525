// A frame as RGB with its luma in alpha, and any texture at a smaller size.

struct Params {
    to_rgb: mat3x4f,
    shrink: vec2f,
    factor: f32,
}

// Each bilinear tap averages up to four pixels of the block that a smaller pixel covers.
fn tap(pixel: Pixel, index: i32, side: i32) -> vec2f {
    return (floor(pixel.at.xy) + (vec2f(f32(index % side), f32(index / side)) + 0.5) / f32(side)) * params.factor;
}

// in0 to in2: the planes.
@fragment
fn from_yuv(pixel: Pixel) -> @location(0) vec4f {
    let side = i32(ceil(params.factor / 2.0));
    var sum = vec3f(0.0);
    for (var index = 0; index < side * side; index++) {
        let at = tap(pixel, index, side);
        let yuv = vec3f(bilinear(in0, at).x, bilinear(in1, at * params.shrink).x, bilinear(in2, at * params.shrink).x);
        sum += vec4f(255.0 * yuv, 1.0) * params.to_rgb;
    }
    let rgb = sum / f32(side * side);
    return vec4f(rgb, luma(rgb));
}

@fragment
fn reduce(pixel: Pixel) -> @location(0) vec4f {
    let side = i32(ceil(params.factor / 2.0));
    var sum = vec4f(0.0);
    for (var index = 0; index < side * side; index++) {
        sum += bilinear(in0, tap(pixel, index, side));
    }
    return sum / f32(side * side);
}
