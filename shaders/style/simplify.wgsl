// Rebuilding a picture from its long-lived edges in the gradient domain (Bousseau 2009, chapter 2).
//
// The unknown is what is taken away, d, which is small and so suits half floats. It solves
// (laplacian - screen) d = div(dropped gradients), by multigrid.

struct DroppedParams {
    // The least that an edge needs to be kept.
    lifetime: f32,
}
@group(0) @binding(8) var<storage, read> dropped_params: DroppedParams;

struct PoissonParams {
    // How firmly colours are held to the picture's, on this level.
    screen: f32,
}
@group(0) @binding(8) var<storage, read> poisson: PoissonParams;

@group(0) @binding(0) var picture: texture_2d<f32>;
// The lifetimes of edges, in three channels.
@group(0) @binding(1) var luma_life: texture_2d<f32>;
@group(0) @binding(2) var red_green_life: texture_2d<f32>;
@group(0) @binding(3) var blue_yellow_life: texture_2d<f32>;
// d so far.
@group(0) @binding(0) var guess: texture_2d<f32>;
// The right-hand side.
@group(0) @binding(1) var wanted: texture_2d<f32>;
// To d, from the coarser level.
@group(0) @binding(1) var correction: texture_2d<f32>;
// d in the end.
@group(0) @binding(1) var taken: texture_2d<f32>;

const SIDES = array(vec2f(1.0, 0.0), vec2f(-1.0, 0.0), vec2f(0.0, 1.0), vec2f(0.0, -1.0));

@fragment
fn dropped(pixel: Pixel) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var side = 0; side < 4; side++) {
        let between = pixel.at.xy + 0.5 * SIDES[side];
        let least = dropped_params.lifetime * strength(between);
        let in_hue = max(bilinear(red_green_life, between).x, bilinear(blue_yellow_life, between).x);
        let kept = smoothstep(least - 0.12, least + 0.12, max(bilinear(luma_life, between).x, in_hue));
        sum += (1.0 - kept) * (texel(picture, pixel.at.xy + SIDES[side]) - texel(picture, pixel.at.xy));
    }
    return sum;
}

fn around(at: vec2f) -> vec4f {
    let across = texel(guess, at + SIDES[0]) + texel(guess, at + SIDES[1]);
    return across + texel(guess, at + SIDES[2]) + texel(guess, at + SIDES[3]);
}

// A damped Jacobi step.
@fragment
fn relax(pixel: Pixel) -> @location(0) vec4f {
    let solved = (around(pixel.at.xy) - texel(wanted, pixel.at.xy)) / (4.0 + poisson.screen);
    return mix(texel(guess, pixel.at.xy), solved, 0.8);
}

// What is left of the right-hand side, scaled for a grid of twice the spacing.
@fragment
fn residual(pixel: Pixel) -> @location(0) vec4f {
    let own = (4.0 + poisson.screen) * texel(guess, pixel.at.xy);
    return 4.0 * (texel(wanted, pixel.at.xy) - around(pixel.at.xy) + own);
}

@fragment
fn correct(pixel: Pixel) -> @location(0) vec4f {
    return texel(guess, pixel.at.xy) + bilinear(correction, pixel.at.xy / 2.0);
}

@fragment
fn subtract(pixel: Pixel) -> @location(0) vec4f {
    return saturate(texel(picture, pixel.at.xy) - texel(taken, pixel.at.xy));
}
