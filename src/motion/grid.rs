//! The model's small grid: reducing frames to it, and the few filters that run on it.

use crate::picture::simd::simd;
use crate::picture::{Format, Frame, Plane, RUN, Rect, Size, widen};
use bytemuck::Pod;

/// The step that stands for nothing: grey in U and V, and no difference in a residual.
pub(super) const NEUTRAL: u8 = 128;
/// Cells along the picture's shorter side, about. A distant person still has a few, and a frame costs little.
const SHORT_SIDE: f32 = 270.0;

/// Y, U and V, all on the model's grid.
#[derive(Clone)]
pub(super) struct Small(pub [Plane<f32>; 3]);

impl Small {
    pub fn new(size: Size) -> Self {
        Self([(); 3].map(|()| Plane::new(size)))
    }

    pub fn size(&self) -> Size {
        self.0[0].size()
    }

    /// Spelt out, since `map` on an array is not inlined.
    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> [f32; 3] {
        [self.0[0].at(x, y), self.0[1].at(x, y), self.0[2].at(x, y)]
    }

    #[inline(always)]
    pub fn run(&self, run: usize) -> [&[f32; RUN]; 3] {
        [&self.0[0].runs()[run], &self.0[1].runs()[run], &self.0[2].runs()[run]]
    }
}

pub(super) struct Reducer {
    factor: usize,
    size: Size,
    sums: Vec<u16>,
    /// Colour at half the grid's size, where an odd factor does not divide the subsampled planes.
    coarse: Plane<f32>,
}

impl Reducer {
    /// The factor follows the whole picture, so that things have the same size whatever the region.
    pub fn new(format: Format, region: Size) -> Self {
        let factor = ((format.size.width.min(format.size.height) as f32 / SHORT_SIDE).round() as usize).max(1);
        let size = region.reduced(factor);
        let coarse = Plane::new(Rect::whole(size).subsampled(format.chroma.shift(1)).size());
        Self { factor, size, sums: Vec::new(), coarse }
    }

    pub fn factor(&self) -> usize {
        self.factor
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Makes each cell the mean of its block of the region.
    pub fn reduce(&mut self, frame: &Frame, region: Rect, small: &mut Small) {
        let factor = self.factor;
        for (index, (plane, out)) in frame.planes.iter().zip(&mut small.0).enumerate() {
            let (across, down) = frame.format.chroma.shift(index);
            let region = region.subsampled((across, down));
            if factor.is_multiple_of(2) || across == 0 {
                plane.reduce(region, (factor >> across, factor >> down), &mut self.sums, out);
                continue;
            }
            plane.reduce(region, (factor, factor), &mut self.sums, &mut self.coarse);
            let stride = out.stride();
            simd! {
                for (y, row) in out.all_mut().chunks_exact_mut(stride).enumerate() {
                    widen(self.coarse.row(y >> down), across, row);
                }
            }
        }
    }
}

/// Applies a three-tap filter down and then across, repeating the border.
#[inline(always)]
pub(super) fn filter<T: Pod>(source: &Plane<T>, out: &mut Plane<T>, taps: impl Fn(T, T, T) -> T) {
    let Size { width, height } = source.size();
    let mut line = vec![T::zeroed(); width + 2];
    for y in 0..height {
        let (above, below) = (source.row(y.saturating_sub(1)), source.row((y + 1).min(height - 1)));
        for (((out, &a), &b), &c) in line[1..].iter_mut().zip(above).zip(source.row(y)).zip(below) {
            *out = taps(a, b, c);
        }
        (line[0], line[width + 1]) = (line[1], line[width]);
        for (((out, &a), &b), &c) in out.row_mut(y).iter_mut().zip(&line).zip(&line[1..]).zip(&line[2..]) {
            *out = taps(a, b, c);
        }
    }
}

/// The blur of weights 1, 2, 1.
#[inline(always)]
pub(super) fn binomial(before: u8, own: u8, after: u8) -> u8 {
    ((u16::from(before) + 2 * u16::from(own) + u16::from(after)) / 4) as u8
}

/// The mean of three by three cells.
pub(super) fn blur(source: &Plane<f32>, out: &mut Plane<f32>) {
    simd! { filter(source, out, |a, b, c| (a + b + c) * (1.0 / 3.0)) }
}

/// The greatest of three by three cells.
pub(super) fn dilate(source: &Plane<u8>, out: &mut Plane<u8>) {
    simd! { filter(source, out, |a, b, c| a.max(b).max(c)) }
}

/// The greatest value within `REACH` cells to either side.
pub(super) fn widest<const REACH: usize>(source: &Plane<u8>, out: &mut Plane<u8>) {
    simd! {
        let windows = source.all().windows(2 * REACH + 1);
        for (out, cells) in out.all_mut()[REACH..].iter_mut().zip(windows) {
            *out = (0..=2 * REACH).fold(0, |most, index| cells[index].max(most));
        }
    }
}

/// The least of three by three cells.
pub(super) fn erode(source: &Plane<u8>, out: &mut Plane<u8>) {
    simd! { filter(source, out, |a, b, c| a.min(b).min(c)) }
}

/// Bilinear sample, repeating the border.
#[inline(always)]
pub(super) fn sample(plane: &Plane<f32>, at: glam::Vec2) -> f32 {
    let at = at.max(glam::Vec2::ZERO);
    let (x, y) = (at.x as usize, at.y as usize);
    let along = |y: usize| plane.at(x, y) + (plane.at(x + 1, y) - plane.at(x, y)) * (at.x - x as f32);
    along(y) + (along(y + 1) - along(y)) * (at.y - y as f32)
}

pub(super) fn median(values: &mut [f32]) -> f32 {
    *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}
