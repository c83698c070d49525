//! Where feet and wheels have been.
//!
//! Each sample is compared with the plate. The lowest part of each solid blob that differs is on the ground.

use super::color;
use crate::picture::Frame;
use crate::picture::grid::{Blob, Grid, Place};

/// Working pixels a side of the blocks that are compared, which also averages noise away.
const BLOCK: usize = 2;
/// Levels by which a thing that moves differs from the plate.
const LEAST_CHANGE: f32 = 28.0;
/// If a larger share of a sample differs, the light has changed or the camera has moved.
const MOST_CHANGED: f32 = 0.3;
/// The blocks, and the rows of blocks, of the smallest blob that is more than a leaf or noise.
const LEAST_AREA: usize = 20;
const LEAST_ROWS: usize = 5;
/// The share of its box that a person or a car fills. The edges of a shaken picture fill less.
const LEAST_FILL: f32 = 0.3;
/// The share of a blob's height that is feet or wheels.
const FEET: f32 = 0.2;

/// What was learnt from things that move.
#[derive(Clone, Default)]
pub(crate) struct Traffic {
    trodden: Option<Grid<bool>>,
}

fn is_solid(blob: &Blob) -> bool {
    let (left, right) = blob.places.iter().fold((usize::MAX, 0), |(left, right), &(x, _)| (left.min(x), right.max(x)));
    let (area, boxed) = (blob.places.len(), (right + 1 - left) * blob.rows());
    area >= LEAST_AREA && blob.rows() >= LEAST_ROWS && area as f32 >= LEAST_FILL * boxed as f32
}

impl Traffic {
    /// From whole frames spread over a minute or two, and their median.
    pub(crate) fn of(plate: &Frame, samples: &[Frame]) -> Self {
        let size = plate.format().size;
        let factor = BLOCK * super::working_factor(size);
        let empty = color::reduced(plate, factor);
        let mut trodden = Grid::filled(empty.size, false);
        for sample in samples.iter().filter(|sample| sample.format().size == size) {
            let colors = color::reduced(sample, factor);
            let changed = Grid::from_fn(empty.size, |at| colors[at].distance(empty[at]) > LEAST_CHANGE);
            if changed.values.iter().filter(|&&changed| changed).count() as f32
                > MOST_CHANGED * empty.size.area() as f32
            {
                continue;
            }
            for blob in changed.blobs().into_iter().filter(is_solid) {
                let ankle = blob.foot.1 as f32 - FEET * blob.rows() as f32;
                blob.places.iter().filter(|at| at.1 as f32 > ankle).for_each(|&at| trodden[at] = true);
            }
        }
        Self { trodden: Some(trodden) }
    }

    pub(super) fn has_trodden(&self, (x, y): Place) -> bool {
        self.trodden.as_ref().is_some_and(|trodden| trodden.beside((x / BLOCK, y / BLOCK), 0, 0))
    }
}
