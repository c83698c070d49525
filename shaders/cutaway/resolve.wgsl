// Turns supersampled colour and shape into the layers: focus regions, lines from depth and normals, and the
// mean over each pixel. The cut's own silhouette is never a line (Chen 2012, Figure 3.5).

struct ResolveParams {
    // The pixel of the layers at which the samples start.
    origin: vec2f,
    // Metres at which the focus starts to fade, and at which it is gone.
    fade: vec2f,
    // Along each side of a pixel.
    samples: f32,
    // The width of a line, in samples.
    line: f32,
    toon: f32,
    // 1 for sections, which have no opening to look through.
    all_open: f32,
}
@group(0) @binding(8) var<uniform> params: ResolveParams;

// What is seen outright.
@group(0) @binding(0) var solid_colors: texture_2d<f32>;
@group(0) @binding(1) var solid_shapes: texture_2d<f32>;
@group(0) @binding(2) var ghost_colors: texture_2d<f32>;
@group(0) @binding(3) var ghost_shapes: texture_2d<f32>;
// 1 where nothing fades.
@group(0) @binding(4) var spared: texture_2d<f32>;

struct Layers {
    @location(0) shading: vec4f,
    @location(1) focus: vec4f,
    @location(2) strata: vec4f,
}

// Metres. The road's own thickness is what makes the edge read as a cut, so the feather spares it down to here.
const HELD_DEPTH = 0.1;
// Steps of remoteness: the least that sets an outline off, and more for each step of the slope beside it; the least
// that is a step in the cut; and what rounding may leave between a thing and its own ghost.
const OUTLINE_STEP = 0.5;
const OUTLINE_SLOPE = 3.0;
const CUT_STEP = 3.0;
const ROUNDING = 0.02;
// Cosines: of a face that is seen too nearly edge-on to judge, and of the least crease in an object and in the cut.
const EDGE_ON = 0.2;
const OBJECT_CREASE = 0.35;
const CUT_CREASE = 0.88;
// Opacities: of a line in each look, of a crease in the cut against other lines, and of a ghost's dots.
const REAL_INK = 0.6;
const TOON_INK = 0.92;
const CUT_CREASE_INK = 0.55;
const DOT_INK = 0.85;
// How much of a ghost shows through the soil: enough to follow, and plainly less than a pipe in the open.
const GHOST_TINT = 0.28;

// In steps of a `DOUBLING`; 0 where there is nothing.
fn remoteness(shape: vec4f) -> f32 {
    return abs(shape.z) + shape.w;
}

// How much is left of the focus, this far off.
fn presence(shape: vec4f) -> f32 {
    return 1.0 - smoothstep(params.fade.x, params.fade.y, exp2(remoteness(shape) / DOUBLING - NEAREST_DOUBLINGS));
}

fn normal_of(shape: vec4f) -> vec3f {
    return vec3f(shape.xy, sqrt(max(1.0 - dot(shape.xy, shape.xy), 0.0)));
}

// Whether `own` lies just outside the outline of an object at `a`. `b` is as far off on the other side.
fn outlined(own: vec4f, a: vec4f, b: vec4f) -> bool {
    let step = remoteness(own) - remoteness(a);
    let slope = select(0.0, abs(remoteness(b) - remoteness(own)), b.z > 0.0);
    return a.z > 0.0 && (own.z <= 0.0 || step > OUTLINE_STEP + OUTLINE_SLOPE * slope);
}

fn creased(own: vec4f, other: vec4f) -> bool {
    // Near an outline, normals turn fast without any crease.
    let square = min(normal_of(own).z, normal_of(other).z) > EDGE_ON || own.z < 0.0;
    let turned = dot(normal_of(own), normal_of(other)) < select(OBJECT_CREASE, CUT_CREASE, own.z < 0.0) && square;
    let stepped = own.z < 0.0 && abs(remoteness(own) - remoteness(other)) > CUT_STEP;
    return own.z * other.z > 0.0 && (turned || stepped);
}

@fragment
fn resolve(pixel: Pixel) -> Layers {
    let first = (floor(pixel.at.xy) - params.origin) * params.samples + 0.5 * min(params.samples, 1.0);
    let count = per_pixel(ceil(params.samples), pixel.at.xy);
    var color = vec3f(0.0);
    var ink = 0.0;
    var covered = 0.0;
    let whole = texel(spared, first).x;
    var focus = vec4f(0.0);
    var strata = vec4f(0.0);
    var place = vec2f(0.0);
    loop {
        let at = first + place;
        let solid = texel(solid_shapes, at);
        let ghost = texel(ghost_shapes, at);
        if solid.z == 0.0 && ghost.z == 0.0 {
            continue;
        }
        let ghost_color = texel(ghost_colors, at);
        let behind_cut = solid.z < 0.0 && remoteness(ghost) > remoteness(solid) + ROUNDING;
        let hidden = ghost.z > 0.0 && (solid.z == 0.0 || behind_cut);
        var line = 0.0;
        var rim = false;
        for (var axis = 0; axis < 2; axis++) {
            let reach = select(vec2f(params.line, 0.0), vec2f(0.0, params.line), axis == 1);
            if solid.z != 0.0 {
                let a = texel(solid_shapes, at + reach);
                let b = texel(solid_shapes, at - reach);
                // Against the street there is no cut to draw on, so the line goes inside the object.
                let on_street = solid.z > 0.0 && a.z * b.z == 0.0 && params.all_open > 0.0;
                let edge = outlined(solid, a, b) || outlined(solid, b, a) || on_street;
                let crease = params.toon * select(CUT_CREASE_INK, 1.0, solid.z > 0.0) * f32(creased(solid, a));
                line = max(line, max(f32(edge), crease));
            }
            if hidden {
                rim = rim || texel(ghost_shapes, at + reach).z * texel(ghost_shapes, at - reach).z == 0.0;
            }
        }
        let dotted = f32(rim) * ghost_color.a;
        let left = max(presence(select(ghost, solid, solid.z != 0.0)), whole);
        covered += 1.0;
        if solid.z != 0.0 {
            let own = texel(solid_colors, at);
            color += mix(own.rgb, ghost_color.rgb, GHOST_TINT * f32(hidden));
            ink += max(line * mix(REAL_INK, TOON_INK, params.toon), DOT_INK * dotted);
            let depth = own.a * CARRIED_DEPTH;
            let held = select(1.0 - smoothstep(HELD_DEPTH, CARRIED_DEPTH, depth), 1.0, solid.z > 0.0);
            focus += left * vec4f(1.0, 0.0, max(held, line), f32(solid.z > 0.0));
            let road = vec2f(f32(depth < SURFACING), f32(depth >= SURFACING && depth < SUB_BASE));
            strata += left * vec4f(road, 1.0, 0.0) * f32(solid.z < 0.0);
        } else {
            color += ghost_color.rgb;
            ink += dotted;
            focus.y += left;
        }
        continuing {
            place = next_place(place, count);
            break if place.y >= count;
        }
    }
    covered = max(covered, 1.0);
    let all = count * count;
    return Layers(vec4f(color / covered, ink / covered), focus / all, strata / all);
}
