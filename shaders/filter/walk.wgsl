// Reading a flow field, and walking along it (Kyprianidis and Kang 2011, 3.2.3).
//
// A direction has no sign, so the field's xy holds the tensor's part that has one: ((E - G) / 2, F). That is the normal
// at twice its angle, and can be interpolated.

fn doubled(normal: vec2f) -> vec2f {
    return vec2f(normal.x * normal.x - normal.y * normal.y, 2.0 * normal.x * normal.y);
}

// The major eigenvector, by whichever formula does not cancel.
fn major(tensor: vec2f) -> vec2f {
    let root = length(tensor);
    return unit(select(vec2f(tensor.y, root - tensor.x), vec2f(root + tensor.x, tensor.y), tensor.x > 0.0));
}

fn normal_at(flow: texture_2d<f32>, at: vec2f) -> vec2f {
    return major(texel(flow, at).xy);
}

// The interpolated tangent, on the side of `heading`.
fn tangent_at(flow: texture_2d<f32>, at: vec2f, heading: vec2f) -> vec2f {
    let normal = major(bilinear(flow, at).xy);
    let tangent = vec2f(-normal.y, normal.x);
    return select(tangent, -tangent, dot(tangent, heading) < 0.0);
}

struct Walker {
    at: vec2f,
    heading: vec2f,
}

// `side` is 1 or -1, for the two ways along the streamline.
fn set_out(flow: texture_2d<f32>, at: vec2f, side: f32) -> Walker {
    let normal = normal_at(flow, at);
    return Walker(at, side * vec2f(-normal.y, normal.x));
}

// One step of second-order Runge-Kutta.
fn walk(flow: texture_2d<f32>, walker: Walker, length: f32) -> Walker {
    let first = tangent_at(flow, walker.at, walker.heading);
    let midway = tangent_at(flow, walker.at + 0.5 * length * first, first);
    return Walker(walker.at + length * midway, midway);
}

// The Gaussian mean of an image along the streamline through a pixel.
fn along_flow(image: texture_2d<f32>, flow: texture_2d<f32>, at: vec2f, sigma: f32, stride: f32) -> vec4f {
    var sum = texel(image, at);
    var total = 1.0;
    var ahead = set_out(flow, at, 1.0);
    var behind = Walker(at, -ahead.heading);
    for (var away = stride; away <= per_pixel(2.0 * sigma, at); away += stride) {
        ahead = walk(flow, ahead, stride);
        behind = walk(flow, behind, stride);
        let weight = gauss(away, sigma);
        sum += weight * (bilinear(image, ahead.at) + bilinear(image, behind.at));
        total += 2.0 * weight;
    }
    return sum / total;
}
