//! Shadows and headlights that pass over the glass.
//!
//! Where a frame is darker or brighter than the plate by more than noise, and nothing stands in front, the cutaway is
//! darkened or lit by the same ratio. Smaller differences do nothing, so the cutaway does not flicker with the sensor.

use crate::picture::simd::{abs_diff, clamp, high, max, round};
use crate::picture::{Plane, RUN};

/// Levels of 255 by which a frame may differ from the plate through noise and compression alone.
const NOISE: u8 = 10;
/// Levels that are added to the plate's before dividing by it, so that a ratio in the dark does not run away.
const GLOOM: f32 = 12.0;
/// The most that the cutaway is darkened and brightened, as a share of it. A pipe must still read in a hard shadow.
const DARKEST: f32 = -0.55;
const BRIGHTEST: f32 = 0.6;
/// A share of 1.
const ONE: f32 = 32768.0;

/// The light that passes over a stretch of a row of one plane.
#[derive(Clone, Copy)]
pub(super) struct Passing<'a> {
    /// The luma of the frame and of the plate, each with the column and the row at which the stretch starts.
    pub lumas: [(&'a Plane<u8>, usize, usize); 2],
    /// Whether the plane has one sample for two of those.
    pub is_halved: bool,
    /// The luma of black, and the plane's offset of black under a whole cover.
    pub black: f32,
    pub neutral: i16,
}

impl Passing<'_> {
    /// The overlay's offsets in that light. `relit` is scratch, and at least as long.
    #[inline(always)]
    pub fn over<'b>(self, offset: &'b [i16], cover: &[i16], relit: &'b mut [i16]) -> &'b [i16] {
        let (relit, mut is_relit) = (&mut relit[..offset.len()], false);
        for start in (0..offset.len()).step_by(RUN) {
            let (seen, known) = (self.run(self.lumas[0], start), self.run(self.lumas[1], start));
            if !differs(&seen, &known) {
                continue;
            }
            if !std::mem::replace(&mut is_relit, true) {
                relit.copy_from_slice(offset);
            }
            relight(&mut relit[start..], &cover[start..], &shares(&seen, &known, self.black), self.neutral);
        }
        if is_relit { relit } else { offset }
    }

    /// The luma under a run of samples. Those past the end of the stretch mean nothing.
    #[inline(always)]
    fn run(self, (luma, x, y): (&Plane<u8>, usize, usize), start: usize) -> [u8; RUN] {
        if !self.is_halved {
            return luma.bytes_from(x + start, y);
        }
        let (pairs, mut firsts): ([u8; 2 * RUN], _) = (luma.bytes_from(x + 2 * start, y), [0; RUN]);
        for (first, &pair) in firsts.iter_mut().zip(pairs.as_chunks().0) {
            *first = u16::from_le_bytes(pair) as u8;
        }
        firsts
    }
}

/// Whether any of a run of luma differs from the plate's by more than noise.
#[inline(always)]
fn differs(frame: &[u8; RUN], plate: &[u8; RUN]) -> bool {
    frame.iter().zip(plate).fold(0, |most, (&seen, &known)| most.max(abs_diff(seen, known))) > NOISE
}

/// By what share each of a run's samples is brighter than the plate, in 32768ths. `black` is the luma of black.
#[inline(always)]
fn shares(frame: &[u8; RUN], plate: &[u8; RUN], black: f32) -> [i16; RUN] {
    let mut shares = [0; RUN];
    for (share, (&seen, &known)) in shares.iter_mut().zip(frame.iter().zip(plate)) {
        let (change, noise) = (i16::from(seen) - i16::from(known), i16::from(NOISE));
        let beyond_noise = f32::from(change - change.clamp(-noise, noise));
        let ratio = beyond_noise / (max(f32::from(known) - black, 0.0) + GLOOM);
        *share = round(clamp(ratio, DARKEST, BRIGHTEST) * ONE) as i16;
    }
    shares
}

/// Changes the first offsets by those shares of what they add to black.
#[inline(always)]
fn relight(offset: &mut [i16], cover: &[i16], shares: &[i16; RUN], neutral: i16) {
    /// The offset of a level of 255.
    const FULL: i16 = 255 * 64;
    for (offset, (&cover, &share)) in offset.iter_mut().zip(cover.iter().zip(shares)) {
        let own = offset.saturating_sub(2 * high(cover, neutral));
        *offset = offset.saturating_add(2 * high(own, share)).clamp(-FULL, FULL);
    }
}
