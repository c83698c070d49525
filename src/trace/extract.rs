//! Diffusion curves from a picture (Bousseau 2009, 3.3.3).
//!
//! Chains of edge pixels become splines. Colours are taken three blurs to each side, and thinned to control points.
//!
//! Departures: a colour is taken no farther than halfway to the next edge, so that a thin line keeps its own. Samples
//! are averaged along the curve, where the thesis drops outliers. The picture's four sides are curves too, so that an
//! open sky keeps its shading.

use super::chains::chains;
use super::curve::{Curve, Stop, shares, spline};
use super::{Edge, Search, edges};
use crate::Result;
use crate::geo::knots;
use crate::gpu::{Canvas, Texture};
use crate::picture::Size;
use crate::picture::grid::Grid;
use glam::{Vec2, Vec3, Vec4};

/// Shorter chains are specks, in pixels.
const SHORTEST: usize = 5;
/// Blurs from an edge at which it has 99% of its contrast.
const FULL_CONTRAST: f32 = 3.0;
/// Pixels from an edge within which its colours are not looked for.
const NEAREST: f32 = 1.5;
/// Samples each way along a curve that are averaged.
const AVERAGED: usize = 2;
/// By how much the control points may miss a colour, of 1, and the blur, in pixels.
const COLOR_TOLERANCE: f32 = 0.04;
const BLUR_TOLERANCE: f32 = 0.8;

struct Picture {
    colors: Grid<Vec4>,
    on_edge: Grid<bool>,
}

impl Picture {
    fn beside(&self, edge: &Edge, way: Vec2) -> Vec3 {
        let wanted = FULL_CONTRAST * edge.blur;
        let meets_edge = |&away: &usize| self.on_edge.holds(edge.at + way * away as f32);
        let next = (NEAREST.ceil() as usize..=(2.0 * wanted) as usize).find(meets_edge);
        self.colors.sample(edge.at + way * next.map_or(wanted, |away| away as f32 / 2.0).max(NEAREST)).truncate()
    }

    fn curve(&self, chain: &[Edge]) -> Curve {
        let points: Vec<Vec2> = chain.iter().map(|edge| edge.at).collect();
        // A chain runs along its normals' `perp`, so they point to its left.
        let sample = |(edge, share): (&Edge, f32)| Stop {
            share,
            left: self.beside(edge, edge.normal),
            right: self.beside(edge, -edge.normal),
            blur: edge.blur,
        };
        let samples: Vec<Stop> = chain.iter().zip(shares(&points)).map(sample).collect();
        let lifetime = chain.iter().map(|edge| edge.lifetime).sum::<f32>() / chain.len() as f32;
        Curve { spline: spline(&points), stops: stops(&samples), lifetime }
    }

    /// The four sides, just outside the picture, which lies to their right.
    fn frame(&self, blur: f32) -> [Curve; 4] {
        let Size { width, height } = self.colors.size;
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
            .map(|corner| corner * Vec2::new(width as f32, height as f32) - 0.5);
        std::array::from_fn(|side| {
            let (from, to) = (corners[side], corners[(side + 1) % corners.len()]);
            let (steps, inward) = (from.distance(to) as usize, (to - from).normalize().perp() * NEAREST);
            let sample = |step: usize| {
                let share = step as f32 / steps as f32;
                let color = self.colors.sample(from.lerp(to, share) + inward).truncate();
                Stop { share, left: color, right: color, blur }
            };
            let samples: Vec<Stop> = (0..=steps).map(sample).collect();
            Curve { spline: spline(&[from, to]), stops: stops(&samples), lifetime: 0.0 }
        })
    }
}

/// The few control points that stand for a curve's samples (Douglas and Peucker, as in 3.3.2).
fn stops(samples: &[Stop]) -> Vec<Stop> {
    let averaged = |index: usize| {
        let near = &samples[index.saturating_sub(AVERAGED)..(index + AVERAGED + 1).min(samples.len())];
        let count = near.len() as f32;
        Stop {
            share: samples[index].share,
            left: near.iter().map(|stop| stop.left).sum::<Vec3>() / count,
            right: near.iter().map(|stop| stop.right).sum::<Vec3>() / count,
            blur: near.iter().map(|stop| stop.blur).sum::<f32>() / count,
        }
    };
    let samples: &[Stop] = &(0..samples.len()).map(averaged).collect::<Vec<_>>();
    let strays = |first: usize, last: usize| {
        samples[first + 1..last].iter().map(move |own| {
            let course = samples[first].toward(&samples[last], own.share);
            let in_color = (own.left - course.left).abs().max((own.right - course.right).abs()).max_element();
            f64::from((in_color / COLOR_TOLERANCE).max((own.blur - course.blur).abs() / BLUR_TOLERANCE))
        })
    };
    knots(samples.len(), 1.0, strays).into_iter().map(|index| samples[index]).collect()
}

/// The curves of a picture. `canvas` is the whole of it.
pub(crate) fn curves(canvas: &Canvas, picture: &Texture, search: Search) -> Result<Vec<Curve>> {
    let mut chains = chains(&edges(canvas, picture, search)?, picture.size());
    chains.retain(|chain| chain.len() >= SHORTEST);
    let mut on_edge = Grid::filled(picture.size(), false);
    chains.iter().flatten().for_each(|edge| on_edge[edge.pixel] = true);
    let picture = Picture { colors: picture.read_grid()?, on_edge };
    Ok(chains.iter().map(|chain| picture.curve(chain)).chain(picture.frame(search.finest)).collect())
}
