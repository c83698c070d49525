//! Bands of uncertainty and planned digs.

use super::sheet::{ALARM, Ink, Sheet, WHITE};
use super::trace;
use crate::cutaway::{View, sampled};
use glam::{DVec2, DVec3};

/// Metres that a band is drawn wide where a quality level sets no bound.
const UNBOUNDED: f64 = 1.0;

/// The two sides, on screen, of a tube round a line. `half` gives its half-width and half-height in metres.
fn sleeve(view: &View, line: &[DVec3], half: impl Fn(DVec3) -> DVec2) -> Vec<[Vec<DVec2>; 2]> {
    let sides = |stretch: Vec<(DVec3, DVec2)>| {
        let offset = |index: usize| {
            let (before, after) = (stretch[index.saturating_sub(1)], stretch[(index + 1).min(stretch.len() - 1)]);
            let ((point, pixel), normal) = (stretch[index], (after.1 - before.1).perp().normalize_or_zero());
            let level = (after.0 - before.0).cross(DVec3::Z).normalize_or(DVec3::X);
            let seen = |axis: DVec3| {
                view.camera.project(point + axis * 0.01).map_or(DVec2::ZERO, |moved| (moved - pixel) * 100.0)
            };
            // The point of the cross-section's ellipse that lies farthest along the normal.
            let (across, up) = (seen(level) * half(point).x, seen(DVec3::Z) * half(point).y);
            let lean = DVec2::new(across.dot(normal), up.dot(normal)).normalize_or_zero();
            across * lean.x + up * lean.y
        };
        [1.0, -1.0].map(|side| (0..stretch.len()).map(|index| stretch[index].1 + offset(index) * side).collect())
    };
    sampled(view.camera, line, 24.0).into_iter().map(sides).collect()
}

/// A tint as far as each pipe may lie from where it is drawn. Its border is dashed where that has no bound.
pub(super) fn bands(sheet: &mut Sheet, view: &View) {
    for pipe in view.site.pipes.iter().filter(|pipe| pipe.has_band()) {
        let half = |point: DVec3| {
            let depth = view.site.ground.depth(point).max(0.0);
            pipe.profile.half() + pipe.doubt(depth, DVec2::new(UNBOUNDED, 0.5 * depth))
        };
        let dash = (!pipe.is_bounded()).then_some([5.0, 4.0]);
        for [left, right] in sleeve(view, &pipe.path, half) {
            sheet.fill(&[left.iter().chain(right.iter().rev()).copied().collect::<Vec<_>>()], Ink(pipe.color, 0.13));
            sheet.lines(&[left, right], Ink(pipe.color, 0.7), 0.8, dash);
        }
    }
}

/// Each dig's outline in white, as APWA marks one, and a red sleeve where a pipe comes too close.
pub(super) fn digs(sheet: &mut Sheet, view: &View) {
    let ground = &view.site.ground;
    for conflict in view.site.conflicts() {
        let pipe = &view.site.pipes[conflict.index];
        let half = |point: DVec3| pipe.profile.half() + 2.5 * sheet.scale * view.camera.pixel_span(point);
        let sleeves: Vec<_> = conflict.stretches.iter().flat_map(|stretch| sleeve(view, stretch, half)).collect();
        for [left, right] in sleeves {
            let outline: Vec<DVec2> = left.iter().chain(right.iter().rev()).chain(left.first()).copied().collect();
            sheet.lines(&[&outline], Ink(WHITE, 0.85), 2.6, None);
            sheet.lines(&[&outline], Ink(ALARM, 1.0), 1.5, (conflict.distance_m > 0.0).then_some([4.0, 2.5]));
        }
    }
    for dig in &view.site.digs {
        let rim: Vec<DVec3> =
            dig.polygon.iter().chain(dig.polygon.first()).map(|&corner| ground.below(corner, 0.0)).collect();
        sheet.rimmed(&trace(view.camera, &ground.draped(&rim)), WHITE, 1.6, Some([8.0, 4.0]));
    }
}
