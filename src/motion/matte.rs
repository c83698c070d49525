//! The soft matte at full size.
//!
//! Inside an object it is 1. In a band round the mask's outline, a pixel's share of the object is how far it
//! has moved from the plate, over how far the object beside it has. So the matte follows the real outline.
//! This is difference matting, except that the mask takes over where an object looks like the street.

use super::grid::{self, NEUTRAL};
use crate::picture::simd::{abs_diff, byte, clamp, max, min, simd};
use crate::picture::{Frame, Plane, Rect, Size};
use crossbeam_channel::{Receiver, Sender};
use glam::Vec2;
use std::sync::Arc;

/// The moving objects of one frame.
#[derive(Clone)]
pub(crate) struct Matte {
    /// The part of the picture that it and its plate cover.
    pub region: Rect,
    /// 255 on an object.
    pub alpha: Plane<u8>,
    pub plate: Arc<Frame>,
    pool: Sender<Plane<u8>>,
}

impl Drop for Matte {
    fn drop(&mut self) {
        self.pool.try_send(std::mem::take(&mut self.alpha)).ok();
    }
}

pub(super) struct Refiner {
    size: Size,
    factor: usize,
    /// The mask, blurred: 255 well inside and 0 well outside.
    inside: Plane<u8>,
    /// How far the objects are from the plate, and the most of that nearby.
    contrast: Plane<u8>,
    nearby: Plane<u8>,
    columns: Vec<Column>,
    pool: (Sender<Plane<u8>>, Receiver<Plane<u8>>),
}

/// Where a column of pixels lies on the grid.
struct Column {
    cell: usize,
    /// The cells whose middles it lies between, and its share of the way to the second.
    between: [usize; 2],
    part: f32,
}

/// Steps of difference from the plate that are only noise.
const NOISE: f32 = 4.0;
/// Steps by which an object must differ from the street before colour has a say in its outline.
const LEAST_CONTRAST: f32 = 12.0;
/// Further steps over which colour takes over from the mask.
const CONTRAST_RAMP: f32 = 16.0;
/// Times steeper than the blurred mask that its own outline is, which keeps that to the band's middle third.
const MASK_SLOPE: f32 = 3.0;
/// The blurred mask, out of 1, from which a pixel turns solid whatever its colour, so that objects have no holes.
const SOLID_FROM: f32 = 0.75;
/// Pixels of an outline that are worked on at once, which fill one AVX2 register of floats.
const LANES: usize = 8;
/// Mattes kept for reuse, for the frames on their way through the pipeline.
const POOLED: usize = 8;

impl Refiner {
    pub fn new(size: Size, factor: usize) -> Self {
        let cells = || Plane::new(size.reduced(factor));
        let last = size.reduced(factor).width - 1;
        let column = |x: usize| {
            let place = ((x as f32 + 0.5) / factor as f32 - 0.5).max(0.0);
            let left = place as usize;
            Column { cell: x / factor, between: [left, (left + 1).min(last)], part: place.fract() }
        };
        Self {
            size,
            factor,
            columns: (0..size.width).map(column).collect(),
            inside: cells(),
            contrast: cells(),
            nearby: cells(),
            pool: crossbeam_channel::bounded(POOLED),
        }
    }

    pub fn empty(&mut self, region: Rect, plate: Arc<Frame>) -> Matte {
        let mut alpha = self.pool.1.try_recv().unwrap_or_else(|_| Plane::new(self.size));
        alpha.all_mut().fill(0);
        Matte { region, alpha, plate, pool: self.pool.0.clone() }
    }

    /// `mask` and `residual` are steadied; `shift` is where the frame lies against them, in pixels.
    pub fn refine(
        &mut self,
        frame: &Frame,
        region: Rect,
        shift: Vec2,
        mask: &Plane<u8>,
        (residual, stretch): (&[Plane<u8>; 3], f32),
        plate: Arc<Frame>,
    ) -> Matte {
        let mut matte = self.empty(region, plate.clone());
        let alpha = &mut matte.alpha;
        simd! {
            grid::filter(mask, &mut self.inside, grid::binomial);
            contrast(residual, mask.all(), self.contrast.all_mut());
        }
        grid::dilate(&self.contrast, &mut self.nearby);
        let shift = shift.round().as_ivec2();
        for row in 0..self.inside.size().height {
            let (line, mut left) = (self.inside.row(row), 0);
            loop {
                left = super::blobs::skip(line, left, 0);
                // The next stretch of cells that is all inside an object, or all on an outline.
                let Some(run) = line[left..].chunk_by(|&a, &b| b != 0 && (a == 255) == (b == 255)).next() else {
                    break;
                };
                let block = |x: usize| Rect::block(x, row, self.factor, self.size);
                let cells = block(left).union(block(left + run.len() - 1));
                left += run.len();
                // The same pixels in the frame, and in the plate again, cut to what both hold.
                let moved = |rect: Rect, by: glam::IVec2| Rect {
                    left: rect.left.saturating_add_signed(by.x as isize).min(self.size.width),
                    right: rect.right.saturating_add_signed(by.x as isize).min(self.size.width),
                    top: rect.top.saturating_add_signed(by.y as isize).min(self.size.height),
                    bottom: rect.bottom.saturating_add_signed(by.y as isize).min(self.size.height),
                };
                let target = moved(cells, shift);
                match run[0] {
                    _ if target.size().area() == 0 => {}
                    255 => target.rows().for_each(|y| alpha.row_mut(y)[target.columns()].fill(255)),
                    _ => simd! {
                        for left in target.columns().step_by(LANES) {
                            let piece = Rect { left, right: target.right.min(left + LANES), ..target };
                            self.outline((frame, region), (&plate, moved(piece, -shift)), (piece, alpha), stretch);
                        }
                    },
                }
            }
        }
        matte
    }

    /// Fills `target`, a piece of one row of cells on an outline, at most `LANES` wide. `source` is the same place in
    /// the plate.
    #[inline(always)]
    fn outline(
        &self,
        (frame, region): (&Frame, Rect),
        (plate, source): (&Frame, Rect),
        (target, alpha): (Rect, &mut Plane<u8>),
        stretch: f32,
    ) {
        let on_grid = |pixel: usize| (pixel as f32 + 0.5) / self.factor as f32 - 0.5;
        let (row, width) = (source.top / self.factor, target.size().width);
        // The grid's values along the rows above, here and below, for each column of pixels.
        let (mut inside, mut contrast) = ([[0.0; LANES]; 3], [0.0; LANES]);
        let last_row = self.inside.size().height - 1;
        let rows = [row.saturating_sub(1), row, row + 1].map(|y| self.inside.row(y.min(last_row)));
        let nearby = self.nearby.row(row.min(last_row));
        for (lane, column) in self.columns[source.columns()].iter().enumerate().take(LANES) {
            for (line, row) in inside.iter_mut().zip(rows) {
                let [left, right] = column.between.map(|cell| f32::from(row[cell]));
                line[lane] = (left + (right - left) * column.part) / 255.0;
            }
            contrast[lane] = f32::from(nearby[column.cell]);
        }
        let weight = contrast.map(|contrast| 1.0 / max(contrast - NOISE, 1.0));
        let trust = contrast.map(|contrast| clamp((contrast - LEAST_CONTRAST) / CONTRAST_RAMP, 0.0, 1.0));
        for (y, plate_y) in target.rows().zip(source.rows()) {
            let seen = samples(frame, region.left + target.left, region.top + y);
            let street = samples(plate, source.left, plate_y);
            let lean = on_grid(plate_y) - row as f32;
            let (own, other) = (inside[1], inside[if lean < 0.0 { 0 } else { 2 }]);
            let mut opacities = [0; LANES];
            for lane in 0..LANES {
                let apart = |plane: usize| u16::from(abs_diff(seen[plane][lane], street[plane][lane]));
                let moved = f32::from(apart(0) + apart(1) + apart(2));
                let inside = own[lane] + (other[lane] - own[lane]) * lean.abs();
                opacities[lane] = opacity(inside, moved * stretch, (weight[lane], trust[lane]));
            }
            alpha.row_mut(y)[target.columns()].copy_from_slice(&opacities[..width]);
        }
    }
}

/// Y, U and V of the pixels from (x, y) on. Those past the end of the row mean nothing.
#[inline(always)]
fn samples(frame: &Frame, x: usize, y: usize) -> [[u8; LANES]; 3] {
    let mut planes = [[0; LANES]; 3];
    for (index, (out, plane)) in planes.iter_mut().zip(&frame.planes).enumerate() {
        let (across, down) = frame.format.chroma.shift(index);
        let own: [u8; LANES] = plane.bytes_from(x >> across, y >> down);
        *out = match (across, x % 2) {
            (0, _) => own,
            (_, 0) => std::array::from_fn(|lane| own[lane / 2]),
            _ => std::array::from_fn(|lane| own[lane.div_ceil(2)]),
        };
    }
    planes
}

/// The steps by which each cell of an object differs from the plate. The residual has colour doubled; this has not.
#[inline(always)]
pub(super) fn contrast([y, u, v]: &[Plane<u8>; 3], mask: &[u8], out: &mut [u8]) {
    let residuals = y.all().iter().zip(u.all()).zip(v.all());
    for ((out, mask), ((y, u), v)) in out.iter_mut().zip(mask).zip(residuals) {
        let colour = abs_diff(*u, NEUTRAL) / 2 + abs_diff(*v, NEUTRAL) / 2;
        *out = mask & abs_diff(*y, NEUTRAL).saturating_add(colour);
    }
}

/// The matte of a pixel on an outline, from the blurred mask there and the steps that it has `moved` from the plate.
#[inline(always)]
fn opacity(inside: f32, moved: f32, (weight, trust): (f32, f32)) -> u8 {
    let by_colour = clamp((moved - NOISE) * weight, 0.0, 1.0);
    let by_mask = clamp(MASK_SLOPE * inside - 1.0, 0.0, 1.0);
    let outer_fade = min(MASK_SLOPE * inside, 1.0);
    let share = (by_mask + (by_colour - by_mask) * trust) * outer_fade;
    let solid = (inside - SOLID_FROM) / (1.0 - SOLID_FROM);
    byte(255.0 * max(share, solid))
}
