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

// The major eigenvector of a tensor (E, F, G), by whichever formula does not cancel.
fn major(tensor: vec3f) -> vec2f {
    let half = 0.5 * (tensor.x - tensor.z);
    let root = length(vec2f(half, tensor.y));
    return unit(select(vec2f(tensor.y, root - half), vec2f(root + half, tensor.y), half > 0.0));
}

fn anisotropy(tensor: vec3f) -> f32 {
    return saturate(length(vec2f(tensor.x - tensor.z, 2.0 * tensor.y)) / max(tensor.x + tensor.z, 1e-9));
}
