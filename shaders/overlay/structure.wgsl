// What the street contributes, at the working size: (curvature, line response, feathered main focus, alpha_edge).

struct StructureParams {
    gamma: f32,
    // The spacing of the second differences, in pixels.
    step: f32,
    detail: f32,
}
@group(0) @binding(8) var<uniform> params: StructureParams;

// The plate, smoothed a little.
@group(0) @binding(0) var smoothed: texture_2d<f32>;
// Its FDoG.
@group(0) @binding(1) var lines: texture_2d<f32>;
// The focus, cross-bilateral filtered.
@group(0) @binding(2) var feathered_focus: texture_2d<f32>;
// The focus, widely blurred.
@group(0) @binding(3) var wide_focus: texture_2d<f32>;
// The occluders, blurred.
@group(0) @binding(4) var near_occluders: texture_2d<f32>;
// The lifetime of the plate's edges.
@group(0) @binding(5) var lifetime: texture_2d<f32>;
// The result of markings.wgsl, if lines are in their own colours.
@group(0) @binding(6) var markings: texture_2d<f32>;

// Second derivatives below this are sensor noise and asphalt grain, not structure.
const GRAIN = 0.012;

@fragment
fn structure(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let twice = 2.0 * texel(smoothed, at).a;
    let across = vec2f(params.step, 0.0);
    let lxx = bilinear(smoothed, at + across).a + bilinear(smoothed, at - across).a - twice;
    let lyy = bilinear(smoothed, at + across.yx).a + bilinear(smoothed, at - across.yx).a - twice;
    // An occluder's outline is not part of the street, and would leave a road-coloured fringe round it.
    let clear = 1.0 - saturate(12.0 * texel(near_occluders, at).x);
    // Only edges that live long enough in scale space count as the street's structure.
    let least = 1.0 - 1.15 * params.detail;
    let lasting = smoothstep(least - 0.15, least + 0.15, texel(lifetime, at).x) * step(1e-6, texel(lifetime, at).x);
    let street = max(clear * lasting, texel(markings, at).a);
    let curvature = max(abs(lxx) + abs(lyy) - GRAIN, 0.0) * street;

    let near = texel(feathered_focus, at);
    let wide = texel(wide_focus, at).x;
    // The wide blur is one half on the border of a broad opening and less in a narrow one, which keeps its strength.
    let room = smoothstep(0.28, 0.46, wide);
    let feathered = mix(1.0, saturate(2.0 * (near.x + near.y) - 1.0), room);
    // Next to the second focus it falls to gamma and not to 0, or a stripe of road would cross the pipe.
    let main = max(feathered, params.gamma * saturate(5.0 * near.y));
    return vec4f(curvature, texel(lines, at).x * street, main, saturate(2.0 * wide));
}
