//! From evidence to whole objects: smoothing within the picture's edges, then closing, and blob by blob.

use super::background::Background;
use super::blobs::{self, Blobs};
use super::grid;
use crate::picture::simd::simd;
use crate::picture::{Plane, Size};

pub(super) struct Shaper {
    /// How alike each cell is to the next across, and to the next down.
    links: [Plane<f32>; 2],
    longer: Plane<f32>,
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
            longer: floats(),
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
            let (k, floor) = (1.0 / p!("link", 20.0), p!("lfloor", 0.0));
            for (links, offset) in self.links.iter_mut().zip([1, stride]) {
                let count = y.len() - offset;
                let (out, next) = (&mut links.all_mut()[..count], [&y[offset..][..count], &u[offset..][..count], &v[offset..][..count]]);
                let own = [&y[..count], &u[..count], &v[..count]];
                for cell in 0..count {
                    let apart = |plane: usize| own[plane][cell].abs_diff(next[plane][cell]);
                    let edge = f32::from(apart(0).saturating_add(apart(1)).saturating_add(apart(2))) * k;
                    out[cell] = floor + (1.0 - floor) / (1.0 + edge * edge);
                }
            }
        }
        self.links[0].all_mut().chunks_exact_mut(stride).for_each(|row| row[size.width - 1..].fill(0.0));
        self.links[1].all_mut()[(size.height - 1) * stride..].fill(0.0);
    }

    /// An edge-aware wavelet: steps of one, two and four cells, each linked only if all cells between are.
    fn smooth(&mut self) {
        let stride = self.mask.stride();
        let levels = p!("levels", 2.0) as usize;
        simd! {
            for level in 0..levels {
                for (links, offset) in self.links.iter_mut().zip([1 << level, stride << level]) {
                    spread(self.belief.all(), links.all(), offset, self.spare.all_mut());
                    std::mem::swap(&mut self.belief, &mut self.spare);
                    if level + 1 < levels {
                        let (own, longer) = (links.all(), self.longer.all_mut());
                        let joined = own.len().saturating_sub(offset);
                        longer.iter_mut().zip(own).zip(&own[own.len() - joined..]).for_each(|((longer, a), b)| *longer = a * b);
                        longer[joined..].fill(0.0);
                        std::mem::swap(links, &mut self.longer);
                    }
                }
            }
        }
    }

    pub fn shape(&mut self, background: &Background) {
        simd! {
            let prior = p!("prior", 0.2);
            for ((belief, evidence), &before) in self.belief.all_mut().iter_mut().zip(background.evidence().all()).zip(self.mask.all()) {
                *belief = evidence + if before != 0 { prior } else { 0.0 };
            }
        }
        self.link(background.residual());
        self.smooth();
        simd! {
            self.mask.all_mut().iter_mut().zip(self.belief.all()).for_each(|(cell, &belief)| *cell = if belief > 0.0 { 255 } else { 0 });
        }
        let (least, mean) = (p!("least", 12.0), p!("mean", 0.3));
        for blob in self.blobs.find(&self.mask, 255) {
            if blobs::sum(blob, &self.belief) < least + mean * blobs::area(blob) as f32 {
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
        let (Size { width, height }, doubt) = (self.mask.size(), p!("bd", -0.5));
        let mut bridged: Vec<(usize, usize)> = Vec::new();
        for y in 1..height {
            let (row, above, mut x) = (self.mask.row(y), self.mask.row(y - 1), 0);
            while {
                x = blobs::skip(row, x, 0);
                x < width
            } {
                let (mut sum, mut top) = (0.0, y);
                while above[x] == 0
                    && top > y.saturating_sub(p!("bl", 36.0) as usize)
                    && self.mask.at(x, top - 1) == 0
                    && sum > -1.5
                {
                    top -= 1;
                    sum += evidence.at(x, top).min(0.0) - doubt;
                }
                if y - top > 3 && top > 0 && self.mask.at(x, top - 1) != 0 && sum > 0.0 {
                    bridged.extend((top..y).map(|y| (x, y)));
                }
                x += 1;
            }
        }
        // A body is wider than its head.
        for (x, y) in bridged {
            let (belief, row) = (evidence.row(y), self.mask.row_mut(y));
            let weak = |x: &usize| belief[*x] > doubt;
            let reach = p!("bw", 4.0) as usize;
            let (left, right) = (
                (x.saturating_sub(reach)..x).rev().take_while(weak).count(),
                (x + 1..width).take(reach).take_while(weak).count(),
            );
            row[x - left..=x + right].fill(255);
        }
    }

    /// Closes narrow gaps, unless they plainly show the street.
    fn close(&mut self) {
        grid::dilate(&self.mask, &mut self.scratch);
        for _ in 1..p!("close", 2.0) as usize {
            grid::dilate(&self.scratch, &mut self.near);
            std::mem::swap(&mut self.scratch, &mut self.near);
        }
        for _ in 0..p!("close", 2.0) as usize {
            grid::erode(&self.scratch, &mut self.near);
            std::mem::swap(&mut self.scratch, &mut self.near);
        }
        simd! {
            let doubt = p!("doubt", -0.45);
            for ((cell, closed), &belief) in self.mask.all_mut().iter_mut().zip(self.scratch.all()).zip(self.belief.all()) {
                *cell |= closed & if belief > doubt { 255 } else { 0 };
            }
        }
    }

    fn fill_holes(&mut self) {
        let size = self.mask.size();
        let (small, doubt) = (p!("hole", 20.0) as usize, p!("hdoubt", -0.8));
        for hole in self.blobs.find(&self.mask, 0) {
            let open = |run: &blobs::Run| {
                run.row == 0 || run.row == size.height - 1 || run.columns.start == 0 || run.columns.end == size.width
            };
            if hole.iter().any(open) {
                continue;
            }
            let area = blobs::area(hole);
            if area <= small || blobs::sum(hole, &self.belief) > doubt * area as f32 {
                blobs::paint(hole, &mut self.mask, 255);
            }
        }
    }
}
