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

// The unit vector along `v`, or straight down if it has no length.
fn unit(v: vec2f) -> vec2f {
    return select(vec2f(0.0, 1.0), v * inverseSqrt(max(dot(v, v), 1e-20)), dot(v, v) > 1e-18);
}
