//! Rendering diffusion curves (Bousseau 2009, 3.2.2).
//!
//! Colours are held a little way to each side of a curve, the jump between them lies on it, and the Poisson equation
//! gives the rest. The blur spreads from the curves in the same solve.
//!
//! Departure: the sources lie two pixels from their curve and not three, since a street's curves lie close together.

use super::curve::{Curve, Stop, shares};
use crate::picture::Size;
use crate::picture::grid::{Grid, corners};
use crate::solve::Poisson;
use glam::{Vec2, Vec3, Vec4};

/// Pixels from a curve to its colour sources.
const SOURCE_DISTANCE: f32 = 2.0;
/// How firmly a pixel of a curve's length holds its sources, where a link between two pixels counts 1.
const FIRMNESS: f32 = 8.0;

/// A short straight piece of a curve.
struct Piece {
    middle: Vec2,
    /// From its start to its end.
    run: Vec2,
    stop: Stop,
}

fn pieces(curve: &Curve) -> Vec<Piece> {
    let points = curve.flattened();
    let piece = |(ends, shares): (&[Vec2], &[f32])| Piece {
        middle: ends[0].midpoint(ends[1]),
        run: ends[1] - ends[0],
        stop: curve.stop(shares[0].midpoint(shares[1])),
    };
    points.windows(2).zip(shares(&points).windows(2)).map(piece).collect()
}

/// The sharp picture, with the blur that each pixel is to get as its fourth value.
pub(crate) fn diffuse(curves: &[Curve], size: Size) -> Grid<Vec4> {
    let pieces: Vec<Piece> = curves.iter().flat_map(pieces).collect();
    let (mut poisson, mut on_curve) = (Poisson::new(size), Grid::filled(size, false));
    for Piece { middle, run, stop } in &pieces {
        // With y running down, `perp` points to the right.
        poisson.jump(*middle, run.perp(), (stop.right - stop.left).extend(0.0));
        for (pixel, weight) in corners(*middle, size) {
            on_curve[pixel] = true;
            poisson.hold(pixel, Vec4::W * stop.blur, Vec4::W * (FIRMNESS * weight * run.length()));
        }
    }
    for Piece { middle, run, stop } in &pieces {
        let arm = run.perp().normalize_or_zero() * SOURCE_DISTANCE;
        for (source, color) in [(middle + arm, stop.right), (middle - arm, stop.left)] {
            // The stencil test: where curves crowd, their jumps alone decide.
            if let Some(pixel) = on_curve.place(source).filter(|&pixel| !on_curve[pixel]) {
                poisson.hold(pixel, color.extend(0.0), Vec3::splat(FIRMNESS * run.length()).extend(0.0));
            }
        }
    }
    poisson.solve()
}
