// Equations 3.2 and 3.3 of Chen 2012, at full size.

struct ComposeParams {
    to_yuv: mat3x4f,
    edge_color: vec3f,
    // The opacity of the street's lines.
    edges: f32,
    beta: f32,
    gamma: f32,
    // Full-size pixels to a working pixel.
    factor: f32,
    // 1 if the lines are the markings, in their own colours.
    own_colors: f32,
}
@group(0) @binding(8) var<uniform> params: ComposeParams;

@group(0) @binding(0) var shading_layer: texture_2d<f32>;
@group(0) @binding(1) var focus_layer: texture_2d<f32>;
// The results of structure.wgsl and detail.wgsl, at the working size.
@group(0) @binding(2) var street_structure: texture_2d<f32>;
@group(0) @binding(3) var street_detail: texture_2d<f32>;
@group(0) @binding(4) var occluders: texture_2d<f32>;
// The result of markings.wgsl.
@group(0) @binding(5) var markings: texture_2d<f32>;

// At 1 the exponent would do nothing, and the street's structure would be lost.
const CAP = 0.95;
// How much of its opacity a marking loses over a pipe, whose colour must still be followed under it.
const PIPES_SHOW = 0.4;

struct Masks {
    alpha_color: f32,
    alpha_edge: f32,
    image_edge: f32,
    edge_color: vec3f,
}

fn masks_at(at: vec2f) -> Masks {
    let focus = texel(focus_layer, at);
    let structure = bilinear(street_structure, at / params.factor);
    let main = mix(structure.z * focus.x, focus.x, saturate(focus.z / max(focus.x, 1e-3)));
    let base = CAP * main + params.gamma * focus.y;
    // The street's structure thins a pipe less than it does the soil, so that a pipe can always be followed.
    let curvature = structure.x * (1.0 - 0.5 * focus.w - 0.7 * focus.y);
    let alpha_color = select(0.0, pow(max(base, 1e-4), 1.0 + params.beta * curvature), base > 0.0);
    if per_pixel(params.own_colors, at) > 0.0 {
        let marking = bilinear(markings, at / params.factor);
        let opacity = marking.a * params.edges * (1.0 - PIPES_SHOW * saturate(focus.w + focus.y));
        return Masks(alpha_color, saturate(focus.x + focus.y), 1.0 - opacity, marking.rgb);
    }
    // Equation 2.7, the right way round: a line is where the response is below the threshold.
    let line = smoothstep(0.007, 0.02, -structure.y) * params.edges;
    return Masks(alpha_color, max(focus.x, smoothstep(0.05, 1.0, structure.w)), 1.0 - line, params.edge_color);
}

@fragment
fn masks(pixel: Pixel) -> @location(0) vec4f {
    let masks = masks_at(pixel.at.xy);
    return vec4f(masks.alpha_color, masks.alpha_edge, 1.0 - masks.image_edge, 1.0);
}

// The offset in 64ths of a YUV step, and 1 - gain in 32767ths.
@fragment
fn overlay(pixel: Pixel) -> @location(0) vec4i {
    let masks = masks_at(pixel.at.xy);
    let shading = texel(shading_layer, pixel.at.xy);
    let e = masks.alpha_edge * (1.0 - masks.image_edge);
    let gain = (1.0 - e) * (1.0 - masks.alpha_color);
    let filters = bilinear(street_detail, pixel.at.xy / params.factor).rgb * masks.alpha_edge;
    // The thesis has alpha_color twice, which darkens ghosts and soft borders. Glass is a plain mix.
    let weight = masks.alpha_color * mix(masks.alpha_color, 1.0, params.own_colors);
    let cutaway = (1.0 - e) * weight * shading.rgb * (1.0 - shading.a);
    let offset = e * masks.edge_color + cutaway + gain * filters;
    let open = 1.0 - texel(occluders, pixel.at.xy).x;
    return vec4i(round(open * vec4f(64.0 * (vec4f(offset, 1.0 - gain) * params.to_yuv), 32767.0 * (1.0 - gain))));
}
