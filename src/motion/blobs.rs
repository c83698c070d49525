//! Connected parts of a mask, as runs of cells.
//!
//! Labelling by union-find: each run joins the runs that it touches in the row above.

use crate::picture::Plane;
use std::ops::Range;

/// Cells that `skip` compares at once: one SSE2 or NEON register.
const STRIDE: usize = 16;

pub(super) struct Run {
    pub row: usize,
    pub columns: Range<usize>,
    /// The index of its blob's first run.
    blob: usize,
}

#[derive(Default)]
pub(super) struct Blobs {
    runs: Vec<Run>,
}

/// The first column from `from` on that does not hold `value`.
pub(super) fn skip(row: &[u8], from: usize, value: u8) -> usize {
    let words = row[from..].as_chunks::<STRIDE>().0;
    let from = from + STRIDE * words.iter().take_while(|&&word| word == [value; STRIDE]).count();
    from + row[from..].iter().take_while(|&&cell| cell == value).count()
}

impl Blobs {
    /// The first run of a run's blob. It halves the path on the way.
    fn root(&mut self, mut run: usize) -> usize {
        while self.runs[run].blob != run {
            self.runs[run].blob = self.runs[self.runs[run].blob].blob;
            run = self.runs[run].blob;
        }
        run
    }

    /// The four-connected blobs of cells that hold `value`, in a mask of 0 and 255.
    pub fn find(&mut self, mask: &Plane<u8>, value: u8) -> impl Iterator<Item = &[Run]> + use<'_> {
        self.runs.clear();
        let mut above = 0;
        for y in 0..mask.size().height {
            let (row, first) = (mask.row(y), self.runs.len());
            let mut left = skip(row, 0, !value);
            while left < row.len() {
                let (right, own) = (skip(row, left, value), self.runs.len());
                self.runs.push(Run { row: y, columns: left..right, blob: own });
                above += self.runs[above..first].iter().take_while(|run| run.columns.end <= left).count();
                for other in above..first {
                    if self.runs[other].columns.start >= right {
                        break;
                    }
                    let (a, b) = (self.root(own), self.root(other));
                    self.runs[a.max(b)].blob = a.min(b);
                }
                left = skip(row, right, !value);
            }
            above = first;
        }
        for run in 0..self.runs.len() {
            self.runs[run].blob = self.root(run);
        }
        self.runs.sort_unstable_by_key(|run| (run.blob, run.row, run.columns.start));
        self.runs.chunk_by(|a, b| a.blob == b.blob)
    }
}

pub(super) fn area(blob: &[Run]) -> usize {
    blob.iter().map(|run| run.columns.len()).sum()
}

pub(super) fn sum(blob: &[Run], plane: &Plane<f32>) -> f32 {
    blob.iter().flat_map(|run| &plane.row(run.row)[run.columns.clone()]).sum()
}

pub(super) fn paint(blob: &[Run], mask: &mut Plane<u8>, value: u8) {
    blob.iter().for_each(|run| mask.row_mut(run.row)[run.columns.clone()].fill(value));
}
