//! Upright edges: straight ones that run toward the camera's vertical vanishing point.
//!
//! Edge pixels of about that direction are chained, and a chain is kept if it is long, straight and plumb. On the
//! ground only a line that runs straight away from the camera does the same.

use super::view::View;
use crate::picture::grid::{Axis, Blob, Grid};
use glam::Vec3;

/// Levels across two pixels that make an edge pixel, and that a whole edge has on average.
const LEAST_STEP: f32 = 14.0;
const LEAST_MEAN_STEP: f32 = 22.0;
/// Below this luma a step counts for more, up to twice at black, since shade scales it down.
const DIM: f32 = 100.0;
const BLACK: f32 = 30.0;
/// The most change along an edge pixel, as a share of that across it.
const MOST_ALONG: f32 = 0.45;
/// Working pixels at the picture's sides that are left out, since recorders put black bars there.
const MARGIN: usize = 4;
/// The shortest edge, in metres and in working pixels.
const LEAST_HEIGHT: f32 = 0.4;
const LEAST_ROWS: usize = 10;
/// The shares of the camera's lean that an edge may have: the least, and the one that is looked for. A rough camera is
/// forgiven on this side only, since lines on the ground lean the other way.
const LEAST_LEAN: f32 = 0.4;
const USUAL_LEAN: f32 = 0.8;
/// Columns a row by which an edge may be out of plumb: 3.5°.
const OUT_OF_PLUMB: f32 = 0.06;
/// Working pixels by which a straight edge strays from its line, and how many more for each row of its length.
const STRAY: f32 = 0.6;
const BEND: f32 = 0.01;
/// Working pixels from an edge to where the colours of its sides are unmixed.
pub(super) const CLEAR: isize = 2;

pub(super) struct Upright {
    pub edge: Blob,
    pub axis: Axis,
    /// The colours to its left and right.
    pub sides: [Vec3; 2],
}

fn is_plumb(edge: &Blob, axis: &Axis, lean: f32) -> bool {
    let rows = edge.rows() as f32;
    let nearest = axis.slope.clamp(lean.min(LEAST_LEAN * lean), lean.max(LEAST_LEAN * lean));
    (axis.slope - nearest).abs() <= OUT_OF_PLUMB + 0.5 / rows && axis.breadth <= STRAY + BEND * rows
}

pub(super) fn find(colors: &Grid<Vec3>, view: &View) -> Vec<Upright> {
    let size = colors.size;
    let smooth = Grid::from_fn(size, |at| (colors.beside(at, 0, -1) + colors[at] + colors.beside(at, 0, 1)) / 3.0);
    let step = |at, across: isize, down: isize| {
        let change = |aside: isize| {
            let (x, y) = (aside * down, aside * across);
            smooth.beside(at, x + across, y + down) - smooth.beside(at, x - across, y - down)
        };
        (change(-1) + 2.0 * change(0) + change(1)) / 4.0
    };
    let strength =
        Grid::from_fn(size, |at| step(at, 1, 0).length() * ((DIM + BLACK) / (smooth[at].x + BLACK)).clamp(1.0, 2.0));
    let edges = Grid::from_fn(size, |at| {
        let is_crest = strength[at] >= strength.beside(at, -1, 0) && strength[at] > strength.beside(at, 1, 0);
        strength[at] > LEAST_STEP && is_crest && at.0 >= MARGIN && at.0 + MARGIN < size.width && {
            let across = step(at, 1, 0);
            let along = step(at, 0, 1) + across * USUAL_LEAN * view.at(at).lean;
            along.length() < MOST_ALONG * across.length()
        }
    });
    let mut uprights = Vec::new();
    for edge in edges.blobs().into_iter().filter(|edge| edge.rows() >= LEAST_ROWS) {
        let (sight, axis) = (view.at(edge.foot), edge.axis());
        let is_long = edge.rows() as f32 >= LEAST_HEIGHT * sight.tall;
        if is_long && is_plumb(&edge, &axis, sight.lean) && edge.mean(|at| strength[at]) >= LEAST_MEAN_STEP {
            let sides = [-CLEAR, CLEAR].map(|across| {
                edge.places.iter().map(|&at| colors.beside(at, across, 0)).sum::<Vec3>() / edge.places.len() as f32
            });
            uprights.push(Upright { edge, axis, sides });
        }
    }
    uprights
}
