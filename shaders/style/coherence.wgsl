// Coherence-enhancing filtering (Kyprianidis and Kang 2011).

struct SmoothParams {
    // In pixels.
    sigma: f32,
    // 1 if the length follows the anisotropy.
    adaptive: f32,
}
@group(0) @binding(8) var<uniform> smooth_params: SmoothParams;

struct ShockParams {
    // Of the Laplacian of Gaussian, in pixels.
    sigma: f32,
    // How far a colour is fetched from, in pixels.
    radius: f32,
    // How much farther that is in a tight bend, in pixels, and the radius of a bend that gets three quarters of it.
    widening: f32,
    tight_bend: f32,
}
@group(0) @binding(8) var<uniform> shock_params: ShockParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;

// Section 3.2.1.
@fragment
fn smooth_along(pixel: Pixel) -> @location(0) vec4f {
    let anisotropy = texel(flow, pixel.at.xy).w;
    let share = mix(1.0, 0.25 * (1.0 + anisotropy) * (1.0 + anisotropy), smooth_params.adaptive);
    let sigma = smooth_params.sigma * strength(pixel.at.xy) * share;
    return along_flow(picture, flow, pixel.at.xy, sigma, max(smooth_params.sigma / 4.0, 1.0));
}

// Section 3.3.2: the darkest or the lightest pixel across the flow, by the sign of the LoG there.
@fragment
fn shock(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(flow, pixel.at.xy);
    let own = texel(picture, pixel.at.xy);
    var bend = 0.0;
    for (var away = 1.0; away <= per_pixel(3.0 * shock_params.sigma, pixel.at.xy); away += 1.0) {
        let arm = normal * away;
        let pair = bilinear(picture, pixel.at.xy + arm).a + bilinear(picture, pixel.at.xy - arm).a;
        let t = away / shock_params.sigma;
        bend += (pair - 2.0 * own.a) * (t * t - 1.0) * gauss(t, 1.0) / (2.5066 * shock_params.sigma);
    }
    let toward = -sign(bend) * step(0.004, abs(bend));
    // Chen 2012, Equation 6.1.
    let tightness = tanh(min(shock_params.tight_bend * abs(texel(flow, pixel.at.xy).z), 9.0));
    let reach = round((shock_params.radius + shock_params.widening * tightness) * strength(pixel.at.xy));
    var best = own;
    for (var away = -reach; away <= reach; away += 1.0) {
        let other = texel(picture, pixel.at.xy + normal * away);
        best = select(best, other, (other.a - best.a) * toward > 0.0);
    }
    return best;
}
