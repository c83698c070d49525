//! Badges that say what is wrong with the camera: that it is only a guess, or that it has lost the ground.

use super::board::Board;
use super::sheet::{ALARM, Sheet, WHITE};
use crate::picture::{Color, Size};
use glam::DVec2;
use tiny_skia::Pixmap;

/// Amber: a caution, and not an alarm.
const CAUTION: Color = Color([255, 190, 70]);
/// Pixels at 576 rows between a badge and the picture's edges, as for the legend.
const MARGIN: f64 = 8.0;
/// How much larger than a caution an alarm is.
const LOUD: f64 = 1.5;

/// Draws one along the top, `across` of the way from left to right, and gives its corners.
fn draw(sheet: &mut Sheet, words: &str, dot: Color, across: f64) -> (DVec2, DVec2) {
    let (text, scale) = (sheet.shape(words, 10.5), sheet.scale);
    let size = DVec2::new(text.width + 27.0 * scale, 19.0 * scale);
    let room = sheet.size().x - size.x - 2.0 * MARGIN * scale;
    let low = (DVec2::X * room * across + MARGIN * scale).round();
    sheet.card(low, low + size);
    sheet.dot(low + DVec2::new(10.5, 9.5) * scale, 3.0, dot);
    sheet.write(&text, low + DVec2::new(19.0, 13.5) * scale, WHITE, 0.3);
    (low, low + size)
}

/// It goes in the top right corner, which is seldom ground.
pub(super) fn guessed(sheet: &mut Sheet, board: &mut Board) {
    let (low, high) = draw(sheet, "Camera guessed", CAUTION, 1.0);
    board.take(low, high);
}

/// The sheet that says why a picture has no pipes on it.
pub(crate) fn lost(size: Size) -> Option<Pixmap> {
    let mut sheet = Sheet::new(size)?;
    sheet.scale *= LOUD;
    draw(&mut sheet, "Ground lost: pipes are not shown", ALARM, 0.5);
    Some(sheet.pixmap)
}
