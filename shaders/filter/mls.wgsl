// The non-oriented MLS gradient field with the isotropic linear basis g(y) = r + l y (Chen et al. 2013).
//
// With Gaussian weights, the matrices A and Q of Equations 6 and 10 are moments of the structure tensor, which
// are separable. Offsets are counted in standard deviations.

struct MlsParams {
    // Of the weights, in pixels.
    sigma: f32,
}
@group(0) @binding(8) var<uniform> params: MlsParams;

@group(0) @binding(0) var tensors: texture_2d<f32>;
// The two results of `across`.
@group(0) @binding(0) var even_moments: texture_2d<f32>;
@group(0) @binding(1) var odd_moments: texture_2d<f32>;

struct Moments {
    // The means of (E, F, G, E x²), and of (E x, F x, G x, G x²).
    @location(0) even: vec4f,
    @location(1) odd: vec4f,
}

// Keeps the linear term steady where the samples lie close together.
const RIDGE = 0.15;
// Undoes the ridge's pull on the curvature. 0.91 is the variance of the cut-off Gaussian along an edge.
const UNBIAS = 1.0 + RIDGE / 0.91;

fn taps(pixel: Pixel) -> f32 {
    return per_pixel(floor(2.5 * params.sigma), pixel.at.xy);
}

@fragment
fn across(pixel: Pixel) -> Moments {
    var sums = Moments(vec4f(0.0), vec4f(0.0));
    for (var away = -taps(pixel); away <= taps(pixel); away += 1.0) {
        let x = away / params.sigma;
        let tensor = texel(tensors, pixel.at.xy + vec2f(away, 0.0)).xyz * gauss(x, 1.0) / params.sigma;
        sums.even += vec4f(tensor, tensor.x * x * x);
        sums.odd += vec4f(tensor, tensor.z * x) * x;
    }
    return sums;
}

// Gives the direction, its curvature, and how well the basis fits.
@fragment
fn solve(pixel: Pixel) -> @location(0) vec4f {
    var tensor = vec3f(0.0);
    // The sums of T y, of y' T y, and of the trace times y and |y|².
    var first = vec2f(0.0);
    var second = 0.0;
    var spread = vec3f(0.0);
    for (var away = -taps(pixel); away <= taps(pixel); away += 1.0) {
        let y = away / params.sigma;
        let even = texel(even_moments, pixel.at.xy + vec2f(0.0, away)) * gauss(y, 1.0);
        let odd = texel(odd_moments, pixel.at.xy + vec2f(0.0, away)) * gauss(y, 1.0);
        tensor += even.xyz;
        first += odd.xy + even.yz * y;
        second += even.w + 2.0 * odd.y * y + even.z * y * y;
        spread += vec3f(odd.x + odd.z, (even.x + even.z) * y, even.w + odd.w + (even.x + even.z) * y * y);
    }
    // About the samples' centroid and in units of their spread, Q is the identity and Equation 11 an ordinary one.
    let trace = max(tensor.x + tensor.z, 1e-9);
    let centroid = spread.xy / trace;
    let scale = inverseSqrt(max(spread.z / trace - dot(centroid, centroid), 0.0) + RIDGE);
    let moved = mat2x2f(tensor.xy, tensor.yz) * centroid;
    let side = (first - moved) * scale;
    let corner = (second - 2.0 * dot(first, centroid) + dot(moved, centroid)) * scale * scale;
    let a = mat3x3f(vec3f(tensor.xy, side.x), vec3f(tensor.yz, side.y), vec3f(side, corner)) * (1.0 / trace);
    var power = a;
    for (var squaring = 0; squaring < 6; squaring++) {
        power = power * power;
        power = power * (1.0 / max(power[0].x + power[1].y + power[2].z, 1e-20));
    }
    let longer = select(power[1], power[0], power[0].x > power[1].y);
    let u = normalize(select(longer, power[2], power[2].z > max(power[0].x, power[1].y)) + vec3f(1e-12, 0.0, 0.0));
    let l = u.z * scale;
    let here = u.xy - l * centroid;
    let normal = unit(here);
    let curvature = clamp(UNBIAS * l / params.sigma / max(length(here), 1e-4), -1.0, 1.0);
    return vec4f(doubled(normal), curvature, saturate(2.0 * dot(u, a * u) - 1.0));
}
