// Soil as a dynamic solid texture (Bousseau 2009, chapter 5): octaves fade in and out with distance, so
// that the grain keeps its size on screen while it stays fixed to the ground.

fn linear(rgb: vec3f) -> vec3f {
    return pow(rgb / 255.0, vec3f(2.2));
}

// A stone in some cells of a lattice: its coverage, its tone, and how its face turns to the light.
fn stone(at: vec3f, normal: vec3f, share: f32) -> vec3f {
    let cell = vec3i(floor(at));
    let luck = random(cell);
    let radius = 0.2 + 0.22 * luck.y;
    let center = 0.5 + (random(cell + vec3i(17, 31, 5)) - 0.5) * (1.0 - 2.0 * radius);
    let away = (fract(at) - center) / radius;
    let cover = (1.0 - smoothstep(0.75, 1.0, length(away))) * step(luck.x, share);
    return vec3f(cover, luck.z, dot(away - normal * dot(away, normal), params.sun));
}

// Layers by depth in metres: road, sub-base, then soils. The alpha is how stony each is.
fn strata(depth: f32, blur: f32) -> vec4f {
    var layer = vec4f(linear(vec3f(62.0, 62.0, 66.0)), 0.0);
    layer = mix(layer, vec4f(linear(vec3f(176.0, 168.0, 152.0)), 0.9), smoothstep(-blur, blur, depth - 0.12));
    layer = mix(layer, vec4f(linear(vec3f(132.0, 94.0, 62.0)), 0.22), smoothstep(-blur, blur, depth - 0.31));
    let soft = blur + 0.025;
    layer = mix(layer, vec4f(linear(vec3f(176.0, 132.0, 84.0)), 0.12), smoothstep(-soft, soft, depth - 0.68));
    layer = mix(layer, vec4f(linear(vec3f(150.0, 102.0, 66.0)), 0.3), smoothstep(-soft, soft, depth - 1.22));
    layer = mix(layer, vec4f(linear(vec3f(132.0, 114.0, 92.0)), 0.5), smoothstep(-soft, soft, depth - 1.78));
    return mix(layer, vec4f(linear(vec3f(112.0, 88.0, 68.0)), 0.25), smoothstep(-soft, soft, depth - 2.7));
}

// The soil's colour in linear light. `span` is the size of a pixel there, in metres.
fn soil(at: vec3f, normal: vec3f, depth: f32, span: f32) -> vec3f {
    let level = log2(span * 1.6);
    let fade = fract(level);
    let fine = at * exp2(-floor(level));
    // Each octave's weight passes to the next as the distance doubles.
    let a = noise(fine);
    let b = noise(fine * 0.5);
    let c = noise(fine * 0.25);
    let grain = a * (1.0 - fade) + b + c * fade;
    let drift = noise(at * vec3f(0.9, 0.9, 2.5));

    let bedding = smoothstep(0.96, 0.99, normal.z) * smoothstep(0.2, 0.3, depth);
    let wander = drift.x * 0.09 * smoothstep(0.15, 0.7, depth) + grain.y * span * 0.9 * smoothstep(0.1, 0.3, depth);
    let layer = mix(strata(depth + wander, span * 0.5), vec4f(linear(vec3f(170.0, 146.0, 110.0)), 0.1), bedding);
    var color = layer.rgb * (1.0 + 0.24 * grain.x + 0.16 * drift.y + 0.07 * sin((depth + wander) * 31.0));

    // A turned lattice, so that no wall runs along its cells.
    let turned = mat3x3f(0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6) * (fine + 0.5 * b);
    for (var octave = 0; octave < 2; octave++) {
        let weight = select(1.0 - fade, fade, octave == 1);
        let pebble = stone(turned * select(0.4, 0.2, octave == 1), normal, layer.a * (0.25 + 0.9 * weight));
        let tone = mix(layer.rgb, linear(vec3f(178.0, 170.0, 158.0)), 0.55) * (0.35 + 1.1 * pebble.y);
        color = mix(color, tone * (1.0 + 0.7 * pebble.z), pebble.x * smoothstep(0.0, 0.3, weight));
    }
    return color;
}

