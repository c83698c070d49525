//! Posts: thin strips along an upright edge that differ from both their sides.
//!
//! A grey post against a grey road shows only here and there. So its width is taken where its edge is plain, and it is
//! followed from there up and down its line, across short gaps.

use super::uprights::{CLEAR, Upright};
use super::view::View;
use crate::picture::grid::Grid;
use glam::Vec3;
use std::ops::RangeInclusive;

/// Working pixels of edge that give a line sure enough to follow.
const LEAST_ROWS: usize = 16;
/// The widest post in metres, and the bounds on that in working pixels.
const MOST_WIDTH: f32 = 0.3;
const WIDTHS: [f32; 2] = [3.0, 20.0];
/// Levels by which a column must stand out to add to a post's width, and by which all of them must together.
const COLUMN_CONTRAST: f32 = 6.0;
const LEAST_CONTRAST: f32 = 18.0;
/// Levels by which a row must stand out for the post to go on.
const ROW_CONTRAST: f32 = 12.0;
/// Rows that show the post which make up for one that does not, and how many may be owed before it has ended.
const MISS: f32 = 1.5;
const MOST_OWED: f32 = 12.0;
/// Metres from a bollard to a lamp post. A longer line is a joint or a kerb.
const HEIGHTS: RangeInclusive<f32> = 0.7..=14.0;

/// Levels by which a colour differs from both sides, less what a plain step between them would explain.
fn ridge(color: Vec3, left: Vec3, right: Vec3) -> f32 {
    color.distance(left).min(color.distance(right)) - left.distance(right) / 2.0
}

/// The last of `rows` up to which the post shows more often than not.
fn follow(rows: impl Iterator<Item = usize>, shows: impl Fn(usize) -> bool) -> Option<usize> {
    let (mut end, mut owed) = (None, 0.0);
    for row in rows {
        owed += if shows(row) { -1.0 } else { MISS };
        if owed < 0.0 {
            (end, owed) = (Some(row), 0.0);
        } else if owed >= MOST_OWED {
            break;
        }
    }
    end
}

/// Sets the pixels of the post along an edge, if there is one, and gives the colours to its left and right.
pub(super) fn mark(
    Upright { edge, axis, .. }: &Upright,
    colors: &Grid<Vec3>,
    view: &View,
    posts: &mut Grid<bool>,
) -> Option<[Vec3; 2]> {
    if edge.rows() < LEAST_ROWS || view.is_above_horizon(edge.foot) {
        return None;
    }
    let size = colors.size;
    let place =
        |row: usize, aside: isize| (((axis.column(row) + aside as f32).round() as usize).min(size.width - 1), row);
    let widest = (MOST_WIDTH * view.at(edge.foot).wide).clamp(WIDTHS[0], WIDTHS[1]) as isize;
    let profile: Vec<Vec3> = (-widest - CLEAR..=widest + CLEAR)
        .map(|aside| (edge.top..=edge.foot.1).map(|row| colors[place(row, aside)]).sum::<Vec3>() / edge.rows() as f32)
        .collect();
    let mean = |aside: isize| profile[(aside + widest + CLEAR) as usize];
    let strips = (1..=widest).flat_map(|width| [(-width, 0), (0, width)]).map(|(left, right)| {
        let columns = (left..=right).map(|aside| ridge(mean(aside), mean(left - CLEAR), mean(right + CLEAR)));
        let total: f32 = columns.map(|contrast| contrast - COLUMN_CONTRAST).sum();
        (total / ((right - left + 1) as f32).sqrt(), left, right)
    });
    let Some((LEAST_CONTRAST.., left, right)) = strips.max_by(|a, b| a.0.total_cmp(&b.0)) else { return None };
    let shows = |row: usize| {
        let color = |aside: isize| colors[place(row, aside)];
        (left..=right).any(|aside| ridge(color(aside), color(left - CLEAR), color(right + CLEAR)) > ROW_CONTRAST)
    };
    let top = follow((0..edge.top).rev(), shows).unwrap_or(edge.top);
    let foot = follow(edge.foot.1 + 1..size.height, shows).unwrap_or(edge.foot.1);
    let is_foot_in_view = foot + 1 + (CLEAR as usize) < size.height;
    if !is_foot_in_view || !HEIGHTS.contains(&((foot - top) as f32 / view.at(place(foot, 0)).tall)) {
        return None;
    }
    for row in top..=foot {
        (left..=right).for_each(|aside| posts[place(row, aside)] = true);
    }
    Some([mean(left - CLEAR), mean(right + CLEAR)])
}
