// The cutaway in the street's light, at full size. Colours are display-encoded, and lengths are pixels.

struct LightParams {
    // The light's colour, with a luma of 1.
    tint: vec3f,
    // The street's median luma, and its black.
    level: f32,
    black: f32,
    // The median luma of the soil as it was drawn.
    soil: f32,
    // The standard deviation of the blur that makes the cutaway as soft as the footage.
    blur: f32,
    // Pixels to a working pixel, to a cell of the daylight, and to a pixel of a 576-row picture.
    factor: f32,
    cell: f32,
    scale: f32,
    // 1 for a hole, and 0 for a section's wall, which has no near lip.
    has_lip: f32,
    // 1 for the illustrated look, whose ink needs a light ground at any hour.
    toon: f32,
}
@group(0) @binding(8) var<uniform> params: LightParams;

@group(0) @binding(0) var shading_layer: texture_2d<f32>;
@group(0) @binding(1) var focus_layer: texture_2d<f32>;
@group(0) @binding(2) var strata_layer: texture_2d<f32>;
// The focus at the working size, widely blurred.
@group(0) @binding(3) var wide_focus: texture_2d<f32>;
// Each cell's colour, and the luma of its surroundings.
@group(0) @binding(4) var daylight: texture_2d<f32>;

// The soil's median as a share of the street's: in the dark it must keep more, or its strata would be lost.
const SOIL_BY_NIGHT = 0.82;
const SOIL_BY_DAY = 0.62;
// The street's levels between which night turns to day.
const DUSK = vec2f(0.15, 0.5);
// The share of the soil's exposure that follows the street nearby, and not the street at large.
const LOCAL = 0.65;
// The power by which shaded soil is lifted at night, when it would else be black.
const NIGHT_LIFT = 0.45;
// The most that soil is brightened, beyond which it would look bleached.
const MOST_GAIN = 1.1;
// The least exposure of a pipe, so that its colour reads at night, and the street's level from which it has it all.
const DIMMEST_PIPE = 0.56;
const FULL_DAY = 0.42;
// The luma that the surfacing is drawn at, and its cut face's share of the surface's brightness.
const DRAWN_SURFACING = 0.35;
const CUT_FACE = 0.56;
// Dark topsoil, as it would be drawn.
const TOPSOIL = vec3f(0.3, 0.23, 0.16);
// The share of the light that the near lip takes from the soil under it, and from a pipe.
const LIP_SHADE = 0.7;
const LIP_SHADE_ON_PIPES = 0.2;
// How far down the picture the lip is looked for, at 576 rows.
const LIP_REACH = 5.0;
// The opacity of the rim at the near lip and elsewhere, and its brightness against the street's.
const NEAR_RIM = 0.95;
const FAR_RIM = 0.45;
const RIM_GAIN = 1.3;
const RIM_GLINT = 0.12;
// Its width at 576 rows: enough to fill one pixel wherever the border falls.
const RIM_WIDTH = 1.6;

// The shading, blurred among the pixels that have any. Four bilinear taps at a distance r have a variance of r² / 2.
fn softened(at: vec2f) -> vec4f {
    let own = texel(shading_layer, at);
    var sum = own;
    var total = 1.0;
    var arm = vec2f(1.0, 0.5) * params.blur * sqrt(2.0);
    // A loop that is not unrolled compiles a third sooner.
    var taps = per_pixel(4.0, at);
    loop {
        let focus = bilinear(focus_layer, at + arm);
        let weight = smoothstep(0.9, 1.0, (focus.x + focus.y) / max(dot(texel(focus_layer, at).xy, vec2f(1.0)), 1e-3));
        sum += weight * bilinear(shading_layer, at + arm);
        total += weight;
        continuing {
            arm = vec2f(-arm.y, arm.x);
            taps -= 1.0;
            break if taps <= 0.0;
        }
    }
    return select(sum / total, own, params.blur == 0.0);
}

// How green a surface is, from 0 to 1.
fn grassy(surface: vec3f) -> f32 {
    return smoothstep(0.1, 0.25, (surface.g - surface.b) / (surface.g + 0.02)) * smoothstep(-0.06, 0.0, surface.g - surface.r);
}

// How much of the way from a pixel to another the opening ends.
fn ends(open: f32, at: vec2f) -> f32 {
    return saturate(1.0 - bilinear(focus_layer, at).x / open);
}

@fragment
fn light(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    let focus = texel(focus_layer, at);
    let covered = focus.x + focus.y;
    if covered == 0.0 {
        return vec4f(0.0);
    }
    let drawn = softened(at);
    let strata = saturate(texel(strata_layer, at).xyz / covered);
    let around = bilinear(daylight, at / params.cell);
    let street = mix(params.level, around.a, LOCAL);
    let day = smoothstep(DUSK.x, DUSK.y, street);

    let goal = max(street * mix(SOIL_BY_NIGHT, SOIL_BY_DAY, day * (1.0 - params.toon)) - params.black, 0.0);
    let gain = min(goal / params.soil, MOST_GAIN);
    let lift = pow(clamp(luma(drawn.rgb) / params.soil, 0.2, 1.0), (day - 1.0) * NIGHT_LIFT);
    let tone = luma(drawn.rgb) / DRAWN_SURFACING;
    let grass = grassy(around.rgb);
    // Under grass there is no gravel.
    var earth = mix(drawn.rgb, TOPSOIL * sqrt(tone), grass * strata.y) * lift * gain;
    earth *= params.tint * luma(earth) / max(luma(earth * params.tint), 1e-4);
    let soil = mix(earth + params.black, around.rgb * CUT_FACE * tone, strata.x);

    // A marking colour must read at night. Concrete and iron follow the street's light most of the way.
    let legible = mix(DIMMEST_PIPE, 1.0, smoothstep(0.0, FULL_DAY, params.level));
    let brightest = max(max(drawn.r, drawn.g), drawn.b);
    let marked = smoothstep(0.2, 0.5, 1.0 - min(min(drawn.r, drawn.g), drawn.b) / max(brightest, 1e-3));
    let plain = mix(params.tint * min(gain, 1.0), vec3f(legible), mix(0.4, 1.0, focus.y / covered));
    let thing = mix(vec3f(params.black), vec3f(1.0), drawn.rgb * mix(plain, vec3f(legible), marked));
    var colour = mix(thing, soil, strata.z);
    if focus.x == 0.0 {
        return vec4f(saturate(colour), drawn.a);
    }

    // The street is seen from above, so the near lip is the border that has the street below it in the picture.
    let below = bilinear(wide_focus, (at + vec2f(0.0, LIP_REACH * params.scale)) / params.factor).x;
    let under_lip = params.has_lip * smoothstep(0.02, 0.65, 1.0 - below / focus.x) * (1.0 - strata.x);
    colour *= 1.0 - under_lip * mix(LIP_SHADE_ON_PIPES, LIP_SHADE, strata.z);

    let width = RIM_WIDTH * max(params.scale, 0.8) + 0.5 * params.blur;
    let near = params.has_lip * ends(focus.x, at + vec2f(0.0, width));
    let beside = params.has_lip * max(ends(focus.x, at + vec2f(width, 0.0)), ends(focus.x, at - vec2f(width, 0.0)));
    let far = max(beside, ends(focus.x, at - vec2f(0.0, width)) * max(params.has_lip, strata.x));
    let rim = max(NEAR_RIM * near, FAR_RIM * far) * strata.z;
    let edge = mix(around.rgb, params.tint * luma(around.rgb), 0.5) * RIM_GAIN + RIM_GLINT * params.tint;
    return vec4f(saturate(mix(colour, edge, rim)), drawn.a * (1.0 - rim));
}
