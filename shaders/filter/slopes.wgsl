// A picture's derivatives as two pictures. Half floats would lose them if the picture were blurred first.

@group(0) @binding(0) var picture: texture_2d<f32>;

struct Slopes {
    @location(0) across: vec4f,
    @location(1) down: vec4f,
}

@fragment
fn slopes(pixel: Pixel) -> Slopes {
    let slope = gradient(picture, pixel.at.xy);
    return Slopes(slope.x, slope.y);
}
