// Turns supersampled colour and shape into the layers: focus regions, lines from depth and normals, and the
// mean over each pixel. The cut's own silhouette is never a line (Chen 2012, Figure 3.5).

struct ResolveParams {
    // The pixel of the layers at which the samples start.
    origin: vec2f,
    // Along each side of a pixel.
    samples: f32,
    // The width of a line, in samples.
    line: f32,
    toon: f32,
    // 1 for sections, which have no opening to look through.
    all_open: f32,
}
@group(0) @binding(8) var<storage, read> params: ResolveParams;

// What is seen outright.
@group(0) @binding(0) var solid_colors: texture_2d<f32>;
@group(0) @binding(1) var solid_shapes: texture_2d<f32>;
@group(0) @binding(2) var ghost_colors: texture_2d<f32>;
@group(0) @binding(3) var ghost_shapes: texture_2d<f32>;

struct Layers {
    @location(0) shading: vec4f,
    @location(1) focus: vec4f,
    @location(2) strata: vec4f,
}

// Metres. The road's own thickness is what makes the edge read as a cut, so the feather spares it down to here.
const HELD_DEPTH = 0.1;

// In 64ths of a doubling; 0 where there is nothing.
fn remoteness(shape: vec4f) -> f32 {
    return abs(shape.z) + shape.w;
}

fn normal_of(shape: vec4f) -> vec3f {
    return vec3f(shape.xy, sqrt(max(1.0 - dot(shape.xy, shape.xy), 0.0)));
}

// Whether `own` lies just outside the outline of an object at `a`. `b` is as far off on the other side.
fn outlined(own: vec4f, a: vec4f, b: vec4f) -> bool {
    let step = remoteness(own) - remoteness(a);
    let slope = select(0.0, abs(remoteness(b) - remoteness(own)), b.z > 0.0);
    return a.z > 0.0 && (own.z <= 0.0 || step > 0.5 + 3.0 * slope);
}

fn creased(own: vec4f, other: vec4f) -> bool {
    // Near an outline, normals turn fast without any crease.
    let square = min(normal_of(own).z, normal_of(other).z) > 0.2 || own.z < 0.0;
    let turned = dot(normal_of(own), normal_of(other)) < select(0.35, 0.88, own.z < 0.0) && square;
    let stepped = own.z < 0.0 && abs(remoteness(own) - remoteness(other)) > 3.0;
    return own.z * other.z > 0.0 && (turned || stepped);
}

@fragment
fn resolve(pixel: Pixel) -> Layers {
    let first = (floor(pixel.at.xy) - params.origin) * params.samples + 0.5 * min(params.samples, 1.0);
    let count = i32(ceil(params.samples));
    var color = vec3f(0.0);
    var ink = 0.0;
    var focus = vec4f(0.0);
    var strata = vec4f(0.0);
    for (var index = 0; index < count * count; index++) {
        let at = first + vec2f(f32(index % count), f32(index / count));
        let solid = texel(solid_shapes, at);
        let ghost = texel(ghost_shapes, at);
        if solid.z == 0.0 && ghost.z == 0.0 {
            continue;
        }
        let ghost_color = texel(ghost_colors, at);
        let behind_cut = solid.z < 0.0 && remoteness(ghost) > remoteness(solid) + 0.02;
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
                let crease = params.toon * select(0.55, 1.0, solid.z > 0.0) * f32(creased(solid, a));
                line = max(line, max(f32(edge), crease));
            }
            if hidden {
                rim = rim || texel(ghost_shapes, at + reach).z * texel(ghost_shapes, at - reach).z == 0.0;
            }
        }
        let dotted = f32(rim) * ghost_color.a;
        if solid.z != 0.0 {
            let own = texel(solid_colors, at);
            color += mix(own.rgb, ghost_color.rgb, 0.16 * f32(hidden));
            ink += max(line * mix(0.6, 0.92, params.toon), 0.85 * dotted);
            let depth = own.a * CARRIED_DEPTH;
            let held = select(1.0 - smoothstep(HELD_DEPTH, CARRIED_DEPTH, depth), 1.0, solid.z > 0.0);
            focus += vec4f(1.0, 0.0, max(held, line), f32(solid.z > 0.0));
            let road = vec2f(f32(depth < SURFACING), f32(depth >= SURFACING && depth < SUB_BASE));
            strata += vec4f(road, 1.0, 0.0) * f32(solid.z < 0.0);
        } else {
            color += ghost_color.rgb;
            ink += dotted;
            focus.y += 1.0;
        }
    }
    let covered = max(focus.x + focus.y, 1.0);
    let all = f32(count * count);
    return Layers(vec4f(color / covered, ink / covered), focus / all, strata / all);
}
