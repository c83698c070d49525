// How much a colour looks like road paint: its luma, and more if it is yellow, red or blue. Grass gains little.
fn paintness(rgb: vec3f) -> f32 {
    let colourful = max(rgb.r, rgb.b) - min(min(rgb.r, rgb.g), rgb.b);
    return luma(rgb) + 0.7 * colourful;
}
