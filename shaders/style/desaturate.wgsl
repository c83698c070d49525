// Scaling a* and b* in CIE Lab, which leaves the lightness as it is (Chen 2012, 4.5.2).

struct DesaturateParams {
    // The share of the chroma that stays.
    kept: f32,
}
@group(0) @binding(8) var<uniform> params: DesaturateParams;

@group(0) @binding(0) var picture: texture_2d<f32>;

// From linear sRGB to XYZ as shares of white, and back. Each column is one result.
const TO_XYZ = mat3x3f(0.4339, 0.3762, 0.1899, 0.2126, 0.7152, 0.0722, 0.0178, 0.1094, 0.8728);
const TO_RGB = mat3x3f(3.0803, -1.5372, -0.5431, -0.9209, 1.8758, 0.0451, 0.0529, -0.2040, 1.1511);

// Departure: the cube root runs down to black, without Lab's short straight toe.
@fragment
fn desaturate(pixel: Pixel) -> @location(0) vec4f {
    let linear = pow(max(texel(picture, pixel.at.xy).rgb, vec3f(1e-4)), vec3f(2.2));
    let roots = pow(linear * TO_XYZ, vec3f(1.0 / 3.0));
    let faded = mix(roots.yyy, roots, params.kept);
    let rgb = pow(max(faded * faded * faded * TO_RGB, vec3f(1e-9)), vec3f(1.0 / 2.2));
    return vec4f(rgb, luma(rgb));
}
