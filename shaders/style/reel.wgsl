// Watercolour along a video's optical flow (Bousseau 2009, chapters 1 and 6). Steps are in the canvas's pixels.

struct GatherParams {
    // The canvas's pixels to one of the paths'.
    span: f32,
    // 1 to dilate and -1 to erode.
    sign: f32,
}
@group(0) @binding(8) var<uniform> gather_params: GatherParams;

struct CarryParams {
    // The canvas's pixels to one of the paths'.
    span: f32,
}
@group(0) @binding(8) var<uniform> carry_params: CarryParams;

// Five frames, each under its own disc of the tapered element.
@group(0) @binding(0) var earliest: texture_2d<f32>;
@group(0) @binding(1) var earlier: texture_2d<f32>;
@group(0) @binding(2) var present: texture_2d<f32>;
@group(0) @binding(3) var later: texture_2d<f32>;
@group(0) @binding(4) var latest: texture_2d<f32>;
// The steps to the next frame and to the one beyond it, each way. Where the element is cut off they are too long.
@group(0) @binding(5) var back: texture_2d<f32>;
@group(0) @binding(6) var ahead: texture_2d<f32>;

@group(0) @binding(0) var pigments: texture_2d<f32>;
// For each phase, the steps to the forward and to the reverse texture coordinates.
@group(0) @binding(1) var first_phase: texture_2d<f32>;
@group(0) @binding(2) var second_phase: texture_2d<f32>;
// For each phase, the weight of the forward one.
@group(0) @binding(3) var weights: texture_2d<f32>;

const LONGEST_STEP = 10000.0;

fn along(most: vec4f, frame: texture_2d<f32>, at: vec2f, step: vec2f) -> vec4f {
    return select(most, max(most, gather_params.sign * bilinear(frame, at + step)), step.x < LONGEST_STEP);
}

@fragment
fn gather(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let behind = texel(back, at / gather_params.span);
    let before = texel(ahead, at / gather_params.span);
    var most = gather_params.sign * texel(present, at);
    most = along(along(most, earlier, at, behind.xy), earliest, at, behind.zw);
    most = along(along(most, later, at, before.xy), latest, at, before.zw);
    return gather_params.sign * most;
}

// The texture goes on in mirror images.
fn pigment(at: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(pigments));
    return bilinear(pigments, size * (1.0 - abs(1.0 - 2.0 * fract(0.5 * at / size))));
}

fn blended(at: vec2f, steps: vec4f, forward: f32) -> vec4f {
    return mix(pigment(at + steps.zw), pigment(at + steps.xy), forward);
}

// The second phase reads another part of the texture. Two unrelated textures sum to the root of 2 times the contrast.
@fragment
fn carry(pixel: Pixel) -> @location(0) vec4f {
    let place = pixel.at.xy / carry_params.span;
    let forward = bilinear(weights, place);
    let elsewhere = pixel.at.xy + floor(vec2f(0.61, 0.37) * vec2f(textureDimensions(pigments)));
    let first = blended(pixel.at.xy, bilinear(first_phase, place), forward.x);
    return (first + blended(elsewhere, bilinear(second_phase, place), forward.y)) * sqrt(0.5);
}
