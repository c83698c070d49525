// Line profiles drawn with implicit brushes (Chen 2012, 6.3).

struct BrushParams {
    // Between a profile's samples, in pixels.
    spacing: f32,
    // The brush's, in pixels.
    radius: f32,
    // The least contrast that is drawn.
    threshold: f32,
    // How much colour is washed in.
    wash: f32,
}
@group(0) @binding(8) var<uniform> params: BrushParams;

// The picture, smoothed.
@group(0) @binding(0) var smoothed: texture_2d<f32>;
@group(0) @binding(0) var heights: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;
@group(0) @binding(2) var profiles: texture_2d<f32>;
@group(0) @binding(2) var singularities: texture_2d<f32>;
// The way across a ridge, and its curvature.
@group(0) @binding(0) var curvatures: texture_2d<f32>;
@group(0) @binding(0) var directions: texture_2d<f32>;

// The sum of singularity at which a profile ends.
const MOST_SINGULAR = 1.0;

struct Feature {
    @location(0) height: vec4f,
    @location(1) flow: vec4f,
}

// The luma, whose ridges are light lines, and its negative, whose ridges are dark ones.
@fragment
fn lightness(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(texel(smoothed, pixel.at.xy).a - 0.5);
}

@fragment
fn darkness(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(0.5 - texel(smoothed, pixel.at.xy).a);
}

// The height of a thin line of contrast c is about c.
@fragment
fn ridge(pixel: Pixel) -> Feature {
    let own = texel(curvatures, pixel.at.xy);
    let height = max(own.z, 0.0) * 9.0 * params.spacing * params.spacing;
    return Feature(vec4f(height), vec4f(doubled(own.xy) * height, 0.0, 1.0));
}

// The mean change of direction to the eight neighbours (6.3.2).
@fragment
fn singularity(pixel: Pixel) -> @location(0) vec4f {
    let own = normal_at(directions, pixel.at.xy);
    var alike = -1.0;
    for (var index = 0; index < 9; index++) {
        alike += abs(dot(own, normal_at(directions, pixel.at.xy + vec2f(vec2i(index % 3, index / 3) - 1))));
    }
    return vec4f(1.0 - alike / 8.0);
}

// The share of a profile's four steps that can be taken both ways before it meets a singularity.
fn clear_share(at: vec2f, step: vec2f) -> f32 {
    var sums = vec2f(texel(singularities, at).x);
    var steps = 0.0;
    for (var t = 1.0; t <= 4.0; t += 1.0) {
        sums += vec2f(bilinear(singularities, at + step * t).x, bilinear(singularities, at - step * t).x);
        steps += f32(max(sums.x, sums.y) <= MOST_SINGULAR);
    }
    return max(steps, 1.0) / 4.0;
}

// The height of a step of contrast c is about c.
@fragment
fn height(pixel: Pixel) -> @location(0) vec4f {
    let slope = gradient(smoothed, pixel.at.xy);
    return vec4f(sqrt((dot(slope.x.rgb, slope.x.rgb) + dot(slope.y.rgb, slope.y.rgb)) / 3.0) * 5.5 * params.spacing);
}

// Fits a cubic across the flow, and gives the distance to its peak the peak's height, and the profile's share of its span.
@fragment
fn profile(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(flow, pixel.at.xy);
    let share = clear_share(pixel.at.xy, normal * params.spacing);
    let spacing = params.spacing * share;
    var sums = vec4f(0.0);
    for (var t = -4.0; t <= 4.0; t += 1.0) {
        let polynomials = vec4f(1.0, t, t * t - 20.0 / 3.0, t * t * t - 11.8 * t);
        sums += bilinear(heights, pixel.at.xy + normal * t * spacing).x * polynomials;
    }
    // Those four polynomials are orthogonal on the samples, so least squares is one division.
    let fit = sums / vec4f(9.0, 60.0, 308.0, 1425.6);
    let a = fit.w;
    let b = fit.z;
    let c = fit.y - 11.8 * a;
    let root = b * b - 3.0 * a * c;
    let t = c / max(sqrt(max(root, 0.0)) - b, 1e-6);
    let peak = ((a * t + b) * t + c) * t + fit.x - 20.0 / 3.0 * b;
    return select(vec4f(9.0, 0.0, share, 0.0), vec4f(abs(t) * spacing, peak, share, 0.0), root > 0.0 && abs(t) < 3.0);
}

// Stamps a footprint wherever a skeleton is near.
@fragment
fn stamp(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(flow, pixel.at.xy);
    let tangent = vec2f(-normal.y, normal.x);
    let radius = max(params.radius * strength(pixel.at.xy), 0.3);
    let stride = max(radius / 3.0, 0.7);
    let reach = floor(radius / stride + 1.0) * stride;
    var ink = 0.0;
    for (var x = -reach; x <= reach + 0.01; x += stride) {
        for (var y = -1.0; y <= 1.0; y += 1.0) {
            let profile = bilinear(profiles, pixel.at.xy + normal * x + tangent * y * 1.5 * radius);
            // A stronger edge presses harder, which widens the stroke.
            let pressure = smoothstep(params.threshold, 4.0 * params.threshold, profile.y);
            let footprint = 1.0 - smoothstep(-0.6, 0.6, abs(x) - radius * (0.1 + 0.9 * pressure));
            let strong = smoothstep(params.threshold, 1.6 * params.threshold, profile.y);
            ink += footprint * gauss(profile.x, 0.6 * stride + 0.2) * strong;
        }
    }
    let tooth = noise(vec3f(pixel.at.xy / (1.6 * params.spacing), 0.5)).x;
    let tint = sqrt(max(texel(smoothed, pixel.at.xy).rgb, vec3f(0.0)));
    let paper = vec3f(0.98, 0.965, 0.93) * mix(vec3f(1.0), tint, params.wash);
    let rgb = mix(vec3f(0.09, 0.08, 0.1), paper, exp(-ink * (0.85 + 0.45 * tooth)));
    return vec4f(rgb, luma(rgb));
}
