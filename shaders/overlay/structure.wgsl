// What the street contributes, at the working size: (curvature, line response, feathered main focus, alpha_edge).
// in0: the smoothed plate. in1: its FDoG. in2: the focus, cross-bilateral filtered. in3: the focus, widely blurred.
// in4: the occluders, blurred. in5: the lifetime of the edges.

struct Params {
    gamma: f32,
    // The spacing of the second differences, in pixels.
    step: f32,
    detail: f32,
}

// Second derivatives below this are sensor noise and asphalt grain, not structure.
const GRAIN = 0.012;

@fragment
fn structure(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let twice = 2.0 * texel(in0, at).a;
    let lxx = bilinear(in0, at + vec2f(params.step, 0.0)).a + bilinear(in0, at - vec2f(params.step, 0.0)).a - twice;
    let lyy = bilinear(in0, at + vec2f(0.0, params.step)).a + bilinear(in0, at - vec2f(0.0, params.step)).a - twice;
    // An occluder's outline is not part of the street, and would leave a road-coloured fringe round it.
    let clear = 1.0 - saturate(12.0 * texel(in4, at).x);
    // Only edges that live long enough in scale space count as the street's structure.
    let least = 1.0 - 1.15 * params.detail;
    let street = clear * smoothstep(least - 0.15, least + 0.15, texel(in5, at).x);
    let curvature = max(abs(lxx) + abs(lyy) - GRAIN, 0.0) * street;

    let near = texel(in2, at);
    let wide = texel(in3, at).x;
    // The wide blur is one half on the border of a broad opening and less in a narrow one, which keeps its strength.
    let room = smoothstep(0.28, 0.46, wide);
    let feathered = mix(1.0, saturate(2.0 * (near.x + near.y) - 1.0), room);
    // Next to the second focus it falls to gamma and not to 0, or a stripe of road would cross the pipe.
    let main = max(feathered, params.gamma * saturate(5.0 * near.y));
    return vec4f(curvature, texel(in1, at).x * street, main, saturate(2.0 * wide));
}
