// In front of every shader. Each declares what its passes read, in group 0:
//
//   bindings 0 to 6   textures, named and ordered as the pass's `inputs`
//   binding 8         a struct with the fields of the pass's `params`, as `var<uniform>`
//
// Passes in one file may give a binding different names and types, since each reads only its own.
//
// Two habits are for Mesa 22's software driver. A parameter that decides a branch or bounds a loop goes through
// `per_pixel`. And a busy, short loop ends with `break if`, since the driver runs the body of a `for` once more than it
// is asked to.

// What is taken off the size of kernels. It is zero unless a canvas sets it.
@group(0) @binding(7) var restraint: texture_2d<f32>;
@group(0) @binding(9) var clamped: sampler;
@group(0) @binding(10) var repeated: sampler;

const PI = 3.14159265;

// A fragment of a filter pass. `at.xy` is the pixel's centre, so the first is (0.5, 0.5).
struct Pixel {
    @builtin(position) at: vec4f,
}

@vertex
fn tiles(@location(0) corner: vec4f) -> Pixel {
    return Pixel(corner);
}

// The pixel that holds `at`, or the nearest inside.
fn texel(image: texture_2d<f32>, at: vec2f) -> vec4f {
    return textureLoad(image, clamp(vec2i(at), vec2i(0), vec2i(textureDimensions(image)) - 1), 0);
}

fn bilinear(image: texture_2d<f32>, at: vec2f) -> vec4f {
    return textureSampleLevel(image, clamped, at / vec2f(textureDimensions(image)), 0.0);
}

// The same for a texture of one byte, which the software driver would else filter pixel by pixel.
fn bilinear_byte(image: texture_2d<f32>, at: vec2f) -> f32 {
    let corner = floor(at + 0.5);
    let part = at + 0.5 - corner;
    let four = textureGather(0, image, clamped, corner / vec2f(textureDimensions(image)));
    return mix(mix(four.w, four.z, part.x), mix(four.x, four.y, part.x), part.y);
}

// A value as it is, in a form that seems to vary with the pixel. Where parameters alone decide a branch, Mesa 22's
// software driver compiles the shader again at every draw, and leaks it (`lvp_inline_uniforms`).
fn per_pixel(value: f32, at: vec2f) -> f32 {
    return select(value, 0.0, at.x < 0.0);
}

// The place after this one in a square of whole places, in reading order. After the last, y is `side`.
fn next_place(place: vec2f, side: f32) -> vec2f {
    return select(vec2f(0.0, place.y + 1.0), vec2f(place.x + 1.0, place.y), place.x + 1.0 < side);
}

// The Gaussian, with a peak of 1.
fn gauss(x: f32, sigma: f32) -> f32 {
    return exp(-0.5 * x * x / (sigma * sigma));
}

// The unit vector along `v`, or straight down if it has no length.
fn unit(v: vec2f) -> vec2f {
    return select(vec2f(0.0, 1.0), v * inverseSqrt(max(dot(v, v), 1e-20)), dot(v, v) > 1e-18);
}

fn luma(rgb: vec3f) -> f32 {
    return dot(rgb, vec3f(0.299, 0.587, 0.114));
}

// Three evenly spread numbers in 0..1 for a lattice point.
fn random(cell: vec3i) -> vec3f {
    let key = bitcast<vec3u>(cell) * vec3u(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du);
    var bits = key.x ^ key.y ^ key.z;
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 13u)) * 0x297a2d39u;
    return vec3f(vec3i((vec3u(bits) >> vec3u(22u, 12u, 2u)) & vec3u(1023u))) / 1023.0;
}

// Smooth value noise in -1..1: three unrelated channels.
fn noise(at: vec3f) -> vec3f {
    let cell = vec3i(floor(at));
    let t = smoothstep(vec3f(0.0), vec3f(1.0), fract(at));
    let a = mix(random(cell), random(cell + vec3i(1, 0, 0)), t.x);
    let b = mix(random(cell + vec3i(0, 1, 0)), random(cell + vec3i(1, 1, 0)), t.x);
    let c = mix(random(cell + vec3i(0, 0, 1)), random(cell + vec3i(1, 0, 1)), t.x);
    let d = mix(random(cell + vec3i(0, 1, 1)), random(cell + vec3i(1, 1, 1)), t.x);
    return 2.0 * mix(mix(a, b, t.y), mix(c, d, t.y), t.z) - 1.0;
}

// How much of its size a kernel keeps at a pixel.
fn strength(at: vec2f) -> f32 {
    return 1.0 - texel(restraint, at).x;
}
