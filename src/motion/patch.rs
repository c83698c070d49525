//! Whether a marked patch that stands still is only street.
//!
//! An object has an outline: an edge that is in the frame and not in the plate. A ghost, where something in the plate
//! has left, has it the other way round, as in the edge test of Connell and others (2004). Beyond that test, a patch
//! with no outline in either is a codec's smear, and one with the plate's own edges inside it is only lit differently.

use super::background::Background;
use super::blobs::{self, Run};
use super::grid::Small;
use crate::picture::Plane;

/// Cells to either side of an outline between which its edge is measured, past the mask's own error.
const EDGE_REACH: isize = 2;
/// Times the other that an edge must be to count for the frame or for the plate.
const EDGE_RATIO: f32 = 1.5;
/// Steps that it needs beyond that, so that noise counts for neither.
const EDGE_MARGIN: f32 = 6.0;
/// The share of a patch's height that must be clear beside an edge of the plate: the width of a person so tall.
const CLEAR_REACH: f32 = 0.5;
/// Sides of a square of the patch's area that must border on the street: half of its outline.
const OUTLINE_PER_SIDE: f32 = 2.0;
/// Cells of outline below which no patch is judged.
const LEAST_OUTLINE: f32 = 8.0;
/// Times the frame's edges that the plate's must number in a ghost. It is high, since a mistake hides a person.
const GHOST_RATIO: f32 = 3.0;
/// The share of a ghost's outline that must be an edge in the plate.
const GHOST_SHARE: f32 = 0.3;
/// Cells of such edges that make a ghost plain at a glance. Chance gives a moving car fewer.
const PLAIN_EDGES: f32 = 80.0;
/// Times the frame's edges that they must number for that.
const PLAIN_RATIO: f32 = 6.0;
/// The share of a smear's outline that may be an edge in the frame, by chance.
const SMEAR_SHARE: f32 = 0.12;
/// The correlation of a patch's gradients with the plate's from which it is the same surface. An object has about 0.
const SAME_STRUCTURE: f32 = 0.75;
/// Cells in the least patch whose structure is judged. A few can match by chance.
const LEAST_RELIT: f32 = 100.0;

/// Counts of cells along a patch's outline, where that borders on the street.
#[derive(Default)]
pub(super) struct Outline {
    length: f32,
    in_frame: f32,
    in_plate: f32,
    /// A still patch on the side of something large has too little outline to judge by.
    is_enough: bool,
}

impl Outline {
    /// Compares the edges of the frame and of the plate across it.
    pub fn of(patch: &[Run], frame: &Small, background: &Background, mask: &Plane<u8>) -> Self {
        let (mut outline, margin) = (Self::default(), EDGE_MARGIN / background.stretch());
        let (height, area) = (patch[patch.len() - 1].row - patch[0].row, blobs::area(patch) as f32);
        let reach = (CLEAR_REACH * height as f32) as isize;
        for (x, y) in patch.iter().flat_map(|run| border(run, mask)) {
            for (across, down) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
                let at =
                    |steps: isize| (x.saturating_add_signed(across * steps), y.saturating_add_signed(down * steps));
                let is_bare = |steps: isize| mask.at(at(steps).0, at(steps).1) == 0;
                if !(is_bare(1) && is_bare(EDGE_REACH)) {
                    continue;
                }
                let (outside, inside) = (at(EDGE_REACH), at(-EDGE_REACH));
                let step = |plane: &Plane<f32>| (plane.at(outside.0, outside.1) - plane.at(inside.0, inside.1)).abs();
                let [seen, expected] =
                    [frame, background.expected()].map(|small| small.0.iter().map(step).sum::<f32>());
                let in_plate = expected > EDGE_RATIO * seen + margin;
                // Someone who still overlaps their own ghost is unmarked there. That is no street to judge against.
                if in_plate && across != 0 && !(EDGE_REACH..reach).all(is_bare) {
                    continue;
                }
                outline.in_frame += f32::from(seen > EDGE_RATIO * expected + margin);
                outline.in_plate += f32::from(in_plate);
                outline.length += 1.0;
            }
        }
        Self { is_enough: outline.length > (OUTLINE_PER_SIDE * area.sqrt()).max(LEAST_OUTLINE), ..outline }
    }

    pub fn is_ghost(&self) -> bool {
        self.is_enough && self.in_plate > GHOST_RATIO * self.in_frame && self.in_plate > GHOST_SHARE * self.length
    }

    /// Whether it is so plainly a ghost that it need not be waited for.
    pub fn is_plain_ghost(&self) -> bool {
        self.is_ghost() && self.in_plate > PLAIN_EDGES.max(PLAIN_RATIO * self.in_frame)
    }

    pub fn is_smear(&self) -> bool {
        self.is_enough && self.in_frame < SMEAR_SHARE * self.length
    }
}

/// The cells of a run that can border on the street: its ends, and those with street above or below.
fn border(run: &Run, mask: &Plane<u8>) -> impl Iterator<Item = (usize, usize)> {
    let (above, below) = (mask.row(run.row.saturating_sub(1)), mask.row((run.row + 1).min(mask.size().height - 1)));
    let is_open = move |&x: &usize| x == run.columns.start || x + 1 == run.columns.end || above[x] & below[x] == 0;
    run.columns.clone().filter(is_open).map(move |x| (x, run.row))
}

/// Whether the luma's gradients within a patch are those of the plate, whatever their strength.
pub(super) fn is_relit(patch: &[Run], frame: &Small, plate: &Small) -> bool {
    let (mut both, mut in_frame, mut in_plate) = (0.0, 0.0, 0.0);
    for (x, y) in patch.iter().flat_map(|run| run.columns.clone().map(|x| (x, run.row))) {
        let gradient = |luma: &Plane<f32>| glam::vec2(luma.at(x + 1, y), luma.at(x, y + 1)) - luma.at(x, y);
        let (seen, expected) = (gradient(&frame.0[0]), gradient(&plate.0[0]));
        both += seen.dot(expected);
        in_frame += seen.length_squared();
        in_plate += expected.length_squared();
    }
    blobs::area(patch) as f32 > LEAST_RELIT && both > SAME_STRUCTURE * f32::sqrt(in_frame * in_plate)
}
