//! The overlay, and the one fused pass that puts it on a frame.
//!
//! `output = I + (1 - moving) * (offset - (1 - gain) * road)`, in 16-bit fixed point. The road is the pixel
//! itself, but on an object's outline it is the plate, which takes out the road that such a pixel holds.
//!
//! The source is Equation 3.3 of the thesis, which is `offset + gain * pixel` once the masks are known. It departs
//! from that in working on the frame's own Y, U and V planes, and in the plate's part on outlines. Only spans, the
//! stretches of a row where the overlay does something, are visited.

use super::passing::Passing;
use crate::picture::simd::{high, round, simd};
use crate::picture::{Format, Frame, Plane, Rect};
use std::ops::Range;

/// Pixels in the blocks by which untouched parts are skipped.
const BLOCK: usize = 32;
/// The longest span, which bounds how far one moving pixel slows the blend.
const SPAN: usize = 256;

/// Pixels to which a drawing's region is aligned, so that it starts on a whole colour sample.
const ALIGNMENT: usize = 16;
/// Bits of fraction in an offset: it counts 64ths of a step.
const OFFSET_BITS: u32 = 6;
/// Bits of fraction that a pixel gets before it is multiplied: the most with which 255 fits an `i16`.
const PIXEL_BITS: u32 = 7;
/// A whole, for a cover or any other share. `high` with it halves a value.
const WHOLE: i16 = i16::MAX;

/// A row, and the columns of it.
type Span = (usize, Range<usize>);

/// What moves in front, over a region that holds the overlay's.
#[derive(Clone, Copy)]
pub(crate) struct Front<'a> {
    pub region: Rect,
    pub matte: &'a Plane<u8>,
    pub plate: &'a Frame,
}

#[derive(Clone)]
pub(crate) struct Overlay {
    pub(super) format: Format,
    pub(super) region: Rect,
    /// In 64ths of a step of Y, U and V.
    pub(super) offset: [Plane<i16>; 3],
    /// `1 - gain` in 32767ths, on the luma grid and on the colour grid.
    pub(super) cover: [Plane<i16>; 2],
    /// The rows and columns of each grid, within the region, that are not all zero.
    pub(super) spans: [Vec<Span>; 2],
    /// Whether light that passes over the street passes over it too.
    pub(super) is_glass: bool,
}

impl Overlay {
    /// An overlay that changes nothing. The region starts on even pixels.
    pub(crate) fn new(format: Format, region: Rect) -> Self {
        let offset = Format { size: region.size(), ..format }.planes();
        Self {
            format,
            region,
            cover: [offset[0].clone(), offset[1].clone()],
            offset,
            spans: Default::default(),
            is_glass: false,
        }
    }

    /// The same, for one that shadows darken and headlights light.
    pub(crate) fn of_glass(format: Format, region: Rect) -> Self {
        Self { is_glass: true, ..Self::new(format, region) }
    }

    /// An overlay of premultiplied RGBA over the whole picture, less what `hidden` covers. Nothing if all is clear.
    pub(crate) fn of_drawing(
        format: Format,
        pixels: &[[u8; 4]],
        hidden: impl FnOnce(Rect) -> Plane<u8>,
    ) -> Option<Self> {
        let rows = || pixels.chunks(format.size.width).enumerate();
        let extent = |(y, row): (usize, &[[u8; 4]])| {
            let (left, last) =
                (row.iter().position(|pixel| pixel[3] != 0)?, row.iter().rposition(|pixel| pixel[3] != 0)?);
            Some(Rect { left, top: y, right: last + 1, bottom: y + 1 })
        };
        let region = rows().filter_map(extent).reduce(Rect::union)?.grown(0, ALIGNMENT, format.size);
        let (hidden, to_yuv, mut overlay) = (hidden(region), format.encoding.rgb_to_yuv(), Self::new(format, region));
        let fixed = |(pixel, hidden): (&[u8; 4], &u8)| {
            let rgba = glam::Vec4::from(pixel.map(f32::from)) * f32::from(255 - hidden) / (255.0 * 255.0);
            let offset = to_yuv.transform_vector3(rgba.truncate()) + glam::Vec3::from(to_yuv.translation) * rgba.w;
            let (offset, cover) = (offset * f32::from(1_u8 << OFFSET_BITS), rgba.w * f32::from(WHOLE));
            offset.extend(cover).to_array().map(|value| round(value) as i16)
        };
        for top in region.rows().step_by(2) {
            let pair = Rect { top, bottom: (top + 2).min(region.bottom), ..region };
            let row =
                |y: usize| pixels[y * format.size.width..][region.columns()].iter().zip(hidden.row(y - region.top));
            overlay.fill(pair.within(region), &pair.rows().flat_map(row).map(fixed).collect::<Vec<_>>());
        }
        overlay.index();
        Some(overlay)
    }

    pub(crate) fn region(&self) -> Rect {
        self.region
    }

    /// Sets a part of the region, which starts on even pixels, from packed (Y, U, V, cover). Call `index` after.
    pub(crate) fn fill(&mut self, part: Rect, pixels: &[[i16; 4]]) {
        let (width, height) = (part.size().width, part.size().height);
        let row = |y: usize| &pixels[y.min(height - 1) * width..][..width];
        for y in 0..height {
            let (offset, cover) = (self.offset[0].row_mut(part.top + y), self.cover[0].row_mut(part.top + y));
            for ((offset, cover), pixel) in
                offset[part.columns()].iter_mut().zip(&mut cover[part.columns()]).zip(row(y))
            {
                (*offset, *cover) = (pixel[0], pixel[3]);
            }
        }
        // A colour sample is the mean of the pixels under it.
        let (across, down) = self.format.chroma.shift(1);
        let (grid, [_, u, v]) = (part.subsampled((across, down)), &mut self.offset);
        for (index, y) in grid.rows().enumerate() {
            let (upper, lower) = (row(index << down), row((index << down) + down));
            let (u, v, cover) = (u.row_mut(y), v.row_mut(y), self.cover[1].row_mut(y));
            for (index, x) in grid.columns().enumerate() {
                let (left, right) = (index << across, ((index << across) + across).min(width - 1));
                let four = [upper[left], upper[right], lower[left], lower[right]];
                let mean =
                    |channel: usize| (four.iter().map(|pixel| i32::from(pixel[channel])).sum::<i32>() / 4) as i16;
                (u[x], v[x], cover[x]) = (mean(1), mean(2), mean(3));
            }
        }
    }

    /// Finds the spans that have any effect.
    pub(crate) fn index(&mut self) {
        for (grid, spans) in self.spans.iter_mut().enumerate() {
            // On the luma grid this is Y twice, and on the colour grid U and V.
            let planes = [&self.cover[grid], &self.offset[grid], &self.offset[2 * grid]];
            let size = planes[0].size();
            let has_effect = |(y, block): &Span| {
                // A fold vectorises, where `any` does not.
                planes.iter().any(|plane| plane.row(*y)[block.clone()].iter().fold(0, |any, value| any | value) != 0)
            };
            *spans = joined((0..size.height).flat_map(|y| blocks(&(y, 0..size.width))).filter(has_effect));
        }
    }

    /// Leaves out all that lies outside a part of the picture, which starts on even pixels.
    pub(crate) fn confine(&mut self, part: Rect) {
        for (grid, spans) in self.spans.iter_mut().enumerate() {
            let shift = self.format.chroma.shift(grid);
            let (own, part) = (self.region.subsampled(shift), part.subsampled(shift));
            spans.retain_mut(|(y, span)| {
                *span = span.start.max(part.left.saturating_sub(own.left))
                    ..span.end.min(part.right.saturating_sub(own.left));
                part.rows().contains(&(own.top + *y)) && span.start < span.end
            });
        }
    }

    /// Takes one of `steps` equal steps toward an overlay of the same region.
    pub(crate) fn approach(&mut self, target: &Self, steps: usize) {
        // What appears and what vanishes must both fade, so the spans of both overlays are walked and applied.
        for (own, goal) in self.spans.iter_mut().zip(&target.spans) {
            if own != goal {
                *own = union(own, goal);
            }
        }
        let share = (WHOLE as usize / steps.max(1)) as i16;
        simd! {
            for (index, own) in self.offset.iter_mut().enumerate() {
                fade(own, &target.offset[index], &self.spans[grid_of(index)], share);
            }
            for (grid, own) in self.cover.iter_mut().enumerate() {
                fade(own, &target.cover[grid], &self.spans[grid], share);
            }
        }
    }

    /// Puts the overlay on a frame, behind what moves in front.
    pub(crate) fn apply(&self, frame: &mut Frame, front: Option<Front>) {
        simd! {
            // Colour goes first, since passing light is read from the luma as it came.
            for index in (0..3).rev() {
                self.apply_to_plane(index, frame, front);
            }
        }
    }

    #[inline(always)]
    fn apply_to_plane(&self, index: usize, frame: &mut Frame, front: Option<Front>) {
        let (grid, shift) = (grid_of(index), self.format.chroma.shift(index));
        let place = self.region.subsampled(shift);
        let black = self.format.encoding.rgb_to_yuv().translation;
        let neutral = round(black[index] * f32::from(1_u8 << OFFSET_BITS)) as i16;
        let (mut averaged, mut relit) = ([0; SPAN], [0; SPAN]);
        for (y, span) in &self.spans[grid] {
            let mut offset = &self.offset[index].row(*y)[span.clone()];
            let cover = &self.cover[grid].row(*y)[span.clone()];
            let (x, y) = (place.left + span.start, place.top + y);
            if let Some(front) = front.filter(|_| self.is_glass) {
                let (left, top) = (x << shift.0, y << shift.1);
                let known = (&front.plate.planes[0], left - front.region.left, top - front.region.top);
                let lumas = [(&frame.planes[0], left, top), known];
                let passing = Passing { lumas, is_halved: shift.0 == 1, black: black.x, neutral };
                offset = passing.over(offset, cover, &mut relit);
            }
            let pixels = &mut frame.planes[index].row_mut(y)[x..][..span.len()];
            let moving = match front {
                Some(front) => front.span(index, shift, (x, y), &mut averaged[..span.len()]),
                None => None,
            };
            match moving {
                Some((matte, plate)) => behind(pixels, offset, cover, matte, plate),
                None => clear(pixels, offset, cover),
            }
        }
    }
}

/// A stretch of a row. Rows are padded to an even length, so the last pair is always there.
#[inline(always)]
fn padded_row(plane: &Plane<u8>, left: usize, y: usize, length: usize) -> &[u8] {
    &plane.all()[y.min(plane.size().height - 1) * plane.stride() + left..][..length]
}

/// Y lies on the luma grid, 0, and U and V on the colour grid, 1.
#[inline(always)]
pub(super) fn grid_of(plane: usize) -> usize {
    plane.min(1)
}

/// The blocks that make up a span.
fn blocks((y, columns): &Span) -> impl Iterator<Item = Span> + use<> {
    let (y, end) = (*y, columns.end);
    columns.clone().step_by(BLOCK).map(move |left| (y, left..(left + BLOCK).min(end)))
}

/// Joins blocks, which come in reading order, into spans of at most `SPAN` pixels.
pub(super) fn joined(blocks: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (y, block) in blocks {
        match spans.last_mut() {
            Some((row, span)) if *row == y && span.end == block.start && span.len() < SPAN => span.end = block.end,
            _ => spans.push((y, block)),
        }
    }
    spans
}

/// Spans that cover what either list does, each pixel once.
fn union(first: &[Span], second: &[Span]) -> Vec<Span> {
    let mut all: Vec<Span> = first.iter().chain(second).flat_map(blocks).collect();
    all.sort_by_key(|(y, block)| (*y, block.start));
    all.dedup();
    joined(all)
}

/// Moves the spans of a plane by `share` of the way to `goal`.
#[inline(always)]
fn fade(own: &mut Plane<i16>, goal: &Plane<i16>, spans: &[Span], share: i16) {
    for (y, span) in spans {
        let (own, goal) = (&mut own.row_mut(*y)[span.clone()], &goal.row(*y)[span.clone()]);
        for (own, &goal) in own.iter_mut().zip(goal) {
            *own = own.saturating_add(2 * high(goal.saturating_sub(*own), share));
        }
    }
}

impl<'a> Front<'a> {
    /// The matte and the plate for a span of a plane as long as `averaged`, unless nothing moves there.
    #[inline(always)]
    fn span<'b>(
        self,
        plane: usize,
        (across, down): (usize, usize),
        (x, y): (usize, usize),
        averaged: &'b mut [u8],
    ) -> Option<(&'b [u8], &'a [u8])>
    where
        'a: 'b,
    {
        let (place, length) = (self.region.subsampled((across, down)), averaged.len());
        let (x, y) = (x - place.left, y - place.top);
        let row = |y: usize| padded_row(self.matte, x << across, y, length << across);
        let (upper, lower) = (row(y << down), row((y << down) + down));
        if upper.iter().zip(lower).fold(0, |any, (a, b)| any | a | b) == 0 {
            return None;
        }
        let plate = &self.plate.planes[plane].row(y)[x..][..length];
        if across == 0 {
            return Some((upper, plate));
        }
        halve(upper, lower, averaged);
        Some((averaged, plate))
    }
}

/// The rounded mean of each two by two pixels of two rows.
#[inline(always)]
fn halve(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    let pairs = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
    for (mean, (upper, lower)) in means.iter_mut().zip(pairs) {
        let sum = u16::from(upper[0]) + u16::from(upper[1]) + u16::from(lower[0]) + u16::from(lower[1]);
        *mean = ((sum + 2) / 4) as u8;
    }
}

/// A pixel plus a change that has `bits` of fraction, rounded.
#[inline(always)]
fn changed(pixel: i16, change: i16, bits: u32) -> u8 {
    let half = 1 << (bits - 1);
    (pixel + (change.saturating_add(half) >> bits)).clamp(0, 255) as u8
}

/// The blend where nothing moves, so that the road is the pixel itself.
#[inline(always)]
fn clear(pixels: &mut [u8], offset: &[i16], cover: &[i16]) {
    for ((pixel, &offset), &cover) in pixels.iter_mut().zip(offset).zip(cover) {
        let own = i16::from(*pixel);
        let change = offset.saturating_sub(high(own << PIXEL_BITS, cover));
        *pixel = changed(own, change, OFFSET_BITS);
    }
}

/// The blend where something moves: the change is worked out on the road, and scaled by what the matte leaves open.
#[inline(always)]
fn behind(pixels: &mut [u8], offset: &[i16], cover: &[i16], matte: &[u8], plate: &[u8]) {
    let (overlay, front) = (offset.iter().zip(cover), matte.iter().zip(plate));
    for ((pixel, (&offset, &cover)), (&matte, &plate)) in pixels.iter_mut().zip(overlay).zip(front) {
        let (own, matte) = (i16::from(*pixel), i16::from(matte));
        // The plate takes over within the matte's first quarter, so that a cast shadow beside an object shows no seam.
        let plate_share = (2 * matte).min(1 << PIXEL_BITS);
        let road = (own << PIXEL_BITS) + (i16::from(plate) - own) * plate_share;
        let change = offset.saturating_sub(high(road, cover));
        // Repeating the bits stretches 255 to `WHOLE`.
        let open = 255 - matte;
        let open = (open << 7) + (open >> 1);
        // With no matte the result must be exactly that of `clear`.
        let halved = if matte == 0 { change >> 1 } else { high(change, open) };
        *pixel = changed(own, halved, OFFSET_BITS - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::{Chroma, Encoding, Size};

    fn flat(format: Format, value: u8) -> Frame {
        let mut frame = Frame::new(format);
        frame.planes.iter_mut().for_each(|plane| plane.all_mut().fill(value));
        frame
    }

    /// Paint of level 220 goes from the left of a road of level 100 to its right, and stays in the middle.
    #[test]
    fn what_appears_and_what_vanishes_both_fade_evenly() {
        let format = Format { size: Size::new(700, 4), chroma: Chroma::Yuv420, encoding: Encoding::PHOTO };
        let painted = |left: usize, right: usize| {
            let part = Rect { left, right, ..Rect::whole(format.size) };
            let mut overlay = Overlay::new(format, Rect::whole(format.size));
            overlay.fill(part, &vec![[220 * 64, 220 * 64, 220 * 64, 32_767]; part.size().area()]);
            overlay.index();
            overlay
        };
        let (mut overlay, target) = (painted(0, 448), painted(192, 700));
        for done in 1..=12_u8 {
            overlay.approach(&target, usize::from(13 - done));
            let mut frame = flat(format, 100);
            overlay.apply(&mut frame, None);
            for (index, plane) in frame.planes.iter().enumerate() {
                for x in 0..700 {
                    let expected = match x {
                        ..192 => 220 - 10 * done,
                        192..448 => 220,
                        _ => 100 + 10 * done,
                    };
                    let found = plane.at(x >> format.chroma.shift(index).0, 1);
                    assert!(
                        found.abs_diff(expected) <= 1,
                        "step {done}, plane {index}, x {x}: {found}, not {expected}"
                    );
                }
            }
        }
    }

    /// An outline pixel is `m * object + (1 - m) * road`; only its road may be replaced.
    #[test]
    fn an_outline_keeps_no_road() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..300 {
            let chroma = [Chroma::Yuv420, Chroma::Yuv422, Chroma::Yuv444][round % 3];
            let format = Format { size: Size::new(67, 19), chroma, encoding: Encoding::PHOTO };
            let (whole, matte) = (Rect::whole(format.size), [0, 255, random.u8(64..)][round / 3 % 3]);
            let (road, object, gain, m) = (random.u8(..), random.u8(..), random.f32(), f32::from(matte) / 255.0);
            let offset = random.f32() * 255.0 * (1.0 - gain);
            let mut overlay = Overlay::new(format, whole);
            let fixed = (offset * 64.0) as i16;
            overlay.fill(whole, &vec![[fixed, fixed, fixed, ((1.0 - gain) * 32767.0) as i16]; format.size.area()]);
            overlay.index();
            let mut frame = flat(format, (m * f32::from(object) + (1.0 - m) * f32::from(road)).round() as u8);
            let (matte, plate) = (Plane::from_fn(format.size, |_, _| matte), flat(format, road));
            overlay.apply(&mut frame, Some(Front { region: whole, matte: &matte, plate: &plate }));
            let expected = m * f32::from(object) + (1.0 - m) * (offset + gain * f32::from(road));
            for plane in &frame.planes {
                assert!((f32::from(plane.at(20, 7)) - expected).abs() < 1.1, "{} against {expected}", plane.at(20, 7));
            }
        }
    }
}
