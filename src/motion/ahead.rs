//! Steadying a recording's mattes with the frame that follows each.
//!
//! A pixel's matte becomes its median over three frames, which fills what both neighbours mark and drops what neither
//! does. Unlike the plain median, it hears a neighbour only where the picture is the same in both frames. So a verdict
//! that flickers is put right, while a fast car or a leg, which changes the picture, is left as it is.

use super::matte::Matte;
use crate::picture::Frame;

/// Steps within which two frames show the same thing at a pixel, in each plane, which allows for noise.
const SAME_WITHIN: u8 = 6;
/// Steps by which two mattes must differ at a pixel to be steadied. Less is the grain of a soft outline.
const LEAST_FLICKER: u8 = 64;
/// Pixels of two mattes that are compared at once, since nearly all agree.
const STRIDE: usize = 32;

#[derive(Default)]
pub(crate) struct Steadier {
    /// What the frame before says of the next matte to be steadied, where that is not what the matte says itself.
    before: Vec<Verdict>,
}

/// A pixel's row and column, and a matte for it.
type Verdict = ((usize, usize), u8);

impl Steadier {
    /// Steadies a frame's matte, given the next frame and its own. Frames come in order.
    pub(crate) fn steady(&mut self, (frame, matte): (&Frame, &mut Matte), (next, next_matte): (&Frame, &Matte)) {
        let mut before = std::mem::take(&mut self.before).into_iter().peekable();
        let region = matte.region;
        for y in (0..region.size().height).filter(|_| region == next_matte.region) {
            let strides = matte.alpha.row_mut(y).chunks_mut(STRIDE).zip(next_matte.alpha.row(y).chunks(STRIDE));
            for (stride, (own, after)) in strides.enumerate().filter(|(_, (own, after))| own != after) {
                for (x, (own, &after)) in (stride * STRIDE..).zip(own.iter_mut().zip(after)) {
                    if own.abs_diff(after) < LEAST_FLICKER || !is_same([frame, next], region.left + x, region.top + y) {
                        continue;
                    }
                    self.before.push(((y, x), *own));
                    while before.next_if(|verdict| verdict.0 < (y, x)).is_some() {}
                    if let Some((_, before)) = before.next_if(|verdict| verdict.0 == (y, x)) {
                        *own = (*own).clamp(before.min(after), before.max(after));
                    }
                }
            }
        }
    }
}

fn is_same(frames: [&Frame; 2], x: usize, y: usize) -> bool {
    (0..3).all(|index| {
        let (across, down) = frames[0].format.chroma.shift(index);
        let [own, next] = frames.map(|frame| frame.planes[index].row(y >> down)[x >> across]);
        own.abs_diff(next) <= SAME_WITHIN
    })
}
