// A frame as RGB with its luma in alpha, and any texture at a smaller size.

struct FromYuvParams {
    to_rgb: mat3x4f,
    // The colour planes' scale.
    shrink: vec2f,
    // Full-size pixels to a working pixel.
    factor: f32,
}
@group(0) @binding(8) var<storage, read> yuv_params: FromYuvParams;

struct ReduceParams {
    // The side of a block, in pixels.
    factor: f32,
}
@group(0) @binding(8) var<storage, read> reduce_params: ReduceParams;

@group(0) @binding(0) var y_plane: texture_2d<f32>;
@group(0) @binding(1) var u_plane: texture_2d<f32>;
@group(0) @binding(2) var v_plane: texture_2d<f32>;
@group(0) @binding(0) var values: texture_2d<f32>;
@group(0) @binding(1) var others: texture_2d<f32>;

// Each bilinear tap averages up to four pixels of the block that a smaller pixel covers.
fn tap(pixel: Pixel, index: i32, side: i32, factor: f32) -> vec2f {
    return (floor(pixel.at.xy) + (vec2f(f32(index % side), f32(index / side)) + 0.5) / f32(side)) * factor;
}

@fragment
fn from_yuv(pixel: Pixel) -> @location(0) vec4f {
    let side = i32(ceil(yuv_params.factor / 2.0));
    var sum = vec3f(0.0);
    for (var index = 0; index < side * side; index++) {
        let at = tap(pixel, index, side, yuv_params.factor);
        let on_chroma = at * yuv_params.shrink;
        let yuv = vec3f(bilinear(y_plane, at).x, bilinear(u_plane, on_chroma).x, bilinear(v_plane, on_chroma).x);
        sum += vec4f(255.0 * yuv, 1.0) * yuv_params.to_rgb;
    }
    let rgb = sum / f32(side * side);
    return vec4f(rgb, luma(rgb));
}

@fragment
fn reduce(pixel: Pixel) -> @location(0) vec4f {
    let side = i32(ceil(reduce_params.factor / 2.0));
    var sum = vec4f(0.0);
    for (var index = 0; index < side * side; index++) {
        sum += bilinear(values, tap(pixel, index, side, reduce_params.factor));
    }
    return sum / f32(side * side);
}

@fragment
fn enlarge(pixel: Pixel) -> @location(0) vec4f {
    return bilinear(values, pixel.at.xy / reduce_params.factor);
}

@fragment
fn lesser(pixel: Pixel) -> @location(0) vec4f {
    return min(texel(values, pixel.at.xy), texel(others, pixel.at.xy));
}
