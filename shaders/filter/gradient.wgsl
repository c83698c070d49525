// Derivatives of an image's four channels, per pixel.

struct Gradient {
    x: vec4f,
    y: vec4f,
}

// Sobel's operator: each bilinear tap at a corner of the pixel is the mean of four pixels.
fn gradient(image: texture_2d<f32>, at: vec2f) -> Gradient {
    let falling = bilinear(image, at + 0.5) - bilinear(image, at - 0.5);
    let rising = bilinear(image, at + vec2f(0.5, -0.5)) - bilinear(image, at + vec2f(-0.5, 0.5));
    return Gradient(0.5 * (falling + rising), 0.5 * (falling - rising));
}
