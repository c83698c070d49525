//! Overlays that were built for other views, brought into that of a frame.

use super::blend::{Overlay, grid_of};
use crate::picture::simd::{high, simd};
use crate::picture::{Format, MESH, Plane, RUN, Rect, Size, Warp};
use glam::Vec2;

/// An overlay, the warp from a frame's pixels to those of its picture, and how much of it shows, from 0 to 1.
pub(crate) type Share<'a> = (&'a Overlay, &'a Warp, f32);

/// Adds a share of some values, in 32767ths.
#[inline(always)]
fn add(sums: &mut [i16; RUN], values: &[i16; RUN], share: i16) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        let half = high(value, share);
        *sum = sum.saturating_add(half).saturating_add(half);
    }
}

impl Overlay {
    /// One that has room for all of a frame, to be filled by [`Self::gather`].
    pub(crate) fn over(format: Format) -> Self {
        Self::new(format, Rect::whole(format.size))
    }

    /// Becomes the sum of some overlays. An overlay is linear, so that of two is a cross-fade with no dip.
    pub(crate) fn gather(&mut self, shares: &[Share]) {
        self.is_glass = shares.iter().any(|(overlay, ..)| overlay.is_glass);
        let warps: Vec<Warp> = shares.iter().map(|(overlay, warp, _)| warp.within(overlay.region)).collect();
        let reached: Vec<Plane<u8>> = shares.iter().zip(&warps).map(|(share, warp)| share.0.reached(warp)).collect();
        for grid in 0..2 {
            let (shift, size) = (self.format.chroma.shift(grid), self.cover[grid].size());
            let (mut blocks, band) = (Vec::new(), MESH >> shift.1);
            for top in (0..size.height).step_by(band) {
                let is_used = |left: &usize| {
                    let cell = |reached: &Plane<u8>, x: usize| reached.at((x << shift.0) / MESH, top / band);
                    reached.iter().any(|reached| cell(reached, *left) | cell(reached, left + RUN - 1) != 0)
                };
                let lefts: Vec<usize> = (0..size.width).step_by(RUN).filter(is_used).collect();
                simd! {
                    for y in top..(top + band).min(size.height) {
                        for &left in &lefts {
                            let mut sums = [[0; RUN]; 3];
                            for (&(overlay, _, share), warp) in shares.iter().zip(&warps) {
                                overlay.add_run(grid, warp, (left, y), share, &mut sums);
                            }
                            self.set_run(grid, (left, y), sums);
                            blocks.push((y, left..(left + RUN).min(size.width)));
                        }
                    }
                }
            }
            self.spans[grid] = super::blend::joined(blocks);
        }
    }

    /// Adds its cover and its offsets on one grid, for a run of a frame.
    #[inline(always)]
    fn add_run(&self, grid: usize, warp: &Warp, (x, y): (usize, usize), share: f32, sums: &mut [[i16; RUN]; 3]) {
        let taps = warp.taps(self.cover[grid].size(), self.format.chroma.shift(grid), x, y);
        let whole = (share * f32::from(i16::MAX)) as i16;
        let [cover, first, second] = sums;
        add(cover, &taps.over(&self.cover[grid], [0; RUN]), whole);
        add(first, &taps.over(&self.offset[grid], [0; RUN]), whole);
        if grid == 1 {
            add(second, &taps.over(&self.offset[2], [0; RUN]), whole);
        }
    }

    #[inline(always)]
    fn set_run(&mut self, grid: usize, (x, y): (usize, usize), [cover, offsets @ ..]: [[i16; RUN]; 3]) {
        let run = (y * self.cover[grid].stride() + x) / RUN;
        self.cover[grid].runs_mut()[run] = cover;
        for index in (0..3).filter(|&index| grid_of(index) == grid) {
            self.offset[index].runs_mut()[run] = offsets[index - grid];
        }
    }

    /// Not zero for each cell of a warp's mesh that reads any of its spans.
    fn reached(&self, warp: &Warp) -> Plane<u8> {
        /// Rows in a band of the overlay. Its spans are whole blocks across.
        const BAND: usize = 8;
        let size = self.region.size();
        let mut used = Plane::<u8>::new(Size::new(size.width.div_ceil(RUN), size.height.div_ceil(BAND)));
        for (y, span) in &self.spans[0] {
            used.row_mut(y / BAND)[span.start / RUN..span.end.div_ceil(RUN)].fill(1);
        }
        let (unit, last) = (Vec2::new(RUN as f32, BAND as f32), used.size());
        Plane::from_fn(warp.size().reduced(MESH), |column, row| {
            let (low, high) = warp.reach(column, row);
            let [low, high] =
                [(low - 1.0) / unit, (high + 1.0) / unit + 1.0].map(|at| at.to_array().map(|it| it as usize));
            let columns = low[0].min(last.width)..high[0].min(last.width);
            u8::from((low[1]..high[1].min(last.height)).any(|y| used.row(y)[columns.clone()].contains(&1)))
        })
    }
}
