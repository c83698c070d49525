// The soil of the illustrated look: flat tints, each with the pen marks of a geological section, so that they can be
// told apart in grey. The marks are dynamic solid textures (Bousseau 2009, chapter 5): fixed to the ground, and of
// one size on screen.
//
// Departures: two octaves, of which the finer holds the coarser's lines, so that strokes stay crisp; and the octave is
// chosen by the spacing on screen, not by the distance.

// Pixels at 576 rows: the least gap between strokes, half a stroke's width, and the least gap between dots.
const STROKE_GAP = 4.5;
const STROKE_HALF_WIDTH = 0.42;
const DOT_GAP = 3.2;
// The radius of a dot, and of a drawn stone, in cells of their lattice. Stones get cells twice as large.
const DOT_RADIUS = 0.24;
const PEBBLE_RADIUS = 0.36;
// How far a tint is lifted toward the paper, and how much of its light a pen mark takes.
const PAPER = vec3f(255.0, 240.0, 212.0);
const WASH = 0.3;
const PEN = 0.62;

// A place on a face, with the metres that it moves for a pixel across and a pixel down.
struct Nib {
    at: vec3f,
    across: vec3f,
    down: vec3f,
}

// Metres along `axis` to a pixel.
fn pace(nib: Nib, axis: vec3f) -> f32 {
    return max(length(vec2f(dot(nib.across, axis), dot(nib.down, axis))), 1e-6);
}

// The coverage of parallel strokes, square to `axis`. Every other one fades as they close up.
fn strokes(nib: Nib, axis: vec3f) -> f32 {
    let pace = pace(nib, axis);
    let level = log2(pace * STROKE_GAP * 2.0);
    let gap = exp2(floor(level));
    let place = dot(nib.at, axis) / gap;
    let weight = select(1.0 - smoothstep(0.0, 1.0, fract(level)), 1.0, fract(round(place) / 2.0) == 0.0);
    return weight * step(abs(place - round(place)) * gap / pace, STROKE_HALF_WIDTH);
}

// The coverage of scattered dots, or of the outlines of stones, on the plane of two axes.
fn stipple(nib: Nib, level_axis: vec3f, up: vec3f, stones: bool) -> f32 {
    let gap = DOT_GAP * select(1.0, 2.0, stones);
    let size = exp2(round(log2(vec2f(pace(nib, level_axis), pace(nib, up)) * gap)));
    let place = vec2f(dot(nib.at, level_axis), dot(nib.at, up)) / size;
    let luck = random(vec3i(vec2i(floor(place)), 0));
    let radius = select(DOT_RADIUS, PEBBLE_RADIUS, stones) * sqrt(mix(0.5, 1.0, luck.z));
    let away = length(fract(place) - mix(vec2f(radius), vec2f(1.0 - radius), luck.xy));
    return step(away, radius) * step(select(0.0, radius - 2.0 * STROKE_HALF_WIDTH / gap, stones), away);
}

// The level direction along a face.
fn level_along(normal: vec3f) -> vec3f {
    return select(normalize(vec3f(-normal.y, normal.x, 0.0)), vec3f(1.0, 0.0, 0.0), normal.z > LEVEL.x);
}

// The soil's colour in linear light. `shade` from 0 to 1 crosses it with more strokes.
fn drawn_soil(nib: Nib, normal: vec3f, depth: f32, shade: f32) -> vec3f {
    let along = level_along(normal);
    let up = cross(normal, along);
    let floor = bedded(normal, depth);
    let bed = bed_depth(depth, noise(nib.at * SWELL).x * SWELL_HEIGHT);
    let layer = strata(bed, floor);
    let stones = layer.a >= GRAVEL.stony;
    let dotted = stones || floor > 0.5 || (bed >= SAND_TOP && bed < CLAY_TOP);
    let marks = select(strokes(nib, up + along), stipple(nib, along, up, stones), dotted);
    let ink = max(marks, shade * strokes(nib, up - along));
    return linear(mix(layer.rgb, PAPER, WASH)) * (1.0 - PEN * ink);
}
