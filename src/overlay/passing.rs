//! Shadows and headlights that pass over the glass.
//!
//! Where a frame is darker or brighter than the plate by more than noise, and nothing stands in front, the cutaway is
//! darkened or lit by the same ratio. Smaller differences do nothing, so the cutaway does not flicker with the sensor.

use crate::picture::simd::{abs_diff, clamp, round};

/// Levels of 255 by which a frame may differ from the plate through noise and compression alone.
const NOISE: u8 = 10;
/// Levels that are added to the plate's before dividing by it, so that a ratio in the dark does not run away.
const GLOOM: f32 = 12.0;
/// The most that the cutaway is darkened and brightened, as a share of it. A pipe must still read in a hard shadow.
const DARKEST: f32 = -0.55;
const BRIGHTEST: f32 = 0.6;

/// Writes by what share each of `shares` is brighter than the plate, and says whether any is. The rows of luma have
/// `1 << shift` samples for each, and `black` is their level for black.
#[inline(always)]
pub(super) fn light(frame: &[u8], plate: &[u8], shift: usize, black: f32, shares: &mut [f32]) -> bool {
    if frame.iter().zip(plate).fold(0, |most, (&seen, &known)| most.max(abs_diff(seen, known))) <= NOISE {
        return false;
    }
    let share = |seen: u8, known: u8| {
        let change = f32::from(seen) - f32::from(known);
        let beyond_noise = change - clamp(change, -f32::from(NOISE), f32::from(NOISE));
        clamp(beyond_noise / (clamp(f32::from(known) - black, 0.0, 255.0) + GLOOM), DARKEST, BRIGHTEST)
    };
    if shift == 0 {
        for (out, (&seen, &known)) in shares.iter_mut().zip(frame.iter().zip(plate)) {
            *out = share(seen, known);
        }
    } else {
        for (out, (seen, known)) in shares.iter_mut().zip(frame.as_chunks::<2>().0.iter().zip(plate.as_chunks::<2>().0))
        {
            *out = share(seen[0], known[0]);
        }
    }
    true
}

/// The overlay's offsets in that light. `neutral` is the offset of black for each unit of `cover`.
#[inline(always)]
pub(super) fn relit(offset: &[i16], cover: &[i16], shares: &[f32], neutral: f32, out: &mut [i16]) {
    /// The offset of a level of 255.
    const FULL: f32 = 255.0 * 64.0;
    for (out, ((&offset, &cover), &share)) in out.iter_mut().zip(offset.iter().zip(cover).zip(shares)) {
        let own = f32::from(offset) - f32::from(cover) * neutral;
        *out = round(clamp(f32::from(offset) + own * share, -FULL, FULL)) as i16;
    }
}
