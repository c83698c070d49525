// Continuous glass patterns (Papari and Petkov 2009; Chen 2012, 6.2.1).

struct GlassParams {
    // The thickness of a stroke, in pixels.
    width: f32,
    // Half its length.
    length: f32,
    contrast: f32,
}
@group(0) @binding(8) var<uniform> params: GlassParams;

// The result of `grain`.
@group(0) @binding(0) var grains: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;
// The picture, smoothed, and the result of `pattern`.
@group(0) @binding(0) var smoothed: texture_2d<f32>;
@group(0) @binding(1) var patterns: texture_2d<f32>;

@fragment
fn grain(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(noise(vec3f(mat2x2f(0.8, 0.6, -0.6, 0.8) * pixel.at.xy / params.width, 0.5)), 0.0);
}

// Equation 2.2: the most of the grain along the streamline.
@fragment
fn pattern(pixel: Pixel) -> @location(0) vec4f {
    let stride = max(0.5 * params.width, 1.0);
    var most = texel(grains, pixel.at.xy);
    var ahead = set_out(flow, pixel.at.xy, 1.0);
    var behind = Walker(ahead.at, -ahead.heading);
    for (var away = stride; away <= params.length * strength(pixel.at.xy); away += stride) {
        ahead = walk(flow, ahead, stride);
        behind = walk(flow, behind, stride);
        most = max(most, max(bilinear(grains, ahead.at), bilinear(grains, behind.at)));
    }
    return most;
}

// The standard deviation of `noise`, and the gain that gives a maximum of many cells that spread again.
const SPREAD = 0.37;
const GAIN = 2.4;

@fragment
fn glass(pixel: Pixel) -> @location(0) vec4f {
    // A maximum is bright, so its mean is taken off: the normal distribution's, for so many cells.
    let cells = 1.0 + 2.0 * params.length * strength(pixel.at.xy) / params.width;
    let stroke = GAIN * (texel(patterns, pixel.at.xy).xyz - SPREAD * sqrt(log(cells)));
    let own = texel(smoothed, pixel.at.xy);
    let rgb = saturate(own.rgb + params.contrast * (0.08 + 0.2 * own.a) * (stroke.x + 0.2 * stroke));
    return vec4f(rgb, luma(rgb));
}
