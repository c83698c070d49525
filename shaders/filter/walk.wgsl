// Walking along a flow field, whose tangents have no sign. The field's xy is the unit tangent.

struct Walker {
    at: vec2f,
    heading: vec2f,
}

// `side` is 1 or -1, for the two ways along the streamline.
fn set_out(flow: texture_2d<f32>, at: vec2f, side: f32) -> Walker {
    return Walker(at, side * texel(flow, at).xy);
}

fn walk(flow: texture_2d<f32>, walker: Walker, length: f32) -> Walker {
    let at = walker.at + walker.heading * length;
    let tangent = texel(flow, at).xy;
    return Walker(at, select(tangent, -tangent, dot(tangent, walker.heading) < 0.0));
}

// The Gaussian mean of an image along the streamline through a pixel.
fn along_flow(image: texture_2d<f32>, flow: texture_2d<f32>, at: vec2f, sigma: f32, stride: f32) -> vec4f {
    var sum = texel(image, at);
    var total = 1.0;
    var ahead = set_out(flow, at, 1.0);
    var behind = Walker(at, -ahead.heading);
    for (var away = stride; away <= 2.0 * sigma; away += stride) {
        ahead = walk(flow, ahead, stride);
        behind = walk(flow, behind, stride);
        let weight = gauss(away, sigma);
        sum += weight * (bilinear(image, ahead.at) + bilinear(image, behind.at));
        total += 2.0 * weight;
    }
    return sum / total;
}

fn normal_at(flow: texture_2d<f32>, at: vec2f) -> vec2f {
    let tangent = texel(flow, at).xy;
    return vec2f(tangent.y, -tangent.x);
}
