//! Optical flow at every pixel, by dense inverse search (Kroeger et al. 2016).
//!
//! From coarse to fine, overlapping patches are searched for, and each pixel takes the flows of those that cover it,
//! weighted by how well they explain it.
//!
//! Departures: there is no variational refinement. A patch takes the picture's median flow unless its own is clearly
//! better, so that plain ground moves with the camera and not with whoever passes.

use super::patch::{Patch, SIDE};
use super::pyramid::{LEVELS, Pyramid};
use crate::geo::median_place;
use crate::picture::Plane;
use crate::picture::grid::{Grid, Place, around};
use glam::{Mat2, Vec2, Vec3};

/// Pixels between patches, which then overlap by half.
const STRIDE: usize = SIDE / 2;
/// The share of the median flow's error that a patch's own must be under.
const CLEARLY: f32 = 0.8;
/// Levels of 255 of error that are only noise.
const NOISE: f32 = 1.0;
/// A median flow under this many pixels is a camera at rest.
const AT_REST: f32 = 0.03;

fn point((x, y): Place) -> Vec2 {
    Vec2::new(x as f32, y as f32)
}

struct Pair<'a> {
    from: &'a Plane<u8>,
    to: &'a Plane<u8>,
}

impl Pair<'_> {
    fn error(&self, pixel: Place, flow: Vec2) -> f32 {
        let there = point(pixel) + flow;
        (f32::from(self.from.at(pixel.0, pixel.1)) - self.to.sample(there.x, there.y)).abs()
    }

    fn covered(&self, (column, row): Place) -> impl Iterator<Item = Place> {
        around((column * STRIDE, row * STRIDE), STRIDE - 1, self.from.size())
    }

    /// The mean error of a flow on every third pixel of a patch.
    fn misfit(&self, patch: Place, flow: Vec2) -> f32 {
        let sum: Vec2 = self.covered(patch).step_by(3).map(|pixel| Vec2::new(self.error(pixel, flow), 1.0)).sum();
        sum.x / sum.y
    }

    /// `coarser` is the flow of the level that is half the size.
    fn flow(&self, coarser: Option<&Grid<Vec2>>) -> Grid<Vec2> {
        let (size, mut found) = (self.from.size(), Vec::new());
        let patches = Grid::from_fn(size.reduced(STRIDE), |patch| {
            let middle = point(patch) * STRIDE as f32;
            let start = middle + coarser.map_or(Vec2::ZERO, |flow| 2.0 * flow.sample((middle - 0.5) / 2.0));
            let own = Patch::cut(self.from, middle, Mat2::IDENTITY).and_then(|own| own.find(self.to, start));
            found.extend(own.as_ref().map(|own| (own.place - middle).as_dvec2()));
            own.map_or(start, |own| own.place) - middle
        });
        let median =
            median_place(&found).map(|own| own.as_vec2()).filter(|own| own.length() > AT_REST).unwrap_or_default();

        let mut sums = Grid::filled(size, Vec3::ZERO);
        for patch in crate::picture::grid::places(patches.size) {
            let is_own = self.misfit(patch, patches[patch]) + NOISE / 4.0 < CLEARLY * self.misfit(patch, median);
            let flow = if is_own { patches[patch] } else { median };
            self.covered(patch).for_each(|pixel| sums[pixel] += flow.extend(1.0) / self.error(pixel, flow).max(NOISE));
        }
        Grid::from_fn(size, |pixel| sums[pixel].truncate() / sums[pixel].z)
    }
}

/// Where each pixel of one picture's first level is in the other's, as a step from its own place.
pub(super) fn flow(from: &Pyramid, to: &Pyramid) -> Grid<Vec2> {
    let pairs = (0..LEVELS).rev().filter_map(|level| Some(Pair { from: from.level(level)?, to: to.level(level)? }));
    pairs.fold(None, |coarser, pair| Some(pair.flow(coarser.as_ref()))).unwrap_or_default()
}
