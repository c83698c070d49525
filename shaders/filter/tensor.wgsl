// The structure tensor (Kyprianidis and Kang 2011, section 3.1), as (E, F, G, whether it is reliable).

struct Params {
    // The size below which a tensor is noise, and for `relax`, this level's pixels to one of the coarser.
    threshold: f32,
    factor: f32,
}

// Keeps faint gradients within the range of half floats.
const GAIN = 16.0;

// in0: the picture. Jähne's derivative filter: two bilinear taps give the weights 0.183, 0.634, 0.183.
@fragment
fn tensor(pixel: Pixel) -> @location(0) vec4f {
    var x = vec3f(0.0);
    var y = vec3f(0.0);
    for (var side = -0.366; side < 0.5; side += 0.732) {
        x += bilinear(in0, pixel.at.xy + vec2f(1.0, side)).rgb - bilinear(in0, pixel.at.xy + vec2f(-1.0, side)).rgb;
        y += bilinear(in0, pixel.at.xy + vec2f(side, 1.0)).rgb - bilinear(in0, pixel.at.xy + vec2f(side, -1.0)).rgb;
    }
    let own = vec3f(dot(x, x), dot(x, y), dot(y, y)) * (GAIN * GAIN / 16.0);
    return vec4f(own, 1.0) * step(params.threshold * GAIN * GAIN, length(own * vec3f(1.0, 1.4142, 1.0)));
}

// One level of the relaxation. in0: this level's means, weighted by how much is reliable. in1: the coarser, relaxed.
@fragment
fn relax(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(in0, pixel.at.xy);
    let known = saturate(own.w * 4.0);
    return vec4f(mix(bilinear(in1, pixel.at.xy / params.factor).xyz, own.xyz / max(own.w, 1e-4), known), 1.0);
}

// in0: the smoothed tensor. Gives the minor eigenvector, no curvature, and the anisotropy.
@fragment
fn eigen(pixel: Pixel) -> @location(0) vec4f {
    let tensor = texel(in0, pixel.at.xy).xyz;
    let normal = major(tensor);
    return vec4f(-normal.y, normal.x, 0.0, anisotropy(tensor));
}
