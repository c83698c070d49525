// The filters of the street, as `filter(plate) - plate`, at the working size.
// in0: the plate. in1: the same, smoothed a little. in2: the same, bilateral filtered. in3: the structure.

struct Params {
    unsharp: f32,
}

@fragment
fn detail(pixel: Pixel) -> @location(0) vec4f {
    let plate = texel(in0, pixel.at.xy);
    let structure = texel(in3, pixel.at.xy);
    // Unsharp masking acts only within a few pixels of a line, where the response of either sign is strong.
    let sharpened = params.unsharp * (plate.a - texel(in1, pixel.at.xy).a) * smoothstep(0.004, 0.012, abs(structure.y));
    return vec4f(texel(in2, pixel.at.xy).rgb - plate.rgb + sharpened, 0.0);
}
