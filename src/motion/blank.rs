//! Frames that show nothing, such as the grey that a decoder gives until its first key frame.
//!
//! Most of such a frame has one luma, which no lit street has. It is measured between two quantiles and not by the
//! variance, since the decoder paints what moves onto the grey.

use super::grid::Small;

/// Cells between those that are looked at, across and down. That leaves some hundreds.
const SPACING: usize = 12;
/// The share of the cells at either end of the luma that is left out.
const TAIL: f32 = 0.15;
/// Steps of luma that the rest of a blank frame spans at most, for rounding.
const BLANK_SPAN: f32 = 2.0;
/// Steps that a street must span for a blank frame to be told from it. Some streets are plain.
const STREET_SPAN: f32 = 8.0;

fn span(small: &Small) -> f32 {
    let rows = (0..small.size().height).step_by(SPACING).map(|y| small.0[0].row(y));
    let mut lumas: Vec<f32> = rows.flat_map(|row| row.iter().step_by(SPACING)).copied().collect();
    let tail = (TAIL * lumas.len() as f32) as usize;
    let [bright, dark] =
        [lumas.len() - 1 - tail, tail].map(|rank| *lumas.select_nth_unstable_by(rank, f32::total_cmp).1);
    bright - dark
}

/// Whether a frame shows nothing where `street` shows something.
pub(super) fn is_blank(frame: &Small, street: &Small) -> bool {
    span(frame) <= BLANK_SPAN && span(street) > STREET_SPAN
}
