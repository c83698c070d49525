// Shadow maps: the height, toward a light, of the first thing that it meets.

struct ShadowParams {
    light_space: mat4x4f,
    sun: vec3f,
    // 1 for sections, which have no opening to look through.
    all_open: f32,
}
@group(0) @binding(8) var<uniform> params: ShadowParams;

struct Caster {
    @builtin(position) at: vec4f,
    @location(0) height: f32,
    @location(1) normal: vec3f,
}

@vertex
fn from_light(corner: Corner) -> Caster {
    let clip = params.light_space * vec4f(corner.position_and_cut_depth.xyz, 1.0);
    return Caster(clip, clip.z, corner.normal_and_along.xyz);
}

@fragment
fn object_height(caster: Caster) -> @location(0) vec4f {
    return vec4f(split(caster.height * HEIGHT_STEPS), 0.0, 0.0);
}

// Light reaches the hole through its opening, so only the walls that face away from it cast shadows.
@fragment
fn wall_height(caster: Caster) -> @location(0) vec4f {
    if dot(caster.normal, params.sun) > 0.0 || params.all_open > 0.0 {
        discard;
    }
    return vec4f(split(caster.height * HEIGHT_STEPS), 0.0, 0.0);
}
