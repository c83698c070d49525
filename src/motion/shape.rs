//! From evidence to whole objects: smoothing within the picture's edges, then closing, and blob by blob.
//!
//! The smoothing is an edge-avoiding à-trous wavelet, and its result is called belief. It departs from the usual
//! one in being separable, with three taps, and in taking its edges from the residual. Closing and filling differ from
//! plain morphology in that they spare what plainly shows the street. `cast` takes hard shadows out before
//! gaps are closed, and `glow` takes lamplight out afterwards.

use super::background::Background;
use super::blobs::{self, Blobs};
use super::cast::Cast;
use super::grid::{self, Small};
use super::{glow, matte};
use crate::picture::simd::{abs_diff, simd};
use crate::picture::{Plane, Size};
use std::ops::Range;

/// The change of the residual, in steps, across which smoothing is halved: more than noise, less than an outline.
const EDGE: f32 = 20.0;
/// Levels of the wavelet. Two reach three cells, which is about a limb.
const LEVELS: usize = 2;
/// The belief that a cell gains by having been an object in the last frame, against flicker.
const PERSISTENCE: f32 = 0.15;
/// The belief that a blob needs in all, which drops specks.
const LEAST_BLOB: f32 = 12.0;
/// The belief that it needs beyond that for each cell, which drops wide, faint patches.
const LEAST_MEAN: f32 = 0.22;
/// The belief of the bare street.
const BARE: f32 = -1.0;
/// The belief that is enough in a narrow gap.
const IN_GAP: f32 = -0.45;
/// The mean evidence that is enough between a head and legs, where an object is likelier.
const IN_BODY: f32 = -0.65;
/// The mean belief that is enough in a hole, where it is likeliest.
const IN_HOLE: f32 = -0.5;
/// Cells in a hole that is filled whatever it shows, since a speck of pipe on a person is worse.
const SMALL_HOLE: usize = 20;
/// Cells to either side within which a limb may stand beside a gap.
const BODY_HALF_WIDTH: usize = 6;
/// Cells in the tallest gap that may be a body.
const BODY_HEIGHT: usize = 36;
/// The summed evidence below `IN_BODY` at which a gap plainly is street, and the search ends.
const BODY_GIVEN_UP: f32 = -1.5;
/// Cells in the tallest gap that is left to `close`.
const LEAST_GAP: usize = 3;
/// The share of a body's rows that must have no limb beside them.
const ALONE: f32 = 0.5;
/// Cells to either side by which a body may be wider than its head.
const SHOULDER: usize = 4;
/// The evidence that is enough there.
const IN_SHOULDER: f32 = -0.97;
/// Cells in the rim that may be peeled off, which is how far coarse colour bleeds.
const RIM: usize = 2;
/// Times its own that the contrast nearby must be, for a cell on an outline to be rim.
const RIM_RATIO: u8 = 4;
/// Steps taken from that contrast first, so that a faint object loses nothing.
const RIM_FROM: u8 = 20;

pub(super) struct Shaper {
    /// How alike each cell is to the next across, and to the next down.
    links: [Plane<f32>; 2],
    belief: Plane<f32>,
    spare: Plane<f32>,
    /// 255 on objects, and the same with a rim round them.
    mask: Plane<u8>,
    near: Plane<u8>,
    scratch: Plane<u8>,
    /// How far each cell is from the plate, and the most of that within two cells.
    contrasts: [Plane<u8>; 2],
    blobs: Blobs,
    cast: Cast,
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

/// The first belief: the evidence, and a little more where the last frame's mask had an object.
#[inline(always)]
fn persist(evidence: &[f32], last_mask: &[u8], belief: &mut [f32]) {
    for ((belief, evidence), &before) in belief.iter_mut().zip(evidence).zip(last_mask) {
        *belief = evidence + if before != 0 { PERSISTENCE } else { 0.0 };
    }
}

/// Links each cell to the one `offset` after it: by 1 where their residuals agree, and by less across an edge.
#[inline(always)]
fn likeness([y, u, v]: &[Plane<u8>; 3], offset: usize, links: &mut [f32]) {
    let (y, u, v) = (y.all(), u.all(), v.all());
    let count = y.len() - offset;
    let own = [&y[..count], &u[..count], &v[..count]];
    let next = [&y[offset..][..count], &u[offset..][..count], &v[offset..][..count]];
    let links = &mut links[..count];
    for cell in 0..count {
        let apart = |plane: usize| abs_diff(own[plane][cell], next[plane][cell]);
        let edge = f32::from(apart(0).saturating_add(apart(1)).saturating_add(apart(2))) * (1.0 / EDGE);
        links[cell] = 1.0 / (1.0 + edge * edge);
    }
}

/// Makes links over twice `offset`, each the product of the two that it spans.
#[inline(always)]
fn lengthen(links: &[f32], offset: usize, longer: &mut [f32]) {
    let joined = links.len().saturating_sub(offset);
    let pairs = links.iter().zip(&links[links.len() - joined..]);
    for (longer, (first, second)) in longer.iter_mut().zip(pairs) {
        *longer = first * second;
    }
    longer[joined..].fill(0.0);
}

/// Clears the cells that are not `inner`, and far fainter than the most contrast nearby.
#[inline(always)]
fn drop_rim(inner: &[u8], contrast: &[u8], nearby: &[u8], mask: &mut [u8]) {
    for ((cell, &inner), (&own, &most)) in mask.iter_mut().zip(inner).zip(contrast.iter().zip(nearby)) {
        let is_distinct = own >= most.saturating_sub(RIM_FROM) / RIM_RATIO;
        *cell &= inner | (u8::MAX * u8::from(is_distinct));
    }
}

/// The rows of the gap above an object's cell, if it looks like a body under a head. Else no rows.
fn body_above(mask: &Plane<u8>, evidence: &Plane<f32>, x: usize, y: usize) -> Range<usize> {
    let (mut sum, mut top) = (0.0, y);
    while top > y.saturating_sub(BODY_HEIGHT) && mask.at(x, top - 1) == 0 && sum > BODY_GIVEN_UP {
        top -= 1;
        sum += evidence.at(x, top).min(0.0) - IN_BODY;
    }
    let has_head = y - top > LEAST_GAP && top > 0 && mask.at(x, top - 1) != 0;
    // The shade between a hand and a foot has a leg beside it all the way.
    let beside = x.saturating_sub(BODY_HALF_WIDTH)..(x + BODY_HALF_WIDTH).min(mask.size().width);
    let alone = |y: &usize| mask.row(*y)[beside.clone()].iter().all(|&cell| cell == 0);
    let is_body = has_head && sum > 0.0 && (top..y).filter(alone).count() as f32 > ALONE * (y - top) as f32;
    if is_body { top..y } else { y..y }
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
            contrasts: [bytes(), bytes()],
            blobs: Blobs::default(),
            cast: Cast::default(),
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
            for (links, offset) in self.links.iter_mut().zip([1, stride]) {
                likeness(residual, offset, links.all_mut());
            }
        }
        self.links[0].all_mut().chunks_exact_mut(stride).for_each(|row| row[size.width - 1..].fill(0.0));
        self.links[1].all_mut()[(size.height - 1) * stride..].fill(0.0);
    }

    /// An edge-aware wavelet: steps of one cell and then of two, each linked only if all cells between are.
    fn smooth(&mut self) {
        let stride = self.mask.stride();
        simd! {
            for level in 0..LEVELS {
                for (links, offset) in self.links.iter_mut().zip([1 << level, stride << level]) {
                    spread(self.belief.all(), links.all(), offset, self.spare.all_mut());
                    std::mem::swap(&mut self.belief, &mut self.spare);
                    if level + 1 < LEVELS {
                        lengthen(links.all(), offset, self.spare.all_mut());
                        std::mem::swap(links, &mut self.spare);
                    }
                }
            }
        }
    }

    /// Turns the evidence of the frame last weighed into the mask.
    pub fn shape(&mut self, frame: &Small, background: &Background) {
        simd! {
            persist(background.evidence().all(), self.mask.all(), self.belief.all_mut());
        }
        self.link(background.residual());
        self.smooth();
        simd! {
            for (cell, &belief) in self.mask.all_mut().iter_mut().zip(self.belief.all()) {
                *cell = if belief > 0.0 { 255 } else { 0 };
            }
        }
        let expected = background.expected();
        let is_lamplit = glow::is_lamplit(&frame.0[0], &expected.0[0]);
        let cast = if is_lamplit { Vec::new() } else { self.cast.find(&self.mask, &mut self.blobs, frame, expected) };
        for &(x, y) in &cast {
            (self.mask.row_mut(y)[x], self.belief.row_mut(y)[x]) = (0, BARE);
        }
        for blob in self.blobs.find(&self.mask, 255) {
            if blobs::sum(blob, &self.belief) < LEAST_BLOB + LEAST_MEAN * blobs::area(blob) as f32 {
                blobs::paint(blob, &mut self.mask, 0);
            }
        }
        self.close();
        // In fog a thing's own tones are as faint as a rim, and a queue would pass for heads over legs.
        if !background.is_foggy() {
            self.peel(background.residual());
            self.bridge(background.evidence());
        }
        self.fill_holes();
        // Hard shadows and light stay in `near`, or they would be learnt as street and hide what looks like them.
        grid::dilate(&self.mask, &mut self.scratch);
        cast.into_iter().for_each(|(x, y)| self.scratch.row_mut(y)[x] = 255);
        grid::dilate(&self.scratch, &mut self.near);
        if background.is_foggy() {
            // Judging cells with their neighbours has grown each thing by one.
            grid::erode(&self.mask, &mut self.scratch);
            std::mem::swap(&mut self.mask, &mut self.scratch);
        }
        if is_lamplit {
            glow::remove(&mut self.mask, frame, expected, &mut self.scratch);
        }
    }

    /// Takes off the faint rim that blur, ringing and coarse colour leave round a distinct object.
    fn peel(&mut self, residual: &[Plane<u8>; 3]) {
        let [contrast, nearby] = &mut self.contrasts;
        simd! {
            matte::contrast(residual, self.mask.all(), contrast.all_mut());
        }
        grid::dilate(contrast, &mut self.scratch);
        grid::dilate(&self.scratch, nearby);
        for _ in 0..RIM {
            grid::erode(&self.mask, &mut self.scratch);
            simd! { drop_rim(self.scratch.all(), contrast.all(), nearby.all(), self.mask.all_mut()) }
        }
    }

    /// People stand upright, so what lies between a head and legs is a body, unless it plainly shows the street.
    fn bridge(&mut self, evidence: &Plane<f32>) {
        let (Size { width, height }, mask) = (self.mask.size(), &self.mask);
        let mut bridged: Vec<(usize, usize)> = Vec::new();
        for y in 1..height {
            let (row, above) = (mask.row(y), mask.row(y - 1));
            let mut x = blobs::skip(row, 0, 0);
            while x < width {
                let end = blobs::skip(row, x, 255);
                for x in (x..end).filter(|&x| above[x] == 0) {
                    bridged.extend(body_above(mask, evidence, x, y).map(|y| (x, y)));
                }
                x = blobs::skip(row, end, 0);
            }
        }
        // A body is wider than its head.
        for (x, y) in bridged {
            let weak = |x: &usize| evidence.at(*x, y) > IN_SHOULDER;
            let left = (0..x).rev().take(SHOULDER).take_while(weak).count();
            let right = (x + 1..width).take(SHOULDER).take_while(weak).count();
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
            let inputs = self.near.all().iter().zip(self.belief.all());
            for (cell, (closed, &belief)) in self.mask.all_mut().iter_mut().zip(inputs) {
                *cell |= closed & if belief > IN_GAP { 255 } else { 0 };
            }
        }
    }

    /// Fills what an object encloses, if it is small or does not plainly show the street.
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
