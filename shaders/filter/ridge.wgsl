// Ridges and their profiles (Chen 2012, 6.3.2). Lengths are in pixels.

struct ProfileParams {
    // The crest's rise over the flank, as a share of the flank.
    least_contrast: f32,
    // 1 if a bold ridge counts however short it is.
    keep_patches: f32,
}
@group(0) @binding(8) var<uniform> params: ProfileParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The paintness of the picture, blurred.
@group(0) @binding(0) var smoothed: texture_2d<f32>;
// The result of `curvature`.
@group(0) @binding(1) var field: texture_2d<f32>;

// Between the nine samples of a profile.
const SPACING = 0.5;
// Curvature below this is noise.
const FLAT = 0.0025;
// The street beside a line is looked for at these distances from its skeleton. The next stripe may lie at either.
const NEAR_FLANK = 2.6;
const FAR_FLANK = 4.2;
// A line goes on this far, and twice as far, one way at least. A leaf or a fleck of sun does not.
const ONWARD = 3.5;
// A faint line must go on this far both ways, and a bold one, with this many times the least rise, need not.
const FAR_ONWARD = 7.0;
const BOLD = vec2f(2.2, 3.6);
// The least rise of any line, of 1. It matters in the dark, where a share of the flank is mere noise.
const LEAST_RISE = 0.012;

@fragment
fn brightness(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(paintness(texel(picture, pixel.at.xy).rgb));
}

fn level(at: vec2f) -> f32 {
    return bilinear(smoothed, at).x;
}

// The way across the ridge, and the height: how sharply the picture curves down along that way.
@fragment
fn curvature(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let twice = 2.0 * texel(smoothed, at).x;
    let xx = texel(smoothed, at + vec2f(1.0, 0.0)).x + texel(smoothed, at - vec2f(1.0, 0.0)).x - twice;
    let yy = texel(smoothed, at + vec2f(0.0, 1.0)).x + texel(smoothed, at - vec2f(0.0, 1.0)).x - twice;
    let xy = level(at + 0.5) + level(at - 0.5) - level(at + vec2f(0.5, -0.5)) - level(at + vec2f(-0.5, 0.5));
    // The lesser eigenvalue of the Hessian, and its eigenvector.
    let least = 0.5 * (xx + yy) - length(vec2f(0.5 * (xx - yy), xy));
    let across = select(vec2f(xy, least - xx), vec2f(least - yy, xy), xx < yy);
    return vec4f(across / max(length(across), 1e-9), -least, 0.0);
}

// The level of the higher of a ridge's two flanks.
fn flank(skeleton: vec2f, across: vec2f) -> f32 {
    let one = min(level(skeleton + across * NEAR_FLANK), level(skeleton + across * FAR_FLANK));
    let other = min(level(skeleton - across * NEAR_FLANK), level(skeleton - across * FAR_FLANK));
    return max(one, other);
}

// The least level along a tangent.
fn onward(skeleton: vec2f, tangent: vec2f) -> f32 {
    return min(level(skeleton + tangent * ONWARD), level(skeleton + tangent * 2.0 * ONWARD));
}

@fragment
fn profile(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(field, pixel.at.xy);
    if own.z < FLAT {
        return vec4f(0.0);
    }
    // The least-squares cubic a t³ + b t² + c t + d, by the polynomials that are orthogonal over t = -4 to 4.
    var sums = vec3f(0.0);
    for (var t = -4.0; t <= 4.0; t += 1.0) {
        let height = bilinear(field, pixel.at.xy + own.xy * t * SPACING).z;
        sums += height * vec3f(t * t * t - 11.8 * t, t * t - 20.0 / 3.0, t);
    }
    let a = sums.x / 1425.6;
    let b = sums.y / 308.0;
    let c = sums.z / 60.0 - 11.8 * a;
    let root = sqrt(max(b * b - 3.0 * a * c, 0.0));
    let peak = clamp(c / max(root - b, 1e-7), -4.0, 4.0);

    let skeleton = pixel.at.xy + own.xy * peak * SPACING;
    let crest = level(skeleton);
    let low = flank(skeleton, own.xy);
    let rise = crest - low;
    let least = LEAST_RISE + params.least_contrast * low;
    let tangent = vec2f(-own.y, own.x);
    let kept = (max(onward(skeleton, tangent), onward(skeleton, -tangent)) - low) / max(rise, 1e-4);
    // Far on, the street itself may be brighter, so the line is held against its own flanks there.
    let ahead = skeleton + tangent * FAR_ONWARD;
    let behind = 2.0 * skeleton - ahead;
    let kept_far = min(level(ahead) - flank(ahead, own.xy), level(behind) - flank(behind, own.xy)) / max(rise, 1e-4);
    let bold = smoothstep(BOLD.x, BOLD.y, rise / least);
    let long = max(smoothstep(0.15, 0.45, kept_far), bold) * max(smoothstep(0.3, 0.6, kept), bold * params.keep_patches);
    let sure = smoothstep(0.7 * least, 1.3 * least, rise) * long;
    return vec4f(low, crest, 1.0, 0.0) * sure;
}
