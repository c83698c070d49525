//! Bilinear samples along a straight line through a plane, a run at a time.
//!
//! Most warps are slight, so a run's samples lie nearly side by side in three rows. Those are read whole and mixed in
//! 16 bits, with SIMD throughout. Other runs fetch their samples one by one, at a quarter of the speed.

use super::simd::{clamp, high, max, min, round};
use super::{Plane, RUN, Size};
use bytemuck::Pod;
use glam::Vec2;

/// A weight of 1.
const WHOLE: i32 = 1 << 14;
/// Bits of fraction that a byte gets while it is mixed.
const FRACTION: u32 = 6;

/// What a plane can hold and still be warped.
pub(crate) trait Sample: Pod + Into<f32> {
    /// The form in which it is mixed.
    type Wide: Copy + Default;

    fn nearest(value: f32) -> Self;
    fn widen(self) -> Self::Wide;
    fn narrow(wide: Self::Wide) -> Self;
    /// The first of three, plus the weighted steps to the second and on to the third.
    fn mix(values: [Self::Wide; 3], weights: [i16; 2]) -> Self::Wide;
}

#[inline(always)]
fn mix_words([a, b, c]: [i16; 3], [first, second]: [i16; 2]) -> i16 {
    a.saturating_add(high(b.wrapping_sub(a), first).wrapping_add(high(c.wrapping_sub(b), second)).wrapping_mul(4))
}

impl Sample for u8 {
    type Wide = i16;

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        round(value) as u8
    }

    #[inline(always)]
    fn widen(self) -> i16 {
        i16::from(self) << FRACTION
    }

    #[inline(always)]
    fn narrow(wide: i16) -> Self {
        ((wide + (1 << (FRACTION - 1))) >> FRACTION) as u8
    }

    #[inline(always)]
    fn mix(values: [i16; 3], weights: [i16; 2]) -> i16 {
        mix_words(values, weights)
    }
}

/// Neighbours must differ by less than 2^15.
impl Sample for i16 {
    type Wide = i16;

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        round(value) as i16
    }

    #[inline(always)]
    fn widen(self) -> i16 {
        self
    }

    #[inline(always)]
    fn narrow(wide: i16) -> Self {
        wide
    }

    #[inline(always)]
    fn mix(values: [i16; 3], weights: [i16; 2]) -> i16 {
        mix_words(values, weights)
    }
}

impl Sample for f32 {
    type Wide = f32;

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f32 {
        self
    }

    #[inline(always)]
    fn narrow(wide: f32) -> Self {
        wide
    }

    #[inline(always)]
    fn mix([a, b, c]: [f32; 3], [first, second]: [i16; 2]) -> f32 {
        a + ((b - a) * f32::from(first) + (c - b) * f32::from(second)) * (1.0 / WHOLE as f32)
    }
}

/// Where a run takes its samples from. It serves all planes of one size.
#[derive(Clone, Copy)]
pub(crate) struct Taps {
    start: Vec2,
    step: Vec2,
    /// If the run is nearly a row: the first sample of the first row, and where the run starts from there.
    block: Option<(usize, Vec2)>,
}

/// The weights of the first and the second step, for places from 0 to 2 that change evenly along a run.
#[inline(always)]
fn weights(start: f32, step: f32) -> [[i16; RUN]; 2] {
    let (start, step) = (round(start * WHOLE as f32) as i16, round(step * WHOLE as f32) as i16);
    let (mut firsts, mut seconds) = ([0; RUN], [0; RUN]);
    for (lane, (first, second)) in firsts.iter_mut().zip(&mut seconds).enumerate() {
        let place = start.wrapping_add(step.wrapping_mul(lane as i16));
        (*first, *second) = (place.min(WHOLE as i16), place.wrapping_sub(WHOLE as i16).max(0));
    }
    [firsts, seconds]
}

impl Taps {
    #[inline(always)]
    pub fn new(source: Size, start: Vec2, step: Vec2) -> Self {
        /// Short of 2, which would not fit a weight.
        const REACH: f32 = 1.99;
        let end = start + (step - Vec2::X) * (RUN - 1) as f32;
        let (low, high) =
            (Vec2::new(min(start.x, end.x), min(start.y, end.y)), Vec2::new(max(start.x, end.x), max(start.y, end.y)));
        let (left, top) = (round(low.x - 0.5), round(low.y - 0.5));
        let corner = Vec2::new(left as f32, top as f32);
        let last = Vec2::new(source.width as f32 - (RUN + 2) as f32, source.height as f32 - 3.0);
        let fits = (low.cmpge(Vec2::ZERO) & low.cmplt(last) & (high - corner).cmplt(Vec2::splat(REACH))).all();
        let first = || top as usize * source.width.next_multiple_of(RUN) + left as usize;
        Self { start, step, block: fits.then(|| (first(), start - corner)) }
    }

    /// The run's samples of a plane, with those of `under` where the plane has none.
    #[inline(always)]
    pub fn over<T: Sample>(&self, source: &Plane<T>, under: [T; RUN]) -> [T; RUN] {
        let Some((first, start)) = self.block else { return self.one_by_one(source, under) };
        let (across, down) = (weights(start.x, self.step.x - 1.0), weights(start.y, self.step.y));
        let mut rows = [[T::Wide::default(); RUN]; 3];
        for (index, mixed) in rows.iter_mut().enumerate() {
            let row = &source.all()[first + index * source.stride()..][..RUN + 2];
            for lane in 0..RUN {
                let three = [row[lane].widen(), row[lane + 1].widen(), row[lane + 2].widen()];
                mixed[lane] = T::mix(three, [across[0][lane], across[1][lane]]);
            }
        }
        let mut out = under;
        for lane in 0..RUN {
            out[lane] =
                T::narrow(T::mix([rows[0][lane], rows[1][lane], rows[2][lane]], [down[0][lane], down[1][lane]]));
        }
        out
    }

    #[inline(always)]
    fn one_by_one<T: Sample>(&self, source: &Plane<T>, under: [T; RUN]) -> [T; RUN] {
        let (Self { start, step, .. }, size, stride) = (*self, source.size(), source.stride());
        let (right, bottom) = ((size.width - 1) as f32, (size.height - 1) as f32);
        let (last_column, last_row) = (size.width as i32 - 2, size.height as i32 - 2);
        let (mut index, mut across, mut down, mut inside) = ([0; RUN], [0.0; RUN], [0.0; RUN], [false; RUN]);
        for lane in 0..RUN {
            let (x, y) = (start.x + step.x * lane as f32, start.y + step.y * lane as f32);
            inside[lane] = (x > -0.5) & (x < right + 0.5) & (y > -0.5) & (y < bottom + 0.5);
            let (x, y) = (clamp(x, 0.0, right), clamp(y, 0.0, bottom));
            let (left, top) = (round(x - 0.5).min(last_column), round(y - 0.5).min(last_row));
            (index[lane], across[lane], down[lane]) = (top * stride as i32 + left, x - left as f32, y - top as f32);
        }
        if inside == [false; RUN] || size.width.min(size.height) < 2 {
            return under;
        }
        let (above, below) = (&source.all()[..source.all().len() - stride], &source.all()[stride..]);
        let (mut upper, mut lower) = ([[T::zeroed(); 2]; RUN], [[T::zeroed(); 2]; RUN]);
        for lane in 0..RUN {
            let index = index[lane] as u32 as usize;
            upper[lane].copy_from_slice(&above[index..index + 2]);
            lower[lane].copy_from_slice(&below[index..index + 2]);
        }
        let mut out = under;
        for lane in 0..RUN {
            let between = |[left, right]: [T; 2]| left.into() + (right.into() - left.into()) * across[lane];
            let (upper, lower) = (between(upper[lane]), between(lower[lane]));
            out[lane] = if inside[lane] { T::nearest(upper + (lower - upper) * down[lane]) } else { under[lane] };
        }
        out
    }
}
