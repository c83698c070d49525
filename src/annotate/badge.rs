//! The badge that says that the camera is only a guess.

use super::board::Board;
use super::sheet::{Sheet, WHITE};
use crate::picture::Color;
use glam::DVec2;

/// Amber: a caution, and not an alarm.
const DOT: Color = Color([255, 190, 70]);
/// Pixels at 576 rows between the badge and the picture's edges, as for the legend.
const MARGIN: f64 = 8.0;

/// Draws it in the top right corner, which is seldom ground.
pub(super) fn draw(sheet: &mut Sheet, board: &mut Board) {
    let (text, scale) = (sheet.shape("Camera guessed", 10.5), sheet.scale);
    let size = DVec2::new(text.width + 27.0 * scale, 19.0 * scale);
    let low = DVec2::new(sheet.size().x - size.x - MARGIN * scale, MARGIN * scale).round();
    board.take(low, low + size);
    sheet.card(low, low + size);
    sheet.dot(low + DVec2::new(10.5, 9.5) * scale, 3.0, DOT);
    sheet.write(&text, low + DVec2::new(19.0, 13.5) * scale, WHITE, 0.3);
}
