// Equations 3.2 and 3.3 of Chen 2012, at full size.
// in0: the shading. in1: the focus. in2: the structure. in3: the street's filters. in4: the occluders.

struct Params {
    to_yuv: mat3x4f,
    edge_color: vec3f,
    edges: f32,
    beta: f32,
    gamma: f32,
    // Full-size pixels to a working pixel.
    factor: f32,
}

// At 1 the exponent would do nothing, and the street's structure would be lost.
const CAP = 0.95;

struct Masks {
    alpha_color: f32,
    alpha_edge: f32,
    image_edge: f32,
}

fn masks_at(at: vec2f) -> Masks {
    let focus = texel(in1, at);
    let structure = bilinear(in2, at / params.factor);
    let main = mix(structure.z * focus.x, focus.x, saturate(focus.z / max(focus.x, 1e-3)));
    let base = CAP * main + params.gamma * focus.y;
    // The street's structure thins a pipe less than it does the soil, so that a pipe can always be followed.
    let curvature = structure.x * (1.0 - 0.5 * focus.w - 0.7 * focus.y);
    let alpha_color = select(0.0, pow(max(base, 1e-4), 1.0 + params.beta * curvature), base > 0.0);
    // Equation 2.7, the right way round: a line is where the response is below the threshold.
    let line = smoothstep(0.007, 0.02, -structure.y) * params.edges;
    return Masks(alpha_color, max(focus.x, smoothstep(0.05, 1.0, structure.w)), 1.0 - line);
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
    let shading = texel(in0, pixel.at.xy);
    let e = masks.alpha_edge * (1.0 - masks.image_edge);
    let gain = (1.0 - e) * (1.0 - masks.alpha_color);
    let filters = bilinear(in3, pixel.at.xy / params.factor).rgb * masks.alpha_edge;
    let offset = e * params.edge_color + (1.0 - e) * masks.alpha_color * masks.alpha_color * shading.rgb * (1.0 - shading.a) + gain * filters;
    let open = 1.0 - texel(in4, pixel.at.xy).x;
    return vec4i(round(open * vec4f(64.0 * (vec4f(offset, 1.0 - gain) * params.to_yuv), 32767.0 * (1.0 - gain))));
}
