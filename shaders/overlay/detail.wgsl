// The filters of the street, as `filter(plate) - plate`, at the working size.

struct DetailParams {
    unsharp: f32,
}
@group(0) @binding(8) var<uniform> params: DetailParams;

// The plate.
@group(0) @binding(0) var picture: texture_2d<f32>;
// The same, smoothed a little.
@group(0) @binding(1) var smoothed: texture_2d<f32>;
// The same, bilateral filtered.
@group(0) @binding(2) var calmed: texture_2d<f32>;
@group(0) @binding(3) var street_structure: texture_2d<f32>;

@fragment
fn detail(pixel: Pixel) -> @location(0) vec4f {
    let plate = texel(picture, pixel.at.xy);
    let structure = texel(street_structure, pixel.at.xy);
    // Unsharp masking acts only within a few pixels of a line, where the response of either sign is strong.
    let near_line = smoothstep(0.004, 0.012, abs(structure.y));
    let sharpened = params.unsharp * (plate.a - texel(smoothed, pixel.at.xy).a) * near_line;
    return vec4f(texel(calmed, pixel.at.xy).rgb - plate.rgb + sharpened, 0.0);
}
