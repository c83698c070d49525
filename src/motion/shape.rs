//! From evidence to whole objects: smoothing within the picture's edges, then closing, and blob by blob.

use super::background::Background;
use super::blobs::{self, Blobs};
use super::grid;
use crate::picture::simd::simd;
use crate::picture::{Plane, Size};

/// The change of the residual, in steps, across which smoothing is halved.
const EDGE: f32 = 20.0;
/// What a cell gains by having been an object in the last frame.
const PERSISTENCE: f32 = 0.15;
/// A blob needs this much belief in all, and this much more for each cell.
const LEAST_BLOB: f32 = 12.0;
const LEAST_MEAN: f32 = 0.22;
/// The belief that is enough in a narrow gap, in a body and in a hole. The bare street has about -1.
const IN_GAP: f32 = -0.45;
const IN_BODY: f32 = -0.65;
const IN_HOLE: f32 = -0.8;
/// Cells in a hole that is filled whatever it shows.
const SMALL_HOLE: usize = 20;
/// Half the width and the height of a body, in cells.
const BODY: (usize, usize) = (6, 36);

pub(super) struct Shaper {
    /// How alike each cell is to the next across, and to the next down.
    links: [Plane<f32>; 2],
    belief: Plane<f32>,
    spare: Plane<f32>,
    /// 255 on objects, and the same with a rim round them.
    mask: Plane<u8>,
    near: Plane<u8>,
    scratch: Plane<u8>,
    blobs: Blobs,
}

/// Averages each cell with those `offset` before and after it, by their links.
#[inline(always)]
fn spread(values: &[f32], links: &[f32], offset: usize, out: &mut [f32]) {
    let count = values.len();
    if count < 2 * offset {
        return out.copy_from_slice(values);
    }
    for (cell, other) in
        (0..offset).map(|cell| (cell, cell + offset)).chain((count - offset..count).map(|cell| (cell, cell - offset)))
    {
        let link = links[cell.min(other)];
        out[cell] = (values[cell] + link * values[other]) / (1.0 + link);
    }
    let neighbours = values.iter().zip(links).zip(values[2 * offset..].iter().zip(&links[offset..]));
    for ((out, own), ((before, back), (after, on))) in out[offset..].iter_mut().zip(&values[offset..]).zip(neighbours) {
        *out = (own + back * before + on * after) / (1.0 + back + on);
    }
}

impl Shaper {
    pub fn new(size: Size) -> Self {
        let (floats, bytes) = (|| Plane::new(size), || Plane::new(size));
        Self {
            links: [floats(), floats()],
            belief: floats(),
            spare: floats(),
            mask: bytes(),
            near: bytes(),
            scratch: bytes(),
            blobs: Blobs::default(),
        }
    }

    pub fn mask(&self) -> &Plane<u8> {
        &self.mask
    }

    pub fn near(&self) -> &Plane<u8> {
        &self.near
    }

    pub fn forget(&mut self) {
        self.mask.all_mut().fill(0);
    }

    /// Links break where the residual has an edge, and at the border.
    fn link(&mut self, residual: &[Plane<u8>; 3]) {
        let (size, stride) = (self.mask.size(), self.mask.stride());
        simd! {
            let [y, u, v] = residual.each_ref().map(Plane::all);
            for (links, offset) in self.links.iter_mut().zip([1, stride]) {
                let count = y.len() - offset;
                let (out, next) = (&mut links.all_mut()[..count], [&y[offset..][..count], &u[offset..][..count], &v[offset..][..count]]);
                let own = [&y[..count], &u[..count], &v[..count]];
                for cell in 0..count {
                    let apart = |plane: usize| own[plane][cell].abs_diff(next[plane][cell]);
                    let edge = f32::from(apart(0).saturating_add(apart(1)).saturating_add(apart(2))) * (1.0 / EDGE);
                    out[cell] = 1.0 / (1.0 + edge * edge);
                }
            }
        }
        self.links[0].all_mut().chunks_exact_mut(stride).for_each(|row| row[size.width - 1..].fill(0.0));
        self.links[1].all_mut()[(size.height - 1) * stride..].fill(0.0);
    }

    /// An edge-aware wavelet: steps of one cell and then of two, each linked only if all cells between are.
    fn smooth(&mut self) {
        let stride = self.mask.stride();
        simd! {
            for level in 0..2 {
                for (links, offset) in self.links.iter_mut().zip([1 << level, stride << level]) {
                    spread(self.belief.all(), links.all(), offset, self.spare.all_mut());
                    std::mem::swap(&mut self.belief, &mut self.spare);
                    if level == 0 {
                        let (own, longer) = (links.all(), self.spare.all_mut());
                        let joined = own.len().saturating_sub(offset);
                        longer.iter_mut().zip(own).zip(&own[own.len() - joined..]).for_each(|((longer, a), b)| *longer = a * b);
                        longer[joined..].fill(0.0);
                        std::mem::swap(links, &mut self.spare);
                    }
                }
            }
        }
    }

    pub fn shape(&mut self, background: &Background) {
        simd! {
            for ((belief, evidence), &before) in self.belief.all_mut().iter_mut().zip(background.evidence().all()).zip(self.mask.all()) {
                *belief = evidence + if before != 0 { PERSISTENCE } else { 0.0 };
            }
        }
        self.link(background.residual());
        self.smooth();
        simd! {
            self.mask.all_mut().iter_mut().zip(self.belief.all()).for_each(|(cell, &belief)| *cell = if belief > 0.0 { 255 } else { 0 });
        }
        for blob in self.blobs.find(&self.mask, 255) {
            if blobs::sum(blob, &self.belief) < LEAST_BLOB + LEAST_MEAN * blobs::area(blob) as f32 {
                blobs::paint(blob, &mut self.mask, 0);
            }
        }
        self.bridge(background.evidence());
        self.close();
        self.fill_holes();
        grid::dilate(&self.mask, &mut self.scratch);
        grid::dilate(&self.scratch, &mut self.near);
    }

    /// People stand upright, so what lies between a head and legs is a body, unless it plainly shows the street.
    fn bridge(&mut self, evidence: &Plane<f32>) {
        let (Size { width, height }, mask) = (self.mask.size(), &self.mask);
        let gap_above = |x: usize, y: usize| {
            let (mut sum, mut top) = (0.0, y);
            while top > y.saturating_sub(BODY.1) && mask.at(x, top - 1) == 0 && sum > -1.5 {
                top -= 1;
                sum += evidence.at(x, top).min(0.0) - IN_BODY;
            }
            // The shade between a hand and a foot has a leg beside it all the way.
            let alone = |y: &usize| {
                mask.row(*y)[x.saturating_sub(BODY.0)..(x + BODY.0).min(width)].iter().all(|&cell| cell == 0)
            };
            let closed = y - top > 3 && top > 0 && mask.at(x, top - 1) != 0;
            (if closed && sum > 0.0 && 5 * (top..y).filter(alone).count() > y - top { top } else { y }..y)
                .map(move |y| (x, y))
        };
        let mut bridged: Vec<(usize, usize)> = Vec::new();
        for y in 1..height {
            let (row, above) = (mask.row(y), mask.row(y - 1));
            let mut x = blobs::skip(row, 0, 0);
            while x < width {
                let end = blobs::skip(row, x, 255);
                bridged.extend((x..end).filter(|&x| above[x] == 0).flat_map(|x| gap_above(x, y)));
                x = blobs::skip(row, end, 0);
            }
        }
        // A body is wider than its head.
        for (x, y) in bridged {
            let weak = |x: &usize| evidence.at(*x, y) > IN_HOLE;
            let (left, right) =
                ((0..x).rev().take(4).take_while(weak).count(), (x + 1..width).take(4).take_while(weak).count());
            self.mask.row_mut(y)[x - left..=x + right].fill(255);
        }
    }

    /// Closes narrow gaps, unless they plainly show the street.
    fn close(&mut self) {
        grid::dilate(&self.mask, &mut self.scratch);
        grid::dilate(&self.scratch, &mut self.near);
        grid::erode(&self.near, &mut self.scratch);
        grid::erode(&self.scratch, &mut self.near);
        simd! {
            for ((cell, closed), &belief) in self.mask.all_mut().iter_mut().zip(self.near.all()).zip(self.belief.all()) {
                *cell |= closed & if belief > IN_GAP { 255 } else { 0 };
            }
        }
    }

    fn fill_holes(&mut self) {
        let size = self.mask.size();
        for hole in self.blobs.find(&self.mask, 0) {
            let open = |run: &blobs::Run| {
                run.row == 0 || run.row == size.height - 1 || run.columns.start == 0 || run.columns.end == size.width
            };
            if hole.iter().any(open) {
                continue;
            }
            let area = blobs::area(hole);
            if area <= SMALL_HOLE || blobs::sum(hole, &self.belief) > IN_HOLE * area as f32 {
                blobs::paint(hole, &mut self.mask, 255);
            }
        }
    }
}
