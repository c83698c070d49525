//! Structure-preserving simplification (Bousseau 2009, chapter 2).
//!
//! The edges that live long enough in scale space keep their contrast, a Poisson solve makes a picture of them, and
//! each is blurred again by its best scale.
//!
//! Departures: the picture is first smoothed along its flow, which keeps grain out of the edges. The solve is held
//! loosely to the picture, since a street's edges have gaps through which colours would otherwise drift.

use super::{DETAIL_FLOW, Recipe};
use crate::picture::grid::places;
use crate::solve::Poisson;
use crate::trace::{Search, edges};
use glam::{Vec3, Vec4};

/// The smoothing along the flow, in pixels.
const TIDYING: f32 = 2.5;
/// The contrast, of 1, of the faintest edge.
const FAINTEST: f32 = 0.06;

pub(super) const RECIPE: Recipe = Recipe {
    name: "simplify",
    knobs: &[("detail", 0.4, 0.0..=1.0), ("size", 1.3, 0.5..=4.0), ("reach", 30.0, 4.0..=200.0)],
    reach: |_| None,
    paint: |easel, picture, [detail, size, reach, _]| {
        let canvas = &easel.canvas;
        let tidy = &super::coherence::smooth(easel, picture, &easel.flow(picture, DETAIL_FLOW), TIDYING, true);
        let (colors, strengths) = (tidy.read_grid()?, canvas.strengths()?);
        let (mut poisson, loosely) =
            (Poisson::new(colors.size), Vec3::splat((reach * easel.scale).powi(-2)).extend(0.0));
        places(colors.size).for_each(|at| poisson.hold(at, colors[at], loosely));
        let all = edges(canvas, tidy, Search { finest: size * easel.scale, contrast: FAINTEST })?;
        for edge in all.iter().filter(|edge| edge.lifetime >= (1.0 - detail) * strengths[edge.pixel]) {
            poisson.jump(edge.at, edge.normal * edge.length(), edge.rise.extend(0.0));
            poisson.hold(edge.pixel, Vec4::W * edge.blur, Vec4::W);
        }
        Ok(easel.reblurred(&poisson.solve()))
    },
};
