// Shades the cut and the objects, photorealistic or X-toon (Chen 2012, 3.5).

struct SurfaceParams {
    sun_space: mat4x4f,
    sky_space: mat4x4f,
    // The block being drawn, in pixels: left, top, width, height.
    window: vec4f,
    sun: vec3f,
    toon: f32,
    eye: vec3f,
    // Radians per pixel of a 576-row picture.
    pixel_angle: f32,
    height_lines: f32,
    scale: f32,
    textured: f32,
    // 1 for sections, which have no opening to look through.
    all_open: f32,
}
@group(0) @binding(8) var<storage, read> params: SurfaceParams;

// The sun's shadow map.
@group(0) @binding(0) var sun_map: texture_2d<f32>;
// The same from straight above.
@group(0) @binding(1) var sky_map: texture_2d<f32>;
@group(0) @binding(2) var opening: texture_2d<f32>;
@group(0) @binding(3) var model_texture: texture_2d<f32>;

struct Surface {
    @builtin(position) at: vec4f,
    // Pixel, distance along the camera's axis, depth below ground.
    @location(0) screen: vec4f,
    // Relative to the camera. This and the rest are the fields of `Vertex`.
    @location(1) position: vec3f,
    @location(2) normal: vec3f,
    @location(3) color: vec3f,
    @location(4) uv: vec2f,
    @location(5) cut_depth: f32,
    @location(6) along: f32,
    @location(7) assumed: f32,
}

struct Sample {
    // Display-encoded. Alpha: on the cut, its depth as a share of `CARRIED_DEPTH`; on a ghost, 1 on a dot.
    @location(0) color: vec4f,
    // Two parts of the normal, then 64 (log2 distance + 8) split in two; negative on the cut.
    @location(1) shape: vec4f,
}

const NEAR = 0.05;

@vertex
fn from_camera(corner: Corner) -> Surface {
    let xy = (corner.screen.xy - params.window.xy) / params.window.zw * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0);
    let clip = vec4f(xy * corner.screen.z, 0.99 * NEAR, corner.screen.z);
    return Surface(
        clip,
        corner.screen,
        corner.position_and_cut_depth.xyz,
        corner.normal_and_along.xyz,
        corner.color_and_assumed.rgb,
        corner.uv,
        corner.position_and_cut_depth.w,
        corner.normal_and_along.w,
        corner.color_and_assumed.w,
    );
}

@fragment
fn open(surface: Surface) -> @location(0) vec4f {
    return vec4f(1.0);
}

// The share of a disc of `radius` metres round a point that the light reaches.
fn reached(map: texture_2d<f32>, space: mat4x4f, surface: Surface, normal: vec3f, radius: f32, lift: f32) -> f32 {
    let side = normalize(cross(normal, vec3f(0.13, 0.21, 0.97)));
    let center = space * vec4f(surface.position + normal * lift, 1.0);
    let across = space * vec4f(side * radius, 0.0);
    let along = space * vec4f(cross(normal, side) * radius, 0.0);
    // Neighbouring samples turn the spiral differently, and the resolve averages them.
    let angle = 2.0 * PI * fract(dot(floor(surface.at.xy), vec2f(0.7549, 0.5698)));
    var arm = vec2f(cos(angle), sin(angle));
    var lit = 0.0;
    for (var tap = 0; tap < 6; tap++) {
        let clip = center + (across * arm.x + along * arm.y) * sqrt((f32(tap) + 0.5) / 6.0);
        let top = texel(map, (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(textureDimensions(map)));
        lit += step(top.x + top.y, clip.z * HEIGHT_STEPS);
        arm = mat2x2f(-0.7374, 0.6755, -0.6755, -0.7374) * arm;
    }
    return lit / 6.0;
}

fn span(surface: Surface) -> f32 {
    return length(surface.position) * params.pixel_angle;
}

fn in_opening(surface: Surface) -> bool {
    return params.all_open > 0.0 || texel(opening, surface.at.xy).x > 0.5;
}

fn finish(surface: Surface, normal: vec3f, light: vec3f, alpha: f32, sign: f32) -> Sample {
    let view = normalize(surface.position);
    let side = normalize(cross(view, vec3f(0.0, 1e-4, 1.0)));
    let distance = split(64.0 * (log2(surface.screen.z) + 8.0));
    let shape = vec4f(dot(normal, side), dot(normal, cross(side, view)), sign * distance.x, distance.y);
    return Sample(vec4f(pow(saturate(light), vec3f(1.0 / 2.2)), alpha), shape);
}

// Coverage of the nearest height line. `rise` is the change of depth over one pixel.
fn height_line(depth: f32, rise: f32, normal: vec3f) -> f32 {
    let step = max(params.height_lines, 1e-6);
    let pixels = abs(depth - max(round(depth / step), 1.0) * step) / max(rise, 1e-6);
    // Lines fade where they would crowd, and a floor has none.
    let apart = smoothstep(3.0, 7.0, step / max(rise, 1e-6));
    return (1.0 - smoothstep(0.25, 0.6, pixels)) * apart * (1.0 - smoothstep(0.85, 0.93, normal.z));
}

// X-toon (Barla et al. 2006): tone by the light along one axis, and less contrast with depth along the other.
fn toon(shade: vec3f, base: vec3f, light: f32, detail: f32) -> vec3f {
    let soft = mix(0.12, 0.02, detail);
    let bands = 0.55 * smoothstep(0.12 - soft, 0.12 + soft, light) + 0.45 * smoothstep(0.55 - soft, 0.55 + soft, light);
    return mix(shade, base, bands);
}

@fragment
fn cut(surface: Surface) -> Sample {
    let depth = max(surface.cut_depth, 0.0);
    let sample_size = length(vec2f(dpdx(surface.screen.x), dpdy(surface.screen.x)));
    let rise = length(vec2f(dpdx(depth), dpdy(depth))) / max(sample_size, 1e-3) * params.scale;
    let normal = normalize(surface.normal);
    if !in_opening(surface) || dot(normal, surface.position) > 0.0 {
        discard;
    }
    let span = span(surface);
    let facing = max(dot(normal, params.sun), 0.0);
    let penumbra = mix(0.025 + span, 0.4 * span, params.toon);
    let sun = facing * reached(sun_map, params.sun_space, surface, normal, penumbra, 0.01 + 0.5 * span);
    let line = height_line(depth, rise, normal);
    var light: vec3f;
    if params.toon > 0.0 {
        let road = 1.0 - smoothstep(-0.3 * span, 0.3 * span, depth - 0.12);
        let band = floor(depth / max(params.height_lines, 0.25)) * max(params.height_lines, 0.25);
        let earth = mix(linear(vec3f(120.0, 84.0, 62.0)), linear(vec3f(222.0, 184.0, 132.0)), exp(-0.75 * band));
        let floor = mix(earth, linear(vec3f(150.0, 124.0, 98.0)), smoothstep(0.96, 0.99, normal.z));
        let base = mix(floor, linear(vec3f(84.0, 86.0, 96.0)), road);
        light = toon(base * vec3f(0.3, 0.3, 0.4), base, sun * 1.5, exp(-0.2 * depth)) * (1.0 - 0.55 * line);
    } else {
        let clear = reached(sky_map, params.sky_space, surface, normal, 0.22, 0.03);
        let sky = (0.55 + 0.45 * normal.z) * (0.2 + 0.8 * clear) * (0.22 + 0.78 * exp(-0.9 * depth));
        let daylight = vec3f(1.0, 0.95, 0.86) * 1.35 * sun * (0.14 + 0.86 * exp(-0.85 * depth)) * (0.55 + 0.45 * clear);
        let albedo = mix(soil(surface.position + params.eye, normal, depth, span), vec3f(0.9, 0.85, 0.72), 0.4 * line);
        light = albedo * (daylight + vec3f(0.66, 0.7, 0.8) * sky);
    }
    if depth < SURFACING {
        light = vec3f(0.085 + 0.03 * sun) * (1.0 + 0.4 * noise((surface.position + params.eye) * 60.0).x);
    }
    return finish(surface, normal, light, depth / CARRIED_DEPTH, -1.0);
}

fn albedo(surface: Surface) -> vec3f {
    if params.textured == 0.0 {
        // What is only assumed is striped.
        let stripe = smoothstep(0.2, 0.3, abs(fract(surface.along / (16.0 * params.scale)) - 0.5));
        return mix(surface.color, vec3f(0.8), 0.62 * stripe * saturate(surface.assumed));
    }
    let texel = textureSampleLevel(model_texture, repeated, surface.uv, 0.0);
    return surface.color * pow(texel.rgb, vec3f(2.2));
}

// Models are drawn two-sided.
fn facing_normal(surface: Surface) -> vec3f {
    let normal = normalize(surface.normal);
    return select(normal, -normal, dot(normal, normalize(surface.position)) > 0.35);
}

@fragment
fn object(surface: Surface) -> Sample {
    let depth = surface.screen.w;
    if depth > 0.0 && !in_opening(surface) {
        discard;
    }
    let normal = facing_normal(surface);
    let view = -normalize(surface.position);
    let span = span(surface);
    let reach = reached(sun_map, params.sun_space, surface, normal, 0.01 + 0.5 * span, 0.02 + 1.5 * span);
    // A pipe's colour says what it carries, so shadow only dims it.
    let sun = max(dot(normal, params.sun), 0.0) * mix(0.45, 1.0, reach);
    let gloss = max(dot(normal, normalize(params.sun + view)), 1e-4);
    let base = albedo(surface);
    let front = max(dot(normal, view), 0.0);
    var light: vec3f;
    if params.toon > 0.0 {
        let tone = 0.75 * dot(normal, params.sun) + 0.3 * front;
        let banded = toon(base * 0.3, base, tone, exp(-0.2 * max(depth, 0.0)));
        light = mix(banded, vec3f(1.0), 0.4 * smoothstep(0.955, 0.965, gloss));
    } else {
        let fill = 0.1 + 0.16 * (0.5 + 0.5 * normal.z) + 0.2 * front * front;
        light = base * (0.72 * sun + fill) + 0.3 * pow(gloss, 40.0) * reach * min(1.0, 8.0 * luma(base));
    }
    return finish(surface, normal, light, 1.0, 1.0);
}

// Equation 3.3 leaves a ghost little of its colour, so it is lit flat and bright.
@fragment
fn ghost(surface: Surface) -> Sample {
    let normal = facing_normal(surface);
    let base = albedo(surface);
    let bright = base / max(max(base.r, base.g), max(base.b, 0.3));
    // A model has no length to count along, so its dots follow the screen.
    let along = select(surface.screen.x + surface.screen.y, surface.along, surface.along != 0.0);
    let dot_on = step(fract(along / (6.0 * params.scale)), 0.55);
    return finish(surface, normal, bright * (0.7 + 0.3 * dot(normal, params.sun)), dot_on, 1.0);
}
