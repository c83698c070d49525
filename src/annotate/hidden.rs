//! Pipes as dashed lines, for where something stands in front of them. That is only a guess, so it hides no pipe.

use super::sheet::{DARK, Ink, Sheet};
use crate::cutaway::{View, sampled};
use glam::{DVec2, DVec3};
use tiny_skia::Pixmap;

/// The thinnest and the thickest line, at 576 rows. It is a sign of the pipe, and not its picture.
const WIDTHS: (f64, f64) = (2.0, 4.0);
/// The length of a dash and of a gap.
const DASH: [f64; 2] = [7.0, 5.0];
/// Pixels between the points of a line, which the lens may bend.
const STEP: f64 = 8.0;

pub(crate) fn hidden_pipes(view: &View) -> Option<Pixmap> {
    let mut sheet = Sheet::over(view.camera)?;
    let pipes = view.site.pipes.iter().map(|pipe| (pipe.path.clone(), pipe.diameter(), pipe.color));
    let shaft = |lid: DVec3, floor: f64| vec![lid, lid.with_z(floor)];
    let shafts = view.site.structures.iter().map(|own| (shaft(own.lid, own.floor), own.size.x, own.color));
    for (path, diameter, color) in pipes.chain(shafts) {
        for stretch in sampled(view.camera, &path, STEP) {
            let pixels = diameter / view.camera.pixel_span(stretch[stretch.len() / 2].0);
            let width = (pixels / sheet.scale).clamp(WIDTHS.0, WIDTHS.1);
            let line: [Vec<DVec2>; 1] = [stretch.into_iter().map(|(_, pixel)| pixel).collect()];
            sheet.lines(&line, Ink(DARK, 0.4), width + 1.4, Some(DASH));
            sheet.lines(&line, Ink(color, 0.9), width, Some(DASH));
        }
    }
    Some(sheet.pixmap)
}
