// Importance, and blending styles by it (Chen 2012, chapter 4).

struct LargerParams {
    // The canvas's, in pixels.
    size: vec2f,
    // Scales `measured`.
    gain: f32,
}
@group(0) @binding(8) var<uniform> larger_params: LargerParams;

struct OrientedParams {
    // Half the span of the derivatives, in pixels.
    arm: f32,
}
@group(0) @binding(8) var<uniform> oriented_params: OrientedParams;

struct LevelParams {
    // The importance at which the next style is pure.
    below: f32,
    // The same for this style.
    own: f32,
    // The same for the one before.
    above: f32,
}
@group(0) @binding(8) var<uniform> level: LevelParams;

// The picture, ever more blurred.
@group(0) @binding(0) var fine_center: texture_2d<f32>;
@group(0) @binding(1) var coarse_center: texture_2d<f32>;
@group(0) @binding(2) var fine_surround: texture_2d<f32>;
@group(0) @binding(3) var coarse_surround: texture_2d<f32>;
// The result of `saliency`.
@group(0) @binding(4) var in_color: texture_2d<f32>;
@group(0) @binding(0) var picture: texture_2d<f32>;
// The importance that does not depend on the picture.
@group(0) @binding(0) var fixed: texture_2d<f32>;
@group(0) @binding(1) var measured: texture_2d<f32>;
@group(0) @binding(0) var importance: texture_2d<f32>;
// The sum of weighted colours, and of weights.
@group(0) @binding(1) var so_far: texture_2d<f32>;
// One more style.
@group(0) @binding(2) var painted: texture_2d<f32>;

// Centre against surround in opponent colours (Itti et al. 1998).
@fragment
fn saliency(pixel: Pixel) -> @location(0) vec4f {
    let fine = texel(fine_center, pixel.at.xy) - texel(fine_surround, pixel.at.xy);
    let coarse = texel(coarse_center, pixel.at.xy) - texel(coarse_surround, pixel.at.xy);
    return vec4f(contrast(fine) + contrast(coarse));
}

fn contrast(apart: vec4f) -> f32 {
    return length(vec3f(apart.a, 1.5 * (apart.r - apart.g), apart.b - 0.5 * (apart.r + apart.g)));
}

fn slope(at: vec2f, direction: vec2f) -> f32 {
    let arm = direction * oriented_params.arm;
    return abs(bilinear(picture, at + arm).a - bilinear(picture, at - arm).a);
}

// How much the luma changes at 0, 90, 45 and 135 degrees, beyond what it does at all angles.
@fragment
fn oriented(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let square = vec2f(slope(at, vec2f(1.0, 0.0)), slope(at, vec2f(0.0, 1.0)));
    let slopes = vec4f(square, slope(at, sqrt(0.5) * vec2f(1.0)), slope(at, sqrt(0.5) * vec2f(-1.0, 1.0)));
    return slopes - dot(slopes, vec4f(0.25));
}

// Adds centre against surround in those orientations.
@fragment
fn orientation(pixel: Pixel) -> @location(0) vec4f {
    let fine = texel(fine_center, pixel.at.xy) - texel(fine_surround, pixel.at.xy);
    let coarse = texel(coarse_center, pixel.at.xy) - texel(coarse_surround, pixel.at.xy);
    return texel(in_color, pixel.at.xy) + length(fine) + length(coarse);
}

// The larger of two maps of any size, both stretched over the canvas.
@fragment
fn larger(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy / larger_params.size;
    let gained = saturate(larger_params.gain * textureSampleLevel(measured, clamped, at, 0.0).x);
    return vec4f(max(textureSampleLevel(fixed, clamped, at, 0.0).x, gained));
}

// Equation 4.5: the hat function of one level.
fn weight(at: vec2f) -> f32 {
    let here = texel(importance, at).x;
    let rising = (here - level.below) / (level.own - level.below);
    return saturate(min(rising, (level.above - here) / (level.above - level.own)));
}

// Section 4.5.2: a style's kernels shrink toward the more important side, which avoids ghosts of it.
@fragment
fn restrain(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(0.7 * (1.0 - weight(pixel.at.xy)) * step(level.own, texel(importance, pixel.at.xy).x));
}

@fragment
fn add(pixel: Pixel) -> @location(0) vec4f {
    return texel(so_far, pixel.at.xy) + vec4f(texel(painted, pixel.at.xy).rgb, 1.0) * weight(pixel.at.xy);
}
