// The anisotropic Kuwahara filter with eight sectors and polynomial weights (Kyprianidis et al. 2009, 2010).

struct KuwaharaParams {
    // In pixels.
    radius: f32,
    sharpness: f32,
}
@group(0) @binding(8) var<uniform> params: KuwaharaParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var flow: texture_2d<f32>;

const PAIRS = 22;

@fragment
fn kuwahara(pixel: Pixel) -> @location(0) vec4f {
    let here = texel(flow, pixel.at.xy);
    let radius = params.radius * strength(pixel.at.xy);
    let normal = major(here.xy);
    let along = vec2f(-normal.y, normal.x) * radius * (1.0 + here.w);
    let across = normal * radius / (1.0 + here.w);
    let own = texel(picture, pixel.at.xy).rgb;
    // Columns are sectors. Rows are the sums of colour and of its squared length, about the pixel's own.
    var ahead = mat4x4f();
    var behind = mat4x4f();
    var total = vec4f(0.25);
    var arm = vec2f(1.0, 0.0);
    for (var pair = 0; pair < PAIRS; pair++) {
        // A sunflower of samples, each with its opposite.
        let v = arm * sqrt((f32(pair) + 0.5) / f32(PAIRS));
        arm = mat2x2f(0.3624, 0.932, -0.932, 0.3624) * arm;
        let turned = vec2f(v.x + v.y, v.y - v.x) * 0.7071;
        let out = vec4f(v, turned);
        let slack = 0.33 - 3.0 * out.yxwz * out.yxwz;
        var near = max(out + slack, vec4f(0.0));
        var far = max(slack - out, vec4f(0.0));
        let share = exp(-1.5 * dot(v, v)) / (dot(near, near) + dot(far, far));
        near *= near * share;
        far *= far * share;
        let a = bilinear(picture, pixel.at.xy + along * v.x + across * v.y).rgb - own;
        let b = bilinear(picture, pixel.at.xy - along * v.x - across * v.y).rgb - own;
        let first = vec4f(a, dot(a, a));
        let second = vec4f(b, dot(b, b));
        ahead += outer(first, near) + outer(second, far);
        behind += outer(second, near) + outer(first, far);
        total += near + far;
    }
    var sum = vec4f(0.0);
    for (var sector = 0; sector < 4; sector++) {
        sum += vote(ahead[sector] / total[sector]) + vote(behind[sector] / total[sector]);
    }
    let rgb = own + sum.rgb / sum.a;
    return vec4f(rgb, luma(rgb));
}

fn outer(column: vec4f, row: vec4f) -> mat4x4f {
    return mat4x4f(column * row.x, column * row.y, column * row.z, column * row.w);
}

// A sector's mean, weighted by how uniform the sector is.
fn vote(mean: vec4f) -> vec4f {
    let variance = max(mean.a - dot(mean.rgb, mean.rgb), 1e-8);
    return vec4f(mean.rgb, 1.0) / (1.0 + pow(1000.0 * variance, 0.5 * params.sharpness));
}
