// Shades the cut and the objects, photorealistic or X-toon (Chen 2012, 3.5).

struct SurfaceParams {
    sun_space: mat4x4f,
    sky_space: mat4x4f,
    // The block being drawn, in pixels: left, top, width, height.
    window: vec4f,
    sun: vec3f,
    height_lines: f32,
    eye: vec3f,
    // Radians per pixel of a 576-row picture.
    pixel_angle: f32,
    scale: f32,
    textured: f32,
    // 1 for sections, which have no opening to look through.
    all_open: f32,
}
@group(0) @binding(8) var<uniform> params: SurfaceParams;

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
    @location(4) uv_and_finish: vec3f,
    @location(5) cut_depth: f32,
    @location(6) along: f32,
    @location(7) assumed: f32,
}

struct Sample {
    // Display-encoded. Alpha: on the cut, its depth as a share of `CARRIED_DEPTH`; on a ghost, 1 on a dot.
    @location(0) color: vec4f,
    // Two parts of the normal, then the logarithm of the distance, split in two; negative on the cut.
    @location(1) shape: vec4f,
}

// Metres. `NEAR` in screen.rs.
const NEAR = 0.05;
// Taps of a shadow map, on a spiral that turns by the golden angle; and the R2 sequence, which starts it.
const TAPS = 6;
const GOLDEN_TURN = mat2x2f(-0.7374, 0.6755, -0.6755, -0.7374);
const R2 = vec2f(0.7549, 0.5698);
// Any direction that no face is likely to have.
const ASKEW = vec3f(0.13, 0.21, 0.97);

// Height lines: pixels over which one's edge fades, pixels apart at which they come in, the upward part of a normal
// at which they go, and how strongly each look draws them. Stronger ones would turn the wall into boards.
const LINE_EDGE = vec2f(0.25, 0.6);
const LINE_ROOM = vec2f(3.0, 7.0);
const LINE_SLOPE = vec2f(0.85, 0.93);
const CHALK = vec3f(0.9, 0.85, 0.72);
const REAL_LINE = 0.14;
const TOON_LINE = 0.55;

// The toon ramp: the light at which each band starts, the lower band's share, and the softness of their edges when
// deep and when shallow. Detail halves every three metres or so.
const BANDS = vec2f(0.12, 0.55);
const LOWER_BAND = 0.55;
const BAND_EDGE = vec2f(0.12, 0.02);
const DETAIL_FALL = 0.2;
// What is left in the toon look's shade, of soil and of an object; and the gain that puts sunlit soil in the top band.
const SOIL_SHADE = vec3f(0.46, 0.46, 0.54);
const OBJECT_SHADE = 0.34;
const SOIL_GAIN = 1.5;
// The weights of sun and of facing the eye in an object's band; where its highlight starts, and how white that is.
const TOON_LIGHT = vec2f(0.75, 0.3);
const GLINT_EDGE = vec2f(0.975, 0.982);
const GLINT = 0.5;
// The white in the lit band of an object, which sets red and blue off from the soil when printed in grey.
const TOON_WHITE = 0.05;

// Light in the hole: the sun's and the sky's colours, what is left of them far down, and their fall to a metre.
const SUNLIGHT = vec3f(1.2, 1.14, 1.04);
const SKYLIGHT = vec3f(0.72, 0.75, 0.82);
const DEEP_LIGHT = 0.26;
const LIGHT_FALL = 0.75;
// The share of the sky that a wall sees, and what is left of the light right under a pipe.
const WALL_SKY = 0.55;
const CONTACT = 0.3;
// Metres: the reach of a contact shadow on soil and on an object, the least penumbra, and how far a tap is lifted
// from its face, lest the face shadow itself. An object's curve needs some pixels more.
const SOIL_CONTACT = 0.2;
const OBJECT_CONTACT = 0.08;
const PENUMBRA = 0.025;
const LIFT = 0.02;
const CURVE_LIFT = 1.5;
// The cosine of the most glancing view for which the soil's grain still grows.
const GLANCING = 0.12;
// The light on the surfacing, in shade and in sun. It varies little, so that the blend knows its tone.
const PAVING_LIGHT = vec2f(0.82, 1.08);

// An object's light: from the sun, from all round, from above, and from the eye, which rounds a pipe off.
const OBJECT_SUN = 0.72;
const FILL = vec3f(0.1, 0.16, 0.2);
// A pipe's colour says what it carries, so shadow and contact leave this much of its light.
const OBJECT_SHADOW = 0.45;
const OBJECT_CONTACT_LEFT = 0.6;
// A colour darker than this luma gets less highlight, or a bore would gleam.
const DARK = 0.125;
// The cosine beyond which a face is taken to be seen from behind.
const BACK_FACE = 0.35;

// What is only assumed is striped: pixels from stripe to stripe, their edge, their grey, and their opacity.
const ASSUMED_PERIOD = 16.0;
const ASSUMED_EDGE = vec2f(0.2, 0.3);
const ASSUMED_GREY = 0.8;
const ASSUMED_OPACITY = 0.62;
// A ghost: the darkest colour that is raised to full brightness, the white that is added, what is left on its shaded
// side, pixels from dot to dot, and the share of that which is dot.
const GHOST_DARKEST = 0.3;
const GHOST_WHITE = 0.03;
const GHOST_SHADE = 0.75;
const DOT_PERIOD = 6.0;
const DOT_SHARE = 0.55;
// A colour whose channels lie closer together than this is a grey, and not a marking colour.
const GREY_SPREAD = 0.1;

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
        corner.uv_and_finish,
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
    let side = normalize(cross(normal, ASKEW));
    let center = space * vec4f(surface.position + normal * lift, 1.0);
    let across = space * vec4f(side * radius, 0.0);
    let along = space * vec4f(cross(normal, side) * radius, 0.0);
    // Neighbouring samples turn the spiral differently, and the resolve averages them.
    let angle = 2.0 * PI * fract(dot(floor(surface.at.xy), R2));
    var arm = vec2f(cos(angle), sin(angle));
    var lit = 0.0;
    for (var tap = 0; tap < TAPS; tap++) {
        let clip = center + (across * arm.x + along * arm.y) * sqrt((f32(tap) + 0.5) / f32(TAPS));
        let top = texel(map, (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(textureDimensions(map)));
        lit += step(top.x + top.y, clip.z * HEIGHT_STEPS);
        arm = GOLDEN_TURN * arm;
    }
    return lit / f32(TAPS);
}

fn ramp(edges: vec2f, value: f32) -> f32 {
    return smoothstep(edges.x, edges.y, value);
}

fn span(surface: Surface) -> f32 {
    return length(surface.position) * params.pixel_angle;
}

fn in_opening(surface: Surface) -> bool {
    return per_pixel(params.all_open, surface.at.xy) > 0.0 || texel(opening, surface.at.xy).x > 0.5;
}

fn sample_of(surface: Surface, normal: vec3f, light: vec3f, alpha: f32, sign: f32) -> Sample {
    let view = normalize(surface.position);
    let side = normalize(cross(view, vec3f(0.0, 1e-4, 1.0)));
    let distance = split(DOUBLING * (log2(surface.screen.z) + NEAREST_DOUBLINGS));
    let shape = vec4f(dot(normal, side), dot(normal, cross(side, view)), sign * distance.x, distance.y);
    return Sample(vec4f(pow(saturate(light), vec3f(1.0 / 2.2)), alpha), shape);
}

// Coverage of the nearest height line. `rise` is the change of depth over one pixel.
fn height_line(depth: f32, rise: f32, normal: vec3f) -> f32 {
    let step = max(params.height_lines, 1e-6);
    let pixels = abs(depth - max(round(depth / step), 1.0) * step) / max(rise, 1e-6);
    // Lines fade where they would crowd, and a floor has none.
    let apart = ramp(LINE_ROOM, step / max(rise, 1e-6));
    return (1.0 - ramp(LINE_EDGE, pixels)) * apart * (1.0 - ramp(LINE_SLOPE, normal.z));
}

// X-toon (Barla et al. 2006): tone by the light along one axis, and less contrast with depth along the other.
fn toon(shade: vec3f, base: vec3f, light: f32, depth: f32) -> vec3f {
    let soft = mix(BAND_EDGE.x, BAND_EDGE.y, exp(-DETAIL_FALL * max(depth, 0.0)));
    let bands = smoothstep(BANDS - soft, BANDS + soft, vec2f(light));
    return mix(shade, base, mix(bands.y, bands.x, LOWER_BAND));
}

// Of a 576-row picture. It takes derivatives, so it must come before any branch.
fn samples_per_pixel(surface: Surface) -> f32 {
    return params.scale / max(length(vec2f(dpdx(surface.screen.x), dpdy(surface.screen.x))), 1e-3);
}

fn nib_at(surface: Surface) -> Nib {
    let samples = samples_per_pixel(surface);
    return Nib(surface.position + params.eye, dpdx(surface.position) * samples, dpdy(surface.position) * samples);
}

// What both looks shade the cut from.
struct Face {
    nib: Nib,
    normal: vec3f,
    depth: f32,
    // The coverage of a height line.
    line: f32,
}

fn face(surface: Surface) -> Face {
    let depth = max(surface.cut_depth, 0.0);
    let nib = nib_at(surface);
    let normal = normalize(surface.normal);
    let rise = length(vec2f(dpdx(depth), dpdy(depth))) * samples_per_pixel(surface);
    if !in_opening(surface) || dot(normal, surface.position) > 0.0 {
        discard;
    }
    return Face(nib, normal, depth, height_line(depth, rise, normal));
}

fn toon_cut(surface: Surface, nib: Nib, normal: vec3f, depth: f32, line: f32) -> vec3f {
    let span = span(surface);
    let reach = reached(sun_map, params.sun_space, surface, normal, 0.5 * span, 0.5 * (LIFT + span));
    if depth < SURFACING {
        return linear(PAVING.color) * (1.0 + GRAIN_CONTRAST * noise(nib.at / span).x);
    }
    let base = drawn_soil(nib, normal, depth, 1.0 - reach);
    return toon(base * SOIL_SHADE, base, SOIL_GAIN * reach * dot(normal, params.sun), depth) * (1.0 - TOON_LINE * line);
}

fn real_cut(surface: Surface, nib: Nib, normal: vec3f, depth: f32, line: f32) -> vec3f {
    let span = span(surface);
    let squareness = max(-dot(normal, normalize(surface.position)), GLANCING);
    let soil = soil(nib.at, normal, depth, span * inverseSqrt(squareness));
    let rough = normalize(normal + soil.tilt - normal * dot(soil.tilt, normal));
    let reach = reached(sun_map, params.sun_space, surface, normal, PENUMBRA + span, 0.5 * (LIFT + span));
    let sun = max(dot(rough, params.sun), 0.0) * reach;
    if depth < SURFACING {
        return soil.color * mix(PAVING_LIGHT.x, PAVING_LIGHT.y, sun);
    }
    let clear = mix(CONTACT, 1.0, reached(sky_map, params.sky_space, surface, normal, SOIL_CONTACT, LIFT));
    let light = SUNLIGHT * sun + SKYLIGHT * mix(WALL_SKY, 1.0, rough.z);
    return mix(soil.color, CHALK, REAL_LINE * line) * light * clear * mix(DEEP_LIGHT, 1.0, exp(-LIGHT_FALL * depth));
}

@fragment
fn cut(surface: Surface) -> Sample {
    let face = face(surface);
    let light = real_cut(surface, face.nib, face.normal, face.depth, face.line);
    return sample_of(surface, face.normal, light, face.depth / CARRIED_DEPTH, -1.0);
}

@fragment
fn drawn_cut(surface: Surface) -> Sample {
    let face = face(surface);
    let light = toon_cut(surface, face.nib, face.normal, face.depth, face.line);
    return sample_of(surface, face.normal, light, face.depth / CARRIED_DEPTH, -1.0);
}

fn albedo(surface: Surface) -> vec3f {
    if per_pixel(params.textured, surface.at.xy) == 0.0 {
        let stripe = ramp(ASSUMED_EDGE, abs(fract(surface.along / (ASSUMED_PERIOD * params.scale)) - 0.5));
        return mix(surface.color, vec3f(ASSUMED_GREY), ASSUMED_OPACITY * stripe * saturate(surface.assumed));
    }
    let texel = textureSampleLevel(model_texture, repeated, surface.uv_and_finish.xy, 0.0);
    return surface.color * pow(texel.rgb, vec3f(2.2));
}

// Models are drawn two-sided.
fn facing_normal(surface: Surface) -> vec3f {
    let normal = normalize(surface.normal);
    return select(normal, -normal, dot(normal, normalize(surface.position)) > BACK_FACE);
}

// What both looks shade an object from.
struct Lit {
    kind: i32,
    base: vec3f,
    normal: vec3f,
    // The share of the sun that reaches it, and the cosines to the eye and to the highlight.
    reach: f32,
    front: f32,
    gloss: f32,
}

fn lit(surface: Surface) -> Lit {
    if surface.screen.w > 0.0 && !in_opening(surface) {
        discard;
    }
    let normal = facing_normal(surface);
    let view = -normalize(surface.position);
    let span = span(surface);
    let kind = i32(round(surface.uv_and_finish.z));
    return Lit(
        kind,
        albedo(surface) * moulding(kind, surface.uv_and_finish.xy, span),
        normal,
        reached(sun_map, params.sun_space, surface, normal, 0.5 * (LIFT + span), LIFT + CURVE_LIFT * span),
        max(dot(normal, view), 0.0),
        max(dot(normal, normalize(params.sun + view)), 1e-4),
    );
}

@fragment
fn object(surface: Surface) -> Sample {
    let lit = lit(surface);
    let span = span(surface);
    let finish = finish_of(lit.kind);
    let clear = reached(sky_map, params.sky_space, surface, lit.normal, OBJECT_CONTACT, LIFT + CURVE_LIFT * span);
    let sun = max(dot(lit.normal, params.sun), 0.0) * mix(OBJECT_SHADOW, 1.0, lit.reach);
    let fill = dot(FILL, vec3f(1.0, 0.5 + 0.5 * lit.normal.z, lit.front * lit.front));
    let light = OBJECT_SUN * sun + fill * mix(OBJECT_CONTACT_LEFT, 1.0, clear);
    let highlight = finish.shine * pow(lit.gloss, finish.polish) * lit.reach * min(1.0, luma(lit.base) / DARK);
    let color = (lit.base * light + highlight) * wear(finish, surface.position + params.eye, span);
    return sample_of(surface, lit.normal, color, 1.0, 1.0);
}

@fragment
fn drawn_object(surface: Surface) -> Sample {
    let nib = nib_at(surface);
    let lit = lit(surface);
    let tone = dot(TOON_LIGHT, vec2f(dot(lit.normal, params.sun) * mix(OBJECT_SHADOW, 1.0, lit.reach), lit.front));
    let bright = min(1.0, luma(lit.base) / DARK);
    var color = toon(lit.base * OBJECT_SHADE, lit.base + TOON_WHITE * bright, tone, surface.screen.w);
    if lit.kind == CONCRETE {
        // Concrete has no highlight. It is hatched where it turns from the light.
        color *= 1.0 - PEN * strokes(nib, normalize(ASKEW + params.sun.yxz)) * step(tone, BANDS.y);
    } else if lit.kind != LID {
        color = mix(color, vec3f(1.0), GLINT * ramp(GLINT_EDGE, lit.gloss) * bright);
    }
    return sample_of(surface, lit.normal, color, 1.0, 1.0);
}

// Equation 3.3 leaves a ghost little of its colour, so it is lit flat and bright.
@fragment
fn ghost(surface: Surface) -> Sample {
    let normal = facing_normal(surface);
    let base = albedo(surface);
    // Concrete keeps its own grey, which would otherwise be raised to a glaring white.
    let grey = i32(round(surface.uv_and_finish.z)) == CONCRETE && distance(base, base.gbr) < GREY_SPREAD;
    let darkest = select(GHOST_DARKEST, 1.0, grey);
    let bright = mix(base / max(max(base.r, base.g), max(base.b, darkest)), vec3f(1.0), GHOST_WHITE);
    // A model has no length to count along, so its dots follow the screen.
    let along = select(surface.screen.x + surface.screen.y, surface.along, surface.along != 0.0);
    let dot_on = step(fract(along / (DOT_PERIOD * params.scale)), DOT_SHARE);
    let light = mix(GHOST_SHADE, 1.0, saturate(2.0 * dot(normal, params.sun)));
    return sample_of(surface, normal, bright * light, dot_on, 1.0);
}
