//! Steadying a recording's mattes with the frame that follows each.
//!
//! A pixel's matte becomes its median over three frames, which fills what both neighbours mark and drops what neither
//! does. Unlike the plain median, it hears a neighbour only where the picture is the same in both frames. So a verdict
//! that flickers is put right, while a fast car or a leg, which changes the picture, is left as it is.

use super::matte::Matte;
use crate::picture::simd::{abs_diff, simd};
use crate::picture::{Frame, RUN};

/// Steps within which two frames show the same thing at a pixel, in each plane, which allows for noise.
const SAME_WITHIN: u8 = 6;
/// Steps by which two mattes must differ at a pixel to be steadied. Less is the grain of a soft outline.
const LEAST_FLICKER: u8 = 64;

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
        if region != next_matte.region {
            return;
        }
        let flickers = flickers((frame, matte), (next, next_matte));
        for (y, x) in
            flickers.into_iter().filter(|&(y, x)| has_same_colour([frame, next], region.left + x, region.top + y))
        {
            let (own, after) = (&mut matte.alpha.row_mut(y)[x], next_matte.alpha.row(y)[x]);
            self.before.push(((y, x), *own));
            while before.next_if(|verdict| verdict.0 < (y, x)).is_some() {}
            if let Some((_, before)) = before.next_if(|verdict| verdict.0 == (y, x)) {
                *own = (*own).clamp(before.min(after), before.max(after));
            }
        }
    }
}

/// The rows and columns at which two mattes differ though the luma is the same.
fn flickers((frame, matte): (&Frame, &Matte), (next, next_matte): (&Frame, &Matte)) -> Vec<(usize, usize)> {
    let (region, mut found) = (matte.region, Vec::new());
    let runs_in_row = matte.alpha.stride() / RUN;
    simd! {
        for (run, (own, after)) in matte.alpha.runs().iter().zip(next_matte.alpha.runs()).enumerate() {
            // Most of two mattes is the same, and there the frames need not be read.
            if own == after {
                continue;
            }
            let (y, left) = (run / runs_in_row, run % runs_in_row * RUN);
            let seen: [u8; RUN] = frame.planes[0].bytes_from(region.left + left, region.top + y);
            let later: [u8; RUN] = next.planes[0].bytes_from(region.left + left, region.top + y);
            let mut marks = [false; RUN];
            for lane in 0..RUN {
                let is_same = abs_diff(seen[lane], later[lane]) <= SAME_WITHIN;
                marks[lane] = is_same & (abs_diff(own[lane], after[lane]) >= LEAST_FLICKER);
            }
            if marks != [false; RUN] {
                found.extend((0..RUN).filter(|&lane| marks[lane]).map(|lane| (y, left + lane)));
            }
        }
    }
    found
}

fn has_same_colour([own, next]: [&Frame; 2], x: usize, y: usize) -> bool {
    let (across, down) = own.format.chroma.shift(1);
    let at = |frame: &Frame, index: usize| frame.planes[index].at(x >> across, y >> down);
    (1..3).all(|index| at(own, index).abs_diff(at(next, index)) <= SAME_WITHIN)
}
