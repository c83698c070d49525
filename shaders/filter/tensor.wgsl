// The structure tensor (Kyprianidis and Kang 2011, section 3.1), as (E, F, G, whether it is reliable).

struct TensorParams {
    // The size below which a tensor is noise.
    threshold: f32,
}
@group(0) @binding(8) var<uniform> tensor_params: TensorParams;

struct RelaxParams {
    // This level's pixels to one of the coarser.
    factor: f32,
}
@group(0) @binding(8) var<uniform> relax_params: RelaxParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// One level's tensors, weighted by how much is reliable.
@group(0) @binding(0) var means: texture_2d<f32>;
// The next level, relaxed.
@group(0) @binding(1) var coarser: texture_2d<f32>;
// The tensors, relaxed and smoothed.
@group(0) @binding(0) var smoothed: texture_2d<f32>;

// Keeps faint gradients within the range of half floats.
const GAIN = 16.0;

// Jähne's derivative filter: two bilinear taps give the weights 0.183, 0.634, 0.183.
@fragment
fn tensor(pixel: Pixel) -> @location(0) vec4f {
    let at = pixel.at.xy;
    var x = vec3f(0.0);
    var y = vec3f(0.0);
    for (var side = -0.366; side < 0.5; side += 0.732) {
        x += bilinear(picture, at + vec2f(1.0, side)).rgb - bilinear(picture, at + vec2f(-1.0, side)).rgb;
        y += bilinear(picture, at + vec2f(side, 1.0)).rgb - bilinear(picture, at + vec2f(side, -1.0)).rgb;
    }
    let own = vec3f(dot(x, x), dot(x, y), dot(y, y)) * (GAIN * GAIN / 16.0);
    return vec4f(own, 1.0) * step(tensor_params.threshold * GAIN * GAIN, length(own * vec3f(1.0, 1.4142, 1.0)));
}

// One level of the relaxation.
@fragment
fn relax(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(means, pixel.at.xy);
    let known = saturate(own.w * 4.0);
    return vec4f(mix(bilinear(coarser, pixel.at.xy / relax_params.factor).xyz, own.xyz / max(own.w, 1e-4), known), 1.0);
}

// Gives the direction, no curvature, and the anisotropy.
@fragment
fn eigen(pixel: Pixel) -> @location(0) vec4f {
    let tensor = texel(smoothed, pixel.at.xy).xyz;
    let directed = vec2f(0.5 * (tensor.x - tensor.z), tensor.y);
    return vec4f(directed, 0.0, saturate(2.0 * length(directed) / max(tensor.x + tensor.z, 1e-9)));
}
