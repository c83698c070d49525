//! A depth scale on each section, at the first place along it that has room. Lengths are pixels at 576 rows.

use super::board::Board;
use super::sheet::{Sheet, WHITE};
use super::trace;
use crate::cutaway::{View, Wall};
use crate::geo::{Unit, Units};
use glam::{DVec2, DVec3};

/// Where it may stand, as shares of the wall's length: the ends first.
const PLACES: [f64; 7] = [0.0, 1.0, 0.1, 0.9, 0.25, 0.75, 0.5];
/// The room that its numbers need beside it.
const ROOM: f64 = 44.0;
/// Metres or feet between ticks. The first that leaves room for a line of text is taken.
const STEPS: [f64; 7] = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 100.0];
/// The size of the numbers.
const TEXT: f64 = 10.0;
/// The height of a line of them.
const LINE: f64 = 13.0;
/// The length of a tick.
const TICK: f64 = 5.0;
/// From the scale to a number's near end and baseline, which centres it on its tick.
const OFFSET: DVec2 = DVec2::new(8.0, 4.0);
/// Metres of rounding error that must not drop the last tick.
const ROUNDING: f64 = 1e-6;

/// Draws that of one wall, and gives its middle.
pub(super) fn draw(sheet: &mut Sheet, board: &mut Board, view: &View, wall: &Wall, units: Units) -> Option<DVec3> {
    let (camera, ground, scale) = (view.camera, &view.site.ground, sheet.scale);
    let (unit, name) = if units == Units::Metric { (Unit::METRE, "m") } else { (Unit::FOOT, "ft") };
    let ends = |share: f64| {
        let at = wall.from.lerp(wall.to, share);
        let ends = [camera.project(ground.below(at, 0.0))?, camera.project(ground.below(at, wall.depth))?];
        let roomy = |pixel: &DVec2| pixel.x.min(sheet.size().x - pixel.x) > ROOM * scale && pixel.y > 0.0;
        ends.iter().all(roomy).then_some((at, ends))
    };
    let (at, [top, bottom]) = PLACES.into_iter().find_map(ends)?;
    let middle = camera.project(ground.below(wall.from.midpoint(wall.to), 0.0));
    let side = middle.map_or(-1.0, |middle| (top.x - middle.x).signum());
    let pixels = top.distance(bottom) / wall.depth * unit.0;
    let step = STEPS.into_iter().find(|step| step * pixels > LINE * scale).unwrap_or(STEPS[STEPS.len() - 1]);
    sheet.rimmed(&trace(camera, &[ground.below(at, 0.0), ground.below(at, wall.depth)]), WHITE, 1.0, None);
    let depths = (0..).map(|tick| f64::from(tick) * step);
    for depth in depths.take_while(|depth| depth * unit.0 <= wall.depth + ROUNDING) {
        let Some(pixel) = camera.project(ground.below(at, depth * unit.0)) else { continue };
        let text = sheet.shape(&format!("{depth} {name}"), TEXT);
        sheet.rimmed(&[[pixel, pixel + DVec2::X * side * TICK * scale]], WHITE, 1.0, None);
        let start = pixel + DVec2::new(side * OFFSET.x * scale + side.min(0.0) * text.width, OFFSET.y * scale);
        let (low, high) = (start - DVec2::Y * TEXT * scale, start + DVec2::X * text.width);
        if board.is_free(low, high) {
            sheet.caption(&text, start);
            board.take(low, high);
        }
    }
    Some(ground.below(at, wall.depth / 2.0))
}
