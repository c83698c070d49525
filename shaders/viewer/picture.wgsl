// The picture over the whole viewport. egui's own shader costs several times as much on a software driver.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var sampling: sampler;
// The corner and the sides of the part that is drawn.
@group(0) @binding(2) var<uniform> part: vec4f;

struct Corner {
    @builtin(position) at: vec4f,
    @location(0) share: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Corner {
    let share = vec2f(f32(index % 2u), f32(index / 2u)) * 2.0;
    return Corner(vec4f(2.0 * share.x - 1.0, 1.0 - 2.0 * share.y, 0.0, 1.0), part.xy + share * part.zw);
}

@fragment
fn copy(corner: Corner) -> @location(0) vec4f {
    return textureSampleLevel(picture, sampling, corner.share, 0.0);
}
