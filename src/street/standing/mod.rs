//! What stands on the ground, from the plate and the camera alone.
//!
//! The plate is reduced and parted into `cells`. Large smooth `surfaces` and the `traffic` give sure ground. The
//! horizon, `uprights`, roughness and foreign tints speak for standing, and `evidence` weighs them all in one cut.
//! `narrow` things and `posts` are too thin for that, and are found pixel by pixel. `things` applies the user's
//! strokes, and `outline` brings the result to full size. `docs/street.md` has the scores and the limits.

mod cells;
mod color;
mod cut;
mod evidence;
mod narrow;
mod outline;
mod posts;
mod surfaces;
#[cfg(test)]
mod tests;
mod things;
mod traffic;
mod uprights;
mod view;

pub(crate) use traffic::Traffic;

use crate::camera::Camera;
use crate::picture::grid::{Grid, Place};
use crate::picture::{Frame, Plane, Size};
use crate::site::Ground;
use cells::Cells;
use evidence::Evidence;
use glam::DVec2;
use narrow::Narrow;
use outline::Outline;
use surfaces::Surfaces;
use things::Things;
use view::View;

/// The most pixels that are worked on. A tripod's leg still shows at this size.
const WORKING_AREA: usize = 450_000;
/// Pixels between the places that are taken along a stroke.
const STROKE_STEP: f64 = 2.0;

/// The pixels a side of one working pixel.
fn working_factor(size: Size) -> usize {
    (size.area() as f64 / WORKING_AREA as f64).sqrt().ceil().max(1.0) as usize
}

/// The user's correction: it adds or removes the whole of each thing under it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stroke {
    /// One for a click, or the corners of a line.
    pub pixels: Vec<DVec2>,
    pub stands: bool,
}

impl Stroke {
    /// The pixels along it, in a picture of `size`.
    fn trace(&self, size: Size) -> Vec<Place> {
        let last = DVec2::new(size.width as f64, size.height as f64) - 1.0;
        let corners: Vec<DVec2> = self.pixels.iter().map(|pixel| pixel.max(DVec2::ZERO).min(last)).collect();
        let lines = corners.windows(2).flat_map(|ends| {
            let steps = (ends[0].distance(ends[1]) / STROKE_STEP).ceil() as usize;
            (0..steps).map(move |step| ends[0].lerp(ends[1], step as f64 / steps as f64))
        });
        lines.chain(corners.last().copied()).map(|at| (at.x.round() as usize, at.y.round() as usize)).collect()
    }
}

/// What stands in one view.
#[derive(Clone)]
pub(crate) struct Standing {
    things: Things,
    outline: Outline,
}

impl Standing {
    pub(crate) fn read(plate: &Frame, traffic: &Traffic, camera: &Camera, ground: &Ground) -> Self {
        let factor = working_factor(plate.format().size);
        let colors = &color::reduced(plate, factor);
        let view = View::new(camera, ground, colors.size, factor);
        let cells = Cells::of(colors);
        let mut uprights = uprights::find(colors, &view);
        let surfaces = Surfaces::find(colors, &view, &cells, &uprights, traffic);
        uprights.retain(|upright| !evidence::is_painted(upright, &surfaces));
        let narrow = Narrow::find(colors, &view, surfaces.road_color);
        let mut thin = narrow.all.clone();
        // The edge of a post with ground on both its sides says nothing of what is beside it.
        uprights.retain(|upright| {
            let sides = posts::mark(upright, colors, &view, &mut thin);
            !sides.is_some_and(|sides| sides.iter().all(|&side| surfaces.distance(side) < evidence::PLAIN[1]))
        });
        let stands =
            Evidence { colors, cells: &cells, surfaces: &surfaces, narrow: &narrow, uprights: &uprights }.decide();

        let found = Grid::from_fn(colors.size, |at| {
            // A cell that lies across the horizon stands below it only if the next one down does.
            let cell = cells.index(at);
            let down = if surfaces.traits[cell].is_above_horizon { cells::SIDE as isize } else { 0 };
            thin[at] || stands[cells.owner.beside(at, 0, down) as usize]
        });
        Self { things: Things::new(&found, cells, surfaces, view), outline: Outline::new(plate, factor) }
    }

    /// 255 where something stands, after the strokes in their order. Their pixels are those of a picture of `size`.
    pub(crate) fn mask(&self, size: Size, strokes: &[Stroke]) -> Plane<u8> {
        let strokes = strokes.iter().map(|stroke| {
            (stroke.trace(size).into_iter().map(|pixel| self.outline.place(pixel, size)).collect(), stroke.stands)
        });
        self.outline.mask(&self.things.corrected(strokes), size)
    }
}
