//! What is drawn flat on a picture: labels, a legend, marks on the ground, and the pictures that check a site.

mod badge;
mod board;
mod check;
mod font;
mod hidden;
mod labels;
mod legend;
mod lettering;
mod marks;
mod naming;
mod paint;
mod pinned;
mod plan;
mod ruler;
mod shaping;
mod sheet;
#[cfg(test)]
mod tests;

pub(crate) use badge::lost;
pub(crate) use check::{fit_picture, grid};
pub(crate) use hidden::hidden_pipes;
pub(crate) use lettering::{Sprite, lettering};
pub(crate) use pinned::{Layout, pinned};
pub(crate) use plan::{footprint, plan, round_step};

use crate::camera::Camera;
use crate::cutaway::View;
use crate::geo::Units;
use crate::picture::Plane;
use sheet::Sheet;
use tiny_skia::Pixmap;

/// The `[annotate]` table.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct AnnotateSettings {
    /// Names with size, material and cover, and a depth scale on each section.
    pub labels: bool,
    pub legend: bool,
    /// Paint on the street above each pipe, with plumb lines down to it.
    pub marks: bool,
    /// How far each pipe may be from where it is drawn.
    pub bands: bool,
    pub units: Units,
}

/// What lies on or under the ground, and so behind people.
pub(crate) fn on_ground(view: &View, settings: &AnnotateSettings) -> Option<Pixmap> {
    let wanted = settings.marks || settings.bands || !view.site.digs.is_empty();
    let mut sheet = Sheet::over(view.camera).filter(|_| wanted)?;
    if settings.bands {
        marks::bands(&mut sheet, view);
    }
    marks::digs(&mut sheet, view);
    if settings.marks {
        paint::draw(&mut sheet, view);
    }
    Some(sheet.pixmap)
}

/// What stays in front of everything. Labels keep off `busy`, which is the cutaway at a smaller size.
pub(crate) fn on_top(view: &View, settings: &AnnotateSettings, busy: &Plane<u8>) -> Option<Pixmap> {
    let mut sheet =
        Sheet::over(view.camera).filter(|_| settings.labels || settings.legend || view.camera.is_guess())?;
    let mut board = board::Board::new(&sheet, busy);
    if view.camera.is_guess() {
        badge::guessed(&mut sheet, &mut board);
    }
    for wall in view.walls.iter().filter(|_| settings.labels) {
        ruler::draw(&mut sheet, &mut board, view, wall, settings.units);
    }
    if settings.legend {
        legend::draw(&mut sheet, &mut board, view, settings, None);
    }
    if settings.labels {
        let cards = labels::place(&sheet, &mut board, &naming::labels(&sheet, view, settings.units));
        cards.iter().for_each(|card| labels::draw(&mut sheet, card));
    }
    Some(sheet.pixmap)
}

/// A line in the world as the stretches of it that are in view, in pixels, bent as the lens bends it.
pub(crate) fn trace(camera: &Camera, line: &[glam::DVec3]) -> Vec<Vec<glam::DVec2>> {
    let pixels = crate::cutaway::sampled(camera, line, 8.0).into_iter();
    pixels.map(|stretch| stretch.into_iter().map(|(_, pixel)| pixel).collect()).collect()
}
