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
    pool: (Sender<Plane<u8>>, Receiver<Plane<u8>>),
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
/// Mattes kept for reuse, for the frames on their way through the pipeline.
const POOLED: usize = 8;

impl Refiner {
    pub fn new(size: Size, factor: usize) -> Self {
        let cells = || Plane::new(size.reduced(factor));
        Self {
            size,
            factor,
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
        let mut band = Band { stretch, ..Band::default() };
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
                    _ => self.outline(&mut band, (frame, region), (&plate, moved(target, -shift)), target, alpha),
                }
            }
        }
        matte
    }

    /// Fills `target`, a run of cells on an outline. `source` is the same place in the plate.
    fn outline(
        &self,
        band: &mut Band,
        (frame, region): (&Frame, Rect),
        (plate, source): (&Frame, Rect),
        target: Rect,
        alpha: &mut Plane<u8>,
    ) {
        let (factor, width) = (self.factor as f32, target.size().width);
        let on_grid = |pixel: usize| (pixel as f32 + 0.5) / factor - 0.5;
        let row = source.top / self.factor;
        // The grid's values along the rows above, here and below, for each column of pixels.
        for (line, y) in band.inside.iter_mut().zip([row.saturating_sub(1), row, row + 1]) {
            line.clear();
            line.extend(source.columns().map(|x| self.inside.sample_row(on_grid(x), y) / 255.0));
        }
        band.weight.clear();
        band.weight.extend(source.columns().map(|x| {
            let contrast = f32::from(self.nearby.at(x / self.factor, row));
            (1.0 / max(contrast - NOISE, 1.0), clamp((contrast - LEAST_CONTRAST) / CONTRAST_RAMP, 0.0, 1.0))
        }));
        let (across, down) = frame.format.chroma.shift(1);
        for (y, plate_y) in target.rows().zip(source.rows()) {
            let (frame_x, frame_y, lean) = (region.left + target.left, region.top + y, on_grid(plate_y) - row as f32);
            let (seen, street) = (
                &frame.planes[0].row(frame_y)[frame_x..][..width],
                &plate.planes[0].row(plate_y)[source.left..][..width],
            );
            let colours = [1, 2]
                .map(|index| (frame.planes[index].row(frame_y >> down), plate.planes[index].row(plate_y >> down)));
            let (own, other) = (&band.inside[1][..width], &band.inside[if lean < 0.0 { 0 } else { 2 }][..width]);
            for (x, out) in alpha.row_mut(y)[target.columns()].iter_mut().enumerate() {
                let inside = own[x] + (other[x] - own[x]) * lean.abs();
                let colour = |(seen, street): (&[u8], &[u8])| {
                    u16::from(seen[(frame_x + x) >> across].abs_diff(street[(source.left + x) >> across]))
                };
                let moved = f32::from(u16::from(seen[x].abs_diff(street[x])) + colour(colours[0]) + colour(colours[1]));
                *out = opacity(inside, moved * band.stretch, band.weight[x]);
            }
        }
    }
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

/// Scratch for one run.
#[derive(Default)]
struct Band {
    /// What the residual has been multiplied by.
    stretch: f32,
    inside: [Vec<f32>; 3],
    /// For each column: the share of the object per step of difference, and the trust in that, from 0 to 1.
    weight: Vec<(f32, f32)>,
}
