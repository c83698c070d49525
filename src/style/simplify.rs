//! Structure-preserving simplification (Bousseau 2009, chapter 2): only the gradients of long-lived edges are kept.
//!
//! The thesis models each edge's profile and blurs it in again. Here the picture's own gradients are kept across
//! the whole profile, which gives the same contrast and blur without that step.

use super::Recipe;
use crate::filter::{LUMA, lifetime, reduce};
use crate::gpu::{Canvas, Shader, Texture, shader};

const SIMPLIFY: Shader = shader!("style/simplify");

pub(super) const RECIPE: Recipe = Recipe {
    name: "simplify",
    knobs: &[("detail", 0.4, 0.0..=1.0), ("size", 1.3, 0.5..=4.0), ("reach", 30.0, 4.0..=200.0)],
    global: true,
    paint: |easel, picture, [detail, size, reach, _]| {
        let canvas = &easel.canvas;
        // Tidying along the flow keeps grain out of the edges that stay.
        let tidy = super::coherence::smooth(easel, picture, &easel.flow(picture, 2.0), 2.5, true);
        // Grass beside paving may differ in hue alone.
        let channels = [LUMA, [1.5, -1.5, 0.0], [-0.6, -0.6, 1.2]]
            .map(|channel| lifetime(canvas, &tidy, channel, size * easel.scale));
        let dropped =
            canvas.run(SIMPLIFY, "dropped", &[1.0 - detail], &[&tidy, &channels[0], &channels[1], &channels[2]]);
        let screen = (reach * easel.scale).powi(-2);
        let taken = (0..3).fold(canvas.blank(), |guess, _| cycle(canvas, guess, &dropped, screen));
        canvas.run(SIMPLIFY, "subtract", &[], &[&tidy, &taken])
    },
};

/// One V-cycle of multigrid on the screened Poisson equation.
fn cycle(canvas: &Canvas, guess: Texture, wanted: &Texture, screen: f32) -> Texture {
    let relaxed =
        |guess: Texture| (0..2).fold(guess, |guess, _| canvas.run(SIMPLIFY, "relax", &[screen], &[&guess, wanted]));
    let guess = relaxed(guess);
    if screen > 2.0 || wanted.size().area() == 1 {
        return guess;
    }
    let smaller = canvas.reduced(2);
    let left = reduce(&smaller, &canvas.run(SIMPLIFY, "residual", &[screen], &[&guess, wanted]), 2);
    let correction = cycle(&smaller, smaller.blank(), &left, 4.0 * screen);
    relaxed(canvas.run(SIMPLIFY, "correct", &[], &[&guess, &correction]))
}
