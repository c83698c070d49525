// What of the street runs on across the opening, at the working size: its colour, and how much of the pixel it is.

struct MarkingsParams {
    // Working pixels to a pixel of each set of ridges.
    steps: vec3f,
    // Working pixels to a cell of the daylight.
    cell: f32,
}
@group(0) @binding(8) var<uniform> params: MarkingsParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The ridges of the plate at three sizes.
@group(0) @binding(1) var fine: texture_2d<f32>;
@group(0) @binding(2) var medium: texture_2d<f32>;
@group(0) @binding(3) var broad: texture_2d<f32>;
@group(0) @binding(4) var daylight: texture_2d<f32>;
@group(0) @binding(5) var lids: texture_2d<f32>;
@group(0) @binding(6) var near_occluders: texture_2d<f32>;

// How much brighter than its surroundings paint is, at the least. A paving stone between two dark joints is a ridge
// too, and so is the sun between two shadows, but neither is brighter than the street at large.
const OUTSHINES = vec2f(1.08, 1.22);

// How much of a pixel at some level lies in the band of a ridge. Ridges are known only along their middle, so those
// a little way off count too.
fn band(ridges: texture_2d<f32>, at: vec2f, level: f32, street: f32) -> f32 {
    let sum = bilinear(ridges, at + vec2f(0.8, 0.4)) + bilinear(ridges, at - vec2f(0.8, 0.4))
        + bilinear(ridges, at + vec2f(-0.4, 0.8)) + bilinear(ridges, at - vec2f(-0.4, 0.8));
    let flank = sum.x / max(sum.z, 1e-3);
    let crest = sum.y / max(sum.z, 1e-3);
    let share = smoothstep(0.15, 0.85, (level - flank) / max(crest - flank, 1e-3));
    return share * smoothstep(0.3, 1.2, sum.z) * smoothstep(OUTSHINES.x, OUTSHINES.y, max(crest, level) / street);
}

@fragment
fn markings(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let colour = texel(picture, at).rgb;
    let level = paintness(colour);
    let around = bilinear(daylight, at / params.cell);
    // The surroundings have the colour of this cell, and the luma of those round it.
    let street = max(around.a * paintness(around.rgb) / max(luma(around.rgb), 1e-3), 1e-3);
    var share = texel(lids, at).x;
    if level > street {
        share = max(share, band(fine, at / params.steps.x, level, street));
        share = max(share, band(medium, at / params.steps.y, level, street));
        share = max(share, band(broad, at / params.steps.z, level, street));
    }
    // An occluder's outline is not part of the street.
    return vec4f(colour, share * (1.0 - saturate(12.0 * texel(near_occluders, at).x)));
}
