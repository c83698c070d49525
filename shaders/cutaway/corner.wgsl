// What the passes that draw the cutaway's meshes share.

// A vertex, as `pack` in render.rs lays it out.
struct Corner {
    // Pixel, distance along the camera's axis, depth below ground.
    @location(0) screen: vec4f,
    // Relative to the camera.
    @location(1) position_and_cut_depth: vec4f,
    @location(2) normal_and_along: vec4f,
    @location(3) color_and_assumed: vec4f,
    @location(4) uv_and_finish: vec3f,
}

// A shadow map holds heights from 0 to 1 in this many whole steps, and the fraction of one.
const HEIGHT_STEPS = 1024.0;

// A number in two half floats, for precision.
fn split(value: f32) -> vec2f {
    return vec2f(floor(value), fract(value));
}
