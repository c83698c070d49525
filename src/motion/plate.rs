//! The plate at full size: the street with nobody in it, averaged over some seconds so that it has no noise.
//!
//! It is a running mean in bytes, of the cells where the background model sees only street.

use super::light::Light;
use crate::picture::simd::{byte, simd};
use crate::picture::{Format, Frame, Plane, Rect, Size, Warp};
use glam::Vec2;
use std::sync::Arc;

/// Seconds between updates, each of which passes over the whole plate.
const PERIOD: f32 = 0.5;
/// The share of the frame that an update takes in, in 256ths, which averages over about three seconds.
const SHARE: u8 = 40;
/// Steps by which the light must change before the plate is relit, since each time adds rounding.
const RELIGHT_FROM: f32 = 4.0;

pub(super) struct Plate {
    /// Shared with the frames on their way through the pipeline.
    frame: Arc<Frame>,
    /// Its light, against the model's.
    light: Light,
    factor: usize,
    /// Cells that are to be taken whole from the next frame.
    absorbed: Option<Plane<u8>>,
    shares: Plane<u8>,
    since_update: f32,
    /// Varies the rounding, which would else keep small differences for ever.
    updates: u8,
}

impl Plate {
    pub fn new(frame: Frame, grid: Size, factor: usize) -> Self {
        Self {
            frame: Arc::new(frame),
            light: Light::SAME,
            factor,
            absorbed: None,
            shares: Plane::new(grid),
            since_update: 0.0,
            updates: 0,
        }
    }

    pub fn shared(&self) -> Arc<Frame> {
        self.frame.clone()
    }

    pub fn absorb(&mut self, cells: &Plane<u8>) {
        self.absorbed = Some(cells.clone());
    }

    /// Follows the light at once, and now and then takes in the cells that are quiet and not near an object, which are
    /// the two `masks`. What was quiet at the last lesson may have been walked into since.
    pub fn update(
        &mut self,
        frame: &Frame,
        region: Rect,
        shift: Vec2,
        light: &Light,
        masks: [&Plane<u8>; 2],
        step: f32,
    ) {
        if self.is_due(light, masks, step) {
            match shift.round() {
                Vec2::ZERO => self.take_in(frame, region),
                shift => self.take_in(&moved(frame, region, shift), Rect::whole(region.size())),
            }
        }
    }

    /// The same, for a whole frame that `warp` brings into the plate's view.
    pub fn update_through(&mut self, frame: &Frame, warp: &Warp, light: &Light, masks: [&Plane<u8>; 2], step: f32) {
        if self.is_due(light, masks, step) {
            let (mut seen, whole) = (Frame::clone(&self.frame), Rect::whole(frame.format.size));
            warp.frame_onto(frame, whole, &mut seen);
            self.take_in(&seen, whole);
        }
    }

    /// Becomes a whole frame, but for the cells that are `covered`, where it is `street`. Its light is the frame's.
    pub fn restart(&mut self, frame: &Frame, street: &Frame, covered: &Plane<u8>) {
        (self.frame, self.light, self.absorbed) = (Arc::new(frame.clone()), Light::SAME, None);
        self.shares.clone_from(covered);
        self.take_in(street, Rect::whole(frame.format.size));
    }

    /// Follows the light, and says whether it is time to take in a frame. If so, each cell's share of it is set.
    fn is_due(&mut self, light: &Light, [quiet, near]: [&Plane<u8>; 2], step: f32) -> bool {
        let change = light.after(&self.light.inverse());
        if change.size() > RELIGHT_FROM {
            let plate = Arc::make_mut(&mut self.frame);
            relight(&mut plate.planes, plate.format, &change);
            self.light = *light;
        }
        self.since_update += step;
        if self.since_update < PERIOD && self.absorbed.is_none() {
            return false;
        }
        (self.since_update, self.updates, self.light) = (0.0, self.updates.wrapping_add(1), *light);
        for ((share, quiet), near) in self.shares.all_mut().iter_mut().zip(quiet.all()).zip(near.all()) {
            *share = quiet & !near & SHARE;
        }
        if let Some(absorbed) = self.absorbed.take() {
            self.shares.all_mut().iter_mut().zip(absorbed.all()).for_each(|(share, absorbed)| *share |= absorbed);
        }
        true
    }

    /// Mixes the frame into the plate, each pixel by the share of its cell.
    fn take_in(&mut self, frame: &Frame, region: Rect) {
        let plate = Arc::make_mut(&mut self.frame);
        let dither = u16::from(self.updates.reverse_bits());
        for (index, (plane, seen)) in plate.planes.iter_mut().zip(&frame.planes).enumerate() {
            let (across, down) = frame.format.chroma.shift(index);
            let (place, Size { width, height }) = (region.subsampled((across, down)), plane.size());
            let cells: Vec<usize> = (0..width).map(|x| (x << across) / self.factor).collect();
            let (mut shares, mut shares_of) = (vec![0; width], usize::MAX);
            simd! {
                for y in 0..height {
                    let row = (y << down) / self.factor;
                    if std::mem::replace(&mut shares_of, row) != row {
                        let row = self.shares.row(row);
                        shares.iter_mut().zip(&cells).for_each(|(share, &cell)| *share = row[cell]);
                    }
                    let seen = &seen.row(place.top + y)[place.columns()];
                    mix_row(plane.row_mut(y), seen, &shares, dither);
                }
            }
        }
    }
}

/// Mixes `seen` into `own` by shares in 256ths, where 255 stands for all. `dither` is the rounding.
#[inline(always)]
fn mix_row(own: &mut [u8], seen: &[u8], shares: &[u8], dither: u16) {
    for ((own, &seen), &share) in own.iter_mut().zip(seen).zip(shares) {
        let share = u16::from(share) + u16::from(share >> 7);
        let mixed = u16::from(*own) * (256 - share) + u16::from(seen) * share;
        *own = ((mixed + dither) >> 8) as u8;
    }
}

/// The region of a frame, with its content moved back by a whole `shift`.
pub(super) fn moved(frame: &Frame, region: Rect, shift: Vec2) -> Frame {
    let mut out = Frame::new(Format { size: region.size(), ..frame.format });
    for (index, (out, plane)) in out.planes.iter_mut().zip(&frame.planes).enumerate() {
        let (across, down) = frame.format.chroma.shift(index);
        let (place, size) = (region.subsampled((across, down)), plane.size());
        let (left, top) =
            (place.left as isize + (shift.x as isize >> across), place.top as isize + (shift.y as isize >> down));
        for y in 0..out.size().height {
            let row = plane.row(y.saturating_add_signed(top).min(size.height - 1));
            out.row_mut(y)
                .iter_mut()
                .enumerate()
                .for_each(|(x, out)| *out = row[x.saturating_add_signed(left).min(size.width - 1)]);
        }
    }
    out
}

/// Puts planes in another light. Colour goes first, since it needs the luma as it was.
pub(super) fn relight(planes: &mut [Plane<u8>; 3], format: Format, light: &Light) {
    let [luma, colours @ ..] = planes;
    let (across, down) = format.chroma.shift(1);
    let mut lumas = vec![0; colours[0].size().width];
    simd! {
        for y in 0..colours[0].size().height {
            let under = luma.row(y << down).iter().step_by(1 << across);
            for (out, &luma) in lumas.iter_mut().zip(under) {
                *out = luma;
            }
            for (index, plane) in colours.iter_mut().enumerate() {
                let lit = light.plane(index + 1);
                for (own, &luma) in plane.row_mut(y).iter_mut().zip(&lumas) {
                    *own = byte(lit(f32::from(*own), f32::from(luma)));
                }
            }
        }
        let lit = light.plane(0);
        for own in luma.all_mut() {
            *own = byte(lit(f32::from(*own), 0.0));
        }
    }
}
