// Coherence-enhancing filtering (Kyprianidis and Kang 2011). in0: the picture. in1: the flow.

struct Params {
    sigma: f32,
    // For `smooth_along`, 1 if the length follows the anisotropy. For `shock`, the radius.
    other: f32,
}

// Section 3.2.1.
@fragment
fn smooth_along(pixel: Pixel) -> @location(0) vec4f {
    let anisotropy = texel(in1, pixel.at.xy).w;
    let sigma = params.sigma * strength(pixel.at.xy) * mix(1.0, 0.25 * (1.0 + anisotropy) * (1.0 + anisotropy), params.other);
    return along_flow(in0, in1, pixel.at.xy, sigma, max(params.sigma / 4.0, 1.0));
}

// Section 3.3.2: the darkest or the lightest pixel across the flow, by the sign of the LoG there.
@fragment
fn shock(pixel: Pixel) -> @location(0) vec4f {
    let normal = normal_at(in1, pixel.at.xy);
    let own = texel(in0, pixel.at.xy);
    var bend = 0.0;
    for (var away = 1.0; away <= 3.0 * params.sigma; away += 1.0) {
        let pair = bilinear(in0, pixel.at.xy + normal * away).a + bilinear(in0, pixel.at.xy - normal * away).a;
        let t = away / params.sigma;
        bend += (pair - 2.0 * own.a) * (t * t - 1.0) * gauss(t, 1.0) / (2.5066 * params.sigma);
    }
    let toward = -sign(bend) * step(0.004, abs(bend));
    let reach = round(params.other * strength(pixel.at.xy));
    var best = own;
    for (var away = -reach; away <= reach; away += 1.0) {
        let other = texel(in0, pixel.at.xy + normal * away);
        best = select(best, other, (other.a - best.a) * toward > 0.0);
    }
    return best;
}
