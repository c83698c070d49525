// Planar YUV in in0, in1 and in2, as RGB.

// `rows` holds the map from bytes to RGB in its first three columns. `shrink` is the colour planes' scale.
fn rgb_at(at: vec2f, rows: mat3x4f, shrink: vec2f) -> vec3f {
    return vec4f(255.0 * vec3f(bilinear(in0, at).x, bilinear(in1, at * shrink).x, bilinear(in2, at * shrink).x), 1.0) * rows;
}
