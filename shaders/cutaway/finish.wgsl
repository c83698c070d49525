// The surfaces of pipes and chambers. Each only varies the tone of its colour, since the hue says what a pipe carries.

// `Finish` in fitting.rs.
const PLASTIC = 1;
const IRON = 2;
const GLAZED = 3;
const CONCRETE = 4;
const LID = 5;

struct Finish {
    // How much fine grain and broad stains vary the tone.
    grain: f32,
    stains: f32,
    // The strength of the highlight, and its exponent.
    shine: f32,
    polish: f32,
}

const SMOOTH = Finish(0.0, 0.0, 0.3, 40.0);
const CAST = Finish(0.16, 0.14, 0.2, 14.0);
const FIRED = Finish(0.12, 0.1, 0.4, 90.0);
const ROUGH = Finish(0.34, 0.24, 0.0, 1.0);

// Cycles to a metre of the stains, which run downward.
const STAINS = vec3f(7.0, 7.0, 2.5);
// The stripes that are extruded along plastic: how many, the share of the round that they take, and their tone.
const STRIPES = 6.0;
const STRIPE_SHARE = 0.16;
const STRIPE_TONE = 0.55;
// A lid's tread: metres from stud to stud, the share of that which is groove, and the tones of groove and stud.
const STUD = 0.075;
const GROOVE = 0.34;
const TREAD_TONE = vec2f(0.35, 1.45);
// Metres: the radius of the plain boss in its middle.
const BOSS = 0.075;
// Pixels between which a pattern comes in. A finer one would only shimmer.
const LEGIBLE = vec2f(1.5, 3.0);

fn finish_of(kind: i32) -> Finish {
    if kind == IRON || kind == LID {
        return CAST;
    } else if kind == GLAZED {
        return FIRED;
    } else if kind == CONCRETE {
        return ROUGH;
    }
    return SMOOTH;
}

// The tone of what is moulded into a surface. `section` is metres from the axis, and `span` those of a pixel.
fn moulding(kind: i32, section: vec2f, span: f32) -> f32 {
    let radius = length(section);
    if kind == LID {
        let cell = fract(section / STUD + GROOVE / 2.0);
        let stud = select(step(GROOVE, min(cell.x, cell.y)), step(radius, BOSS), radius < BOSS + GROOVE * STUD);
        return mix(1.0, mix(TREAD_TONE.x, TREAD_TONE.y, stud), smoothstep(LEGIBLE.x, LEGIBLE.y, STUD / span));
    } else if kind == PLASTIC && radius > 0.0 {
        let stripe = step(fract(atan2(section.y, section.x) * STRIPES / (2.0 * PI)), STRIPE_SHARE);
        return mix(1.0, STRIPE_TONE, stripe * smoothstep(LEGIBLE.x, LEGIBLE.y, radius / span));
    }
    return 1.0;
}

// The tone of its grain, which is about a pixel or two across, and of its stains.
fn wear(finish: Finish, at: vec3f, span: f32) -> f32 {
    let level = log2(span * GRAIN_SIZE / 2.0);
    let fine = TURN * at * exp2(-floor(level));
    let grain = mix(random(vec3i(floor(fine))).x, random(vec3i(floor(fine * 0.5))).x, fract(level)) * 2.0 - 1.0;
    return 1.0 + finish.grain * grain + finish.stains * noise(at * STAINS).x;
}
