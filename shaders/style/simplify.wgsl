// Rebuilding a picture from its long-lived edges in the gradient domain (Bousseau 2009, chapter 2).
//
// The unknown is what is taken away, d, which is small and so suits half floats. It solves
// (laplacian - screen) d = div(dropped gradients), by multigrid.

struct Params {
    // How firmly colours are held to the picture's, on this level; for `dropped`, the lifetime that is kept.
    screen: f32,
}

const SIDES = array(vec2f(1.0, 0.0), vec2f(-1.0, 0.0), vec2f(0.0, 1.0), vec2f(0.0, -1.0));

// in0: the picture. in1 to in3: the lifetimes in three channels.
@fragment
fn dropped(pixel: Pixel) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var side = 0; side < 4; side++) {
        let between = pixel.at.xy + 0.5 * SIDES[side];
        let least = params.screen * strength(between);
        let kept = smoothstep(least - 0.12, least + 0.12, max(bilinear(in1, between).x, max(bilinear(in2, between).x, bilinear(in3, between).x)));
        sum += (1.0 - kept) * (texel(in0, pixel.at.xy + SIDES[side]) - texel(in0, pixel.at.xy));
    }
    return sum;
}

fn around(at: vec2f) -> vec4f {
    return texel(in0, at + SIDES[0]) + texel(in0, at + SIDES[1]) + texel(in0, at + SIDES[2]) + texel(in0, at + SIDES[3]);
}

// in0: d so far. in1: the right-hand side. A damped Jacobi step.
@fragment
fn relax(pixel: Pixel) -> @location(0) vec4f {
    return mix(texel(in0, pixel.at.xy), (around(pixel.at.xy) - texel(in1, pixel.at.xy)) / (4.0 + params.screen), 0.8);
}

// What is left of the right-hand side, scaled for a grid of twice the spacing.
@fragment
fn residual(pixel: Pixel) -> @location(0) vec4f {
    return 4.0 * (texel(in1, pixel.at.xy) - around(pixel.at.xy) + (4.0 + params.screen) * texel(in0, pixel.at.xy));
}

// in1: the coarser level's correction.
@fragment
fn correct(pixel: Pixel) -> @location(0) vec4f {
    return texel(in0, pixel.at.xy) + bilinear(in1, pixel.at.xy / 2.0);
}

// in0: the picture. in1: d.
@fragment
fn subtract(pixel: Pixel) -> @location(0) vec4f {
    return saturate(texel(in0, pixel.at.xy) - texel(in1, pixel.at.xy));
}
