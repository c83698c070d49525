//! The best place for a patch in each cell of a picture.
//!
//! The measure is Shi and Tomasi's: the lesser eigenvalue of the structure tensor. Each cell gives its own best, however
//! faint, so that bare asphalt has as much say as a shop front. A detector with one threshold would leave it empty.

use super::patch::SIDE;
use crate::picture::{Plane, Rect};
use glam::{Vec2, Vec3};

/// Pixels along the side of the blocks in which slopes are summed. A window is two by two of them.
const BLOCK: usize = 4;
/// The least eigenvalue, in squared steps per pixel, that is more than rounding.
const FAINTEST: f32 = 0.12;

/// The best corner within a cell, if it has any.
pub(super) fn best(plane: &Plane<u8>, cell: Rect) -> Option<Vec2> {
    let size = plane.size();
    let border = SIDE / 2;
    let (left, top) = (cell.left.max(border), cell.top.max(border));
    let right = (cell.right + BLOCK).min(size.width.checked_sub(border)?);
    let bottom = (cell.bottom + BLOCK).min(size.height.checked_sub(border)?);
    let (columns, rows) = (right.checked_sub(left)? / BLOCK, bottom.checked_sub(top)? / BLOCK);
    let mut tensors = vec![Vec3::ZERO; columns * rows];
    for y in top..top + rows * BLOCK {
        let (above, own, below) = (plane.row(y - 1), plane.row(y), plane.row(y + 1));
        for x in left..left + columns * BLOCK {
            let across = (f32::from(own[x + 1]) - f32::from(own[x - 1])) / 2.0;
            let down = (f32::from(below[x]) - f32::from(above[x])) / 2.0;
            tensors[(y - top) / BLOCK * columns + (x - left) / BLOCK] +=
                Vec3::new(across * across, down * down, across * down);
        }
    }
    let strength = |(x, y): (usize, usize)| {
        let window = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(back, up)| tensors[(y - up) * columns + x - back]);
        let tensor = window.iter().sum::<Vec3>() / (4 * BLOCK * BLOCK) as f32;
        (tensor.x + tensor.y) / 2.0 - Vec2::new((tensor.x - tensor.y) / 2.0, tensor.z).length()
    };
    let windows = (1..rows).flat_map(|y| (1..columns).map(move |x| (x, y))).map(|at| (at, strength(at)));
    let ((x, y), _) = windows.filter(|window| window.1 > FAINTEST).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Vec2::new((left + x * BLOCK) as f32, (top + y * BLOCK) as f32) - 0.5)
}
