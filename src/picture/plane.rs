//! One channel of a picture.

use super::simd::simd;
use super::{Rect, Size};
use bytemuck::{Pod, Zeroable};
use std::marker::PhantomData;

/// Samples in a run. Rows are padded to whole runs, and a run of bytes fills one AVX2 register.
pub(crate) const RUN: usize = 32;
/// Blocks after the last row, since FFmpeg reads a little past it.
const SPARE_BLOCKS: usize = 2;

/// Rows start on these, as FFmpeg's own SIMD code expects.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Aligned([u8; 32]);

/// A grid of samples with padded rows. Planes of one size have the same stride, whatever their type.
#[derive(Clone, Default)]
pub struct Plane<T> {
    size: Size,
    stride: usize,
    store: Vec<Aligned>,
    sample: PhantomData<T>,
}

impl<T: Pod> Plane<T> {
    /// A plane of zeros.
    pub fn new(size: Size) -> Self {
        let stride = size.width.next_multiple_of(RUN);
        let blocks = stride * size.height * size_of::<T>() / size_of::<Aligned>() + SPARE_BLOCKS;
        Self { size, stride, store: vec![Aligned([0; 32]); blocks], sample: PhantomData }
    }

    /// A plane whose sample at (x, y) is `sample(x, y)`.
    pub fn from_fn(size: Size, mut sample: impl FnMut(usize, usize) -> T) -> Self {
        let mut plane = Self::new(size);
        for y in 0..size.height {
            plane.row_mut(y).iter_mut().enumerate().for_each(|(x, out)| *out = sample(x, y));
        }
        plane
    }

    /// Its size, without padding.
    #[inline(always)]
    pub fn size(&self) -> Size {
        self.size
    }

    /// One row, without padding.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        &self.all()[y * self.stride..][..self.size.width]
    }

    /// One row to change.
    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        let (stride, width) = (self.stride, self.size.width);
        &mut self.all_mut()[y * stride..][..width]
    }

    /// The sample at (x, y), or the nearest one inside the plane.
    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> T {
        self.all()[y.min(self.size.height - 1) * self.stride + x.min(self.size.width - 1)]
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    /// Every row with its padding, for work that treats all samples alike.
    #[inline(always)]
    pub(crate) fn all(&self) -> &[T] {
        &bytemuck::cast_slice(&self.store)[..self.stride * self.size.height]
    }

    #[inline(always)]
    pub(crate) fn all_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.store)[..self.stride * self.size.height]
    }

    /// All samples in runs. A kernel that works on copies of these vectorises however many planes it reads.
    #[inline(always)]
    pub(crate) fn runs(&self) -> &[[T; RUN]] {
        self.all().as_chunks().0
    }

    #[inline(always)]
    pub(crate) fn runs_mut(&mut self) -> &mut [[T; RUN]] {
        self.all_mut().as_chunks_mut().0
    }

    /// Fills the plane from rows that start `stride` samples apart.
    pub(crate) fn copy_rows(&mut self, samples: &[T], stride: usize) {
        let width = self.size.width;
        for y in 0..self.size.height {
            self.row_mut(y).copy_from_slice(&samples[y * stride..][..width]);
        }
    }

    pub(crate) fn crop(&self, rect: Rect) -> Self {
        let mut part = Self::new(rect.size());
        part.copy_rows(&self.all()[rect.top * self.stride + rect.left..], self.stride);
        part
    }
}

impl Plane<u8> {
    /// Up to two runs of samples from (x, y) on. The spare blocks let it read past the end of the last row.
    #[inline(always)]
    pub(crate) fn bytes_from<const COUNT: usize>(&self, x: usize, y: usize) -> [u8; COUNT] {
        let store: &[u8] = bytemuck::cast_slice(&self.store);
        let mut bytes = [0; COUNT];
        bytes.copy_from_slice(&store[y * self.stride + x..][..COUNT]);
        bytes
    }

    /// Linear sample along one row; 0 is the centre of the first pixel.
    #[inline(always)]
    pub(crate) fn sample_row(&self, x: f32, y: usize) -> f32 {
        let (x, left) = (x.max(0.0), x as u32);
        let (a, b) = (f32::from(self.at(left as usize, y)), f32::from(self.at(left as usize + 1, y)));
        a + (b - a) * (x - left as f32)
    }

    /// Bilinear sample.
    #[inline]
    pub(crate) fn sample(&self, x: f32, y: f32) -> f32 {
        let (y, top) = (y.max(0.0), y as usize);
        self.sample_row(x, top) + (self.sample_row(x, top + 1) - self.sample_row(x, top)) * (y - top as f32)
    }

    /// Writes the means of blocks of `across` by `down` samples of `rect` into `out`. `sums` is scratch.
    ///
    /// The rows of a block are summed first and its columns then. Past `rect`, the last row and column repeat.
    pub(crate) fn reduce(&self, rect: Rect, (across, down): (usize, usize), sums: &mut Vec<u16>, out: &mut Plane<f32>) {
        let (width, weight) = (rect.size().width, 1.0 / (across * down) as f32);
        sums.resize(width.max(out.size.width * across), 0);
        simd! {
            for y in 0..out.size.height {
                sums.fill(0);
                for line in 0..down {
                    let source_y = (rect.top + y * down + line).min(rect.bottom - 1);
                    add_row(&self.row(source_y)[rect.columns()], sums);
                }
                let last = sums[width - 1];
                sums[width..].fill(last);
                gather(sums, across, weight, out.row_mut(y));
            }
        }
    }
}

#[inline(always)]
fn add_row(row: &[u8], sums: &mut [u16]) {
    for (sum, &sample) in sums.iter_mut().zip(row) {
        *sum += u16::from(sample);
    }
}

/// Writes the total of each `across` sums, times `weight`. Only a width known to the compiler vectorises, so the
/// usual ones are spelt out.
#[inline(always)]
fn gather(sums: &[u16], across: usize, weight: f32, out: &mut [f32]) {
    match across {
        1 => gather_fixed::<1>(sums, weight, out),
        2 => gather_fixed::<2>(sums, weight, out),
        3 => gather_fixed::<3>(sums, weight, out),
        4 => gather_fixed::<4>(sums, weight, out),
        8 => gather_fixed::<8>(sums, weight, out),
        _ => {
            for (out, block) in out.iter_mut().zip(sums.chunks_exact(across)) {
                *out = total(block) * weight;
            }
        }
    }
}

#[inline(always)]
fn gather_fixed<const ACROSS: usize>(sums: &[u16], weight: f32, out: &mut [f32]) {
    for (out, block) in out.iter_mut().zip(sums.as_chunks::<ACROSS>().0) {
        *out = total(block) * weight;
    }
}

#[inline(always)]
fn total(block: &[u16]) -> f32 {
    block.iter().map(|&sum| i32::from(sum)).sum::<i32>() as f32
}
