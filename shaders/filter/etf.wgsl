// Edge tangent flow (Kang et al. 2009, section 2), in its separable form.
// The field is (tangent, gradient magnitude, coherence).

struct RefineParams {
    // One pixel across, or one down.
    direction: vec2f,
    // In whole pixels.
    radius: f32,
}
@group(0) @binding(8) var<uniform> params: RefineParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(0) var field: texture_2d<f32>;

@fragment
fn start(pixel: Pixel) -> @location(0) vec4f {
    let slope = gradient(picture, pixel.at.xy);
    let across = vec2f(slope.x.a, slope.y.a);
    // A step from black to white has a slope of one half.
    return vec4f(unit(vec2f(-across.y, across.x)), min(2.0 * length(across), 1.0), 1.0);
}

// Equation 1: the dot product is the direction weight and the sign together.
@fragment
fn refine(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(field, pixel.at.xy);
    var sum = vec2f(0.0);
    var total = 1e-6;
    for (var away = -params.radius; away <= per_pixel(params.radius, pixel.at.xy); away += 1.0) {
        let other = texel(field, pixel.at.xy + params.direction * away);
        let weight = 0.5 * (other.z - own.z + 1.0);
        sum += other.xy * dot(own.xy, other.xy) * weight;
        total += weight;
    }
    return vec4f(unit(sum), own.z, length(sum) / total);
}

// The field as a flow texture.
@fragment
fn finish(pixel: Pixel) -> @location(0) vec4f {
    let own = texel(field, pixel.at.xy);
    return vec4f(-doubled(own.xy), 0.0, own.w);
}
