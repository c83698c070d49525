//! The legend: each utility in view, and what the other signs mean.

use super::AnnotateSettings;
use super::board::Board;
use super::sheet::{ALARM, Ink, Sheet, WHITE};
use crate::cutaway::View;
use crate::picture::Color;
use glam::DVec2;
use std::collections::BTreeSet;

/// Draws it in `corner`, or else in the one where it hides least, and says which. (0, 0) is top left and (1, 1) bottom right.
pub(super) fn draw(
    sheet: &mut Sheet,
    board: &mut Board,
    view: &View,
    settings: &AnnotateSettings,
    corner: Option<DVec2>,
) -> Option<DVec2> {
    let (pipes, scale) = (&view.site.pipes, sheet.scale);
    let seen = pipes.iter().filter(|pipe| !super::trace(view.camera, &pipe.path).is_empty());
    let kinds: BTreeSet<_> = seen.clone().map(|pipe| (pipe.utility, pipe.color.0)).collect();
    let mut rows: Vec<(String, Ink, f64, Option<[f64; 2]>)> = kinds
        .into_iter()
        .take(12)
        .map(|(utility, color)| (utility.title(), Ink(Color(color), 1.0), 5.0, None))
        .collect();
    let has_band =
        |bounded: bool| settings.bands && seen.clone().any(|pipe| pipe.has_band() && pipe.is_bounded() == bounded);
    let signs = [
        (seen.clone().any(|pipe| pipe.is_assumed()), "Assumed size or depth", Ink(WHITE, 0.8), 5.0, Some([3.0, 2.0])),
        (has_band(true), "Tolerance", Ink(WHITE, 0.3), 8.0, None),
        (has_band(false), "No stated bound", Ink(WHITE, 0.7), 1.0, Some([4.0, 2.5])),
        (!view.site.digs.is_empty(), "Planned dig", Ink(WHITE, 1.0), 1.8, Some([6.0, 3.0])),
        (!view.site.conflicts().is_empty(), "Conflict", Ink(ALARM, 1.0), 1.6, None),
    ];
    rows.extend(
        signs.into_iter().filter(|sign| sign.0).map(|(_, text, ink, width, dash)| (text.into(), ink, width, dash)),
    );
    let texts: Vec<_> = rows.iter().map(|row| sheet.shape(&row.0, 11.0)).collect();
    let Some(widest) = texts.iter().map(|text| text.width).reduce(f64::max) else { return corner };
    let size = DVec2::new(widest + 42.0 * scale, (rows.len() as f64 * 15.0 + 10.0) * scale);
    let (room, corners) = (sheet.size() - size - 16.0 * scale, [DVec2::Y, DVec2::ONE, DVec2::ZERO, DVec2::X]);
    let place = |corner: DVec2| (8.0 * scale + room * corner).round();
    let costed =
        corners.into_iter().filter_map(|corner| Some((board.cost(place(corner), place(corner) + size)?, corner)));
    let corner = corner.or(costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, corner)| corner))?;
    let low = place(corner);
    board.take(low, low + size);
    sheet.card(low, low + size);
    for (index, ((_, ink, width, dash), text)) in rows.into_iter().zip(&texts).enumerate() {
        let at = |x: f64, y: f64| low + DVec2::new(x, index as f64 * 15.0 + y) * scale;
        sheet.lines(&[[at(10.0, 12.0), at(25.0, 12.0)]], ink, width, dash);
        sheet.write(text, at(33.0, 16.5), WHITE, 0.3);
    }
    Some(corner)
}
