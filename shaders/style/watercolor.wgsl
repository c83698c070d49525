// Watercolour (Bousseau 2009): morphological simplification, pigment texture and edge darkening.

struct MorphParams {
    // The brush's, in pixels.
    radius: f32,
    // 1 to dilate and -1 to erode.
    sign: f32,
}
@group(0) @binding(8) var<uniform> morph_params: MorphParams;

struct PaintParams {
    // The size of the paper's grain, in pixels.
    grain: f32,
    // The strength of the pigment's texture.
    pigment: f32,
    // How much pigment gathers at edges.
    darkening: f32,
}
@group(0) @binding(8) var<uniform> paint_params: PaintParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The result of `pigment`, perhaps carried along with a video.
@group(0) @binding(1) var pigments: texture_2d<f32>;

// A brush that is not symmetric would shift every edge.
fn either_side(at: vec2f, arm: vec2f) -> vec4f {
    let step = round(arm);
    return max(morph_params.sign * texel(picture, at + step), morph_params.sign * texel(picture, at - step));
}

// The lightest or the darkest colour under a round brush.
@fragment
fn morph(pixel: Pixel) -> @location(0) vec4f {
    let radius = morph_params.radius * strength(pixel.at.xy);
    var most = morph_params.sign * texel(picture, pixel.at.xy);
    var arm = vec2f(1.0, 0.0);
    for (var tap = 0; tap < 6; tap++) {
        most = max(most, either_side(pixel.at.xy, arm * radius));
        if tap % 2 == 0 {
            most = max(most, either_side(pixel.at.xy, arm * 0.5 * radius));
        }
        arm = mat2x2f(0.866, 0.5, -0.5, 0.866) * arm;
    }
    return morph_params.sign * most;
}

// The pigment's texture: how far the colour is fetched from, in grains, and its density.
@fragment
fn pigment(pixel: Pixel) -> @location(0) vec4f {
    let on_paper = mat2x2f(0.8, 0.6, -0.6, 0.8) * pixel.at.xy / paint_params.grain;
    let grain = noise(vec3f(on_paper / 1.7, 0.5));
    let wobble = noise(vec3f(on_paper / 6.0, 7.5));
    let flow = noise(vec3f(on_paper / 60.0, 3.5)).x + 0.6 * noise(vec3f(on_paper / 19.0, 5.5)).x;
    return vec4f(1.3 * wobble.xy + 0.5 * grain.yz, 0.34 * flow + 0.07 * wobble.z + 0.11 * grain.x, 0.0);
}

@fragment
fn paint(pixel: Pixel) -> @location(0) vec4f {
    let here = texel(pigments, pixel.at.xy);
    let at = pixel.at.xy + here.xy * paint_params.grain;
    let slope = gradient(picture, at);
    let steepness = sqrt(dot(slope.x.rgb, slope.x.rgb) + dot(slope.y.rgb, slope.y.rgb));
    let edge = min(8.0 * paint_params.grain * steepness, 1.0);
    let density = paint_params.pigment * here.z + paint_params.darkening * edge;
    // Paint is transparent, so the paper lightens it. Then C' = C (1 - (1 - C)(d - 1)).
    let own = bilinear(picture, at);
    let wash = pow(saturate(mix(vec3f(own.a), own.rgb, 1.2)), vec3f(0.72)) * 0.96 + 0.04;
    let rgb = saturate(wash * (1.0 - (1.0 - wash) * density));
    return vec4f(rgb, luma(rgb));
}
