// A frame as RGB with its luma in alpha, and any texture at a smaller size.

struct FromYuvParams {
    to_rgb: mat3x4f,
    // The colour planes' scale.
    shrink: vec2f,
    // Full-size pixels to a working pixel.
    factor: f32,
}
@group(0) @binding(8) var<uniform> yuv_params: FromYuvParams;

struct ReduceParams {
    // The side of a block, in pixels.
    factor: f32,
}
@group(0) @binding(8) var<uniform> reduce_params: ReduceParams;

@group(0) @binding(0) var y_plane: texture_2d<f32>;
@group(0) @binding(1) var u_plane: texture_2d<f32>;
@group(0) @binding(2) var v_plane: texture_2d<f32>;
@group(0) @binding(0) var values: texture_2d<f32>;
@group(0) @binding(1) var others: texture_2d<f32>;

// Each bilinear tap averages up to four pixels of the block that a smaller pixel covers.
fn tap(pixel: Pixel, place: vec2f, side: f32, factor: f32) -> vec2f {
    return (floor(pixel.at.xy) + (place + 0.5) / side) * factor;
}

@fragment
fn from_yuv(pixel: Pixel) -> @location(0) vec4f {
    let factor = yuv_params.factor;
    let side = per_pixel(ceil(factor / 2.0), pixel.at.xy);
    var sum = vec3f(0.0);
    var place = vec2f(0.0);
    loop {
        let at = tap(pixel, place, side, factor);
        let on_chroma = at * yuv_params.shrink;
        sum += vec3f(bilinear_byte(y_plane, at), bilinear_byte(u_plane, on_chroma), bilinear_byte(v_plane, on_chroma));
        continuing {
            place = next_place(place, side);
            break if place.y >= side;
        }
    }
    let rgb = vec4f(255.0 * sum / (side * side), 1.0) * yuv_params.to_rgb;
    return vec4f(rgb, luma(rgb));
}

@fragment
fn reduce(pixel: Pixel) -> @location(0) vec4f {
    let factor = reduce_params.factor;
    let side = per_pixel(ceil(factor / 2.0), pixel.at.xy);
    var sum = vec4f(0.0);
    var place = vec2f(0.0);
    loop {
        sum += bilinear(values, tap(pixel, place, side, factor));
        continuing {
            place = next_place(place, side);
            break if place.y >= side;
        }
    }
    return sum / (side * side);
}

@fragment
fn enlarge(pixel: Pixel) -> @location(0) vec4f {
    return bilinear(values, pixel.at.xy / reduce_params.factor);
}

@fragment
fn lesser(pixel: Pixel) -> @location(0) vec4f {
    return min(texel(values, pixel.at.xy), texel(others, pixel.at.xy));
}
