// Soil as a dynamic solid texture (Bousseau 2009, chapter 5): octaves fade in and out with distance, so
// that the grain keeps its size on screen while it stays fixed to the ground.
//
// Departures: three octaves, not four, for speed; and they are chosen by the size of a pixel on the face, not by the
// distance alone, or a wall seen at a glancing angle would blur into streaks like the grain of a plank.

struct Stratum {
    // Display-encoded, from 0 to 255. Light and dark take turns, so that they read when dimmed, and in grey.
    color: vec3f,
    // The share of it that is stones.
    stony: f32,
}

// Near luma 0.35 once lit, and neutral, so that the blend can tint it like the real surface.
const PAVING = Stratum(vec3f(92.0, 92.0, 92.0), 0.0);
const HARDCORE = Stratum(vec3f(182.0, 176.0, 162.0), 1.0);
const LOAM = Stratum(vec3f(108.0, 82.0, 60.0), 0.3);
const SAND = Stratum(vec3f(186.0, 154.0, 110.0), 0.12);
const CLAY = Stratum(vec3f(130.0, 94.0, 70.0), 0.18);
const GRAVEL = Stratum(vec3f(158.0, 144.0, 122.0), 0.8);
const MARL = Stratum(vec3f(108.0, 96.0, 84.0), 0.25);
// The floor of a trench, and the stones in any soil.
const BEDDING = Stratum(vec3f(150.0, 132.0, 106.0), 0.4);
const FLINT = vec3f(190.0, 182.0, 168.0);
// Metres to the top of each soil under the loam.
const SAND_TOP = 0.68;
const CLAY_TOP = 1.18;
const GRAVEL_TOP = 1.72;
const MARL_TOP = 2.5;

// Pixels across the finest grain.
const GRAIN_SIZE = 1.7;
// Cycles to a metre: of the swell of the strata, and of the clods that a bucket leaves in a wall.
const SWELL = vec3f(0.8, 0.8, 1.6);
const CLODS = vec3f(5.5, 5.5, 6.5);
// Metres by which each moves a border between soils. Ruled borders look sawn.
const SWELL_HEIGHT = 0.11;
const CLOD_HEIGHT = 0.05;
// Metres below the sub-base at which borders wander in full. The road's own layers were laid level.
const SETTLED = 0.3;
// How much the grain and the damp patches vary the colour, and how far grain and clods tilt the surface.
const GRAIN_CONTRAST = 0.2;
const PATCH_CONTRAST = 0.17;
const GRAIN_RELIEF = 0.22;
const CLOD_RELIEF = 0.4;
// Lattice cells of stones to one of the finest grain, and their radii in cells.
const STONE_CELLS = 0.28;
const STONE_RADIUS = vec2f(0.22, 0.44);
// The darkest and the lightest stone against flint, and how strongly its turn to the sun shades it.
const STONE_TONE = vec2f(0.3, 1.15);
const STONE_RELIEF = 0.9;
// The upward part of a normal between which a face becomes floor.
const LEVEL = vec2f(0.96, 0.99);
// A turned lattice, so that no wall runs along its cells.
const TURN = mat3x3f(0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6);

struct Soil {
    // In linear light.
    color: vec3f,
    // What its roughness adds to the normal.
    tilt: vec3f,
}

fn linear(rgb: vec3f) -> vec3f {
    return pow(rgb / 255.0, vec3f(2.2));
}

// A stone in some cells of a lattice: its coverage, its tone, and how its face turns to the light.
fn stone(at: vec3f, normal: vec3f, share: f32) -> vec3f {
    let cell = vec3i(floor(at));
    let luck = random(cell);
    let radius = mix(STONE_RADIUS.x, STONE_RADIUS.y, luck.y);
    let center = 0.5 + (random(~cell) - 0.5) * (1.0 - 2.0 * radius);
    let away = (fract(at) - center) / radius * TURN;
    let cover = step(length(away), 1.0) * step(luck.x, share);
    return vec3f(cover, luck.z, dot(away - normal * dot(away, normal), params.sun));
}

fn packed(stratum: Stratum) -> vec4f {
    return vec4f(stratum.color, stratum.stony);
}

// 1 on the floor of a trench.
fn bedded(normal: vec3f, depth: f32) -> f32 {
    return smoothstep(LEVEL.x, LEVEL.y, normal.z) * step(SUB_BASE, depth);
}

// The depth in the strata of a place, which `wander` metres move unless it is part of the road.
fn bed_depth(depth: f32, wander: f32) -> f32 {
    return depth + wander * smoothstep(SUB_BASE, SUB_BASE + SETTLED, depth);
}

// The colour at a depth in the strata, display-encoded, and how stony it is there.
fn strata(depth: f32, floor: f32) -> vec4f {
    var layer = select(packed(PAVING), packed(HARDCORE), depth >= SURFACING);
    layer = select(layer, packed(LOAM), depth >= SUB_BASE);
    layer = select(layer, packed(SAND), depth >= SAND_TOP);
    layer = select(layer, packed(CLAY), depth >= CLAY_TOP);
    layer = select(layer, packed(GRAVEL), depth >= GRAVEL_TOP);
    layer = select(layer, packed(MARL), depth >= MARL_TOP);
    return mix(layer, packed(BEDDING), floor);
}

// `span` is the size of a pixel on the face, in metres.
fn soil(at: vec3f, normal: vec3f, depth: f32, span: f32) -> Soil {
    let level = log2(span * GRAIN_SIZE);
    let fade = fract(level);
    let fine = TURN * at * exp2(-floor(level));
    // Each octave's weight passes to the next as the distance doubles.
    let middle = noise(fine * 0.5);
    let coarse = noise(fine * 0.25);
    let grain = noise(fine) * (1.0 - fade) + middle + coarse * fade;
    let swell = noise(at * SWELL);
    let clods = noise(TURN * (at * CLODS));

    let wander = swell.x * SWELL_HEIGHT + clods.x * CLOD_HEIGHT + grain.y * span;
    let layer = strata(bed_depth(depth, wander), bedded(normal, depth));
    let own = linear(layer.rgb);
    let earth = step(SURFACING, depth);
    var color = own * (1.0 + GRAIN_CONTRAST * grain.x + PATCH_CONTRAST * (swell.y + clods.y) * earth);
    for (var octave = 0; octave < 2; octave++) {
        let weight = select(1.0 - fade, fade, octave == 1);
        let lattice = select(fine + 0.5 * middle, 0.5 * (fine + coarse), octave == 1) * STONE_CELLS;
        let pebble = stone(lattice, normal, layer.a * weight);
        let tone = mix(own, linear(FLINT), 0.5) * mix(STONE_TONE.x, STONE_TONE.y, pebble.y);
        color = mix(color, tone * (1.0 + STONE_RELIEF * pebble.z), pebble.x * earth);
    }
    return Soil(color, (GRAIN_RELIEF * grain.zxy + CLOD_RELIEF * clods.zyx) * earth);
}
