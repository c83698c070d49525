//! Structure-preserving simplification (Bousseau 2009, chapter 2): only the gradients of long-lived edges are kept.
//!
//! The thesis models each edge's profile and blurs it in again. Here the picture's own gradients are kept across
//! the whole profile, which gives the same contrast and blur without that step.

use super::{DETAIL_FLOW, Recipe};
use crate::filter::{LUMA, lifetime, reduce};
use crate::gpu::{Canvas, Shader, Texture, pass, shader};
use glam::Vec3;

const SIMPLIFY: Shader = shader!("style/simplify");

pass! {
    const DROPPED = SIMPLIFY.dropped;
    params DroppedParams { lifetime: f32 };
    inputs DroppedInputs { picture, luma_life, red_green_life, blue_yellow_life };
}

pass! {
    const RELAX = SIMPLIFY.relax;
    params PoissonParams { screen: f32 };
    inputs PoissonInputs { guess, wanted };
}

pass! {
    const RESIDUAL = SIMPLIFY.residual;
    params PoissonParams;
    inputs PoissonInputs;
}

pass! {
    const CORRECT = SIMPLIFY.correct;
    params ();
    inputs CorrectInputs { guess, correction };
}

pass! {
    const SUBTRACT = SIMPLIFY.subtract;
    params ();
    inputs SubtractInputs { picture, taken };
}

/// The smoothing along the flow, in pixels, that keeps grain out of the edges that stay.
const TIDYING: f32 = 2.5;
/// An opponent channel, as weights of red, green and blue. Grass beside paving may differ in hue alone.
const RED_GREEN: Vec3 = Vec3::new(1.5, -1.5, 0.0);
/// The other opponent channel.
const BLUE_YELLOW: Vec3 = Vec3::new(-0.6, -0.6, 1.2);
/// V-cycles of multigrid. Each leaves a small share of the error, so few are needed.
const CYCLES: usize = 3;
/// The screening, per square pixel, above which relaxation converges without a coarser level.
const FIRM: f32 = 2.0;

pub(super) const RECIPE: Recipe = Recipe {
    name: "simplify",
    knobs: &[("detail", 0.4, 0.0..=1.0), ("size", 1.3, 0.5..=4.0), ("reach", 30.0, 4.0..=200.0)],
    reach: |_| None,
    paint: |easel, picture, [detail, size, reach, _]| {
        let canvas = &easel.canvas;
        let tidy = &super::coherence::smooth(easel, picture, &easel.flow(picture, DETAIL_FLOW), TIDYING, true);
        let [luma_life, red_green_life, blue_yellow_life] =
            &[LUMA, RED_GREEN, BLUE_YELLOW].map(|channel| lifetime(canvas, tidy, channel, size * easel.scale));
        let inputs = DroppedInputs { picture: tidy, luma_life, red_green_life, blue_yellow_life };
        let dropped = canvas.run(&DROPPED, &DroppedParams { lifetime: 1.0 - detail }, inputs);
        let screen = (reach * easel.scale).powi(-2);
        let taken = &(0..CYCLES).fold(canvas.blank(), |guess, _| cycle(canvas, &guess, &dropped, screen));
        canvas.run(&SUBTRACT, &(), SubtractInputs { picture: tidy, taken })
    },
};

/// One V-cycle of multigrid on the screened Poisson equation.
fn cycle(canvas: &Canvas, guess: &Texture, wanted: &Texture, screen: f32) -> Texture {
    let params = PoissonParams { screen };
    let relax = |guess: &Texture| canvas.run(&RELAX, &params, PoissonInputs { guess, wanted });
    let guess = relax(&relax(guess));
    if screen > FIRM || wanted.size().area() == 1 {
        return guess;
    }
    let smaller = canvas.reduced(2);
    let left = reduce(&smaller, &canvas.run(&RESIDUAL, &params, PoissonInputs { guess: &guess, wanted }), 2);
    // A pixel of the coarser level has four times the area.
    let correction = &cycle(&smaller, &smaller.blank(), &left, 4.0 * screen);
    let corrected = canvas.run(&CORRECT, &(), CorrectInputs { guess: &guess, correction });
    relax(&relax(&corrected))
}
