//! Temporal medians: what each pixel shows for most of the time.
//!
//! An insertion sort that keeps only the lower half. It uses `min` and `max` for branches, so it sorts a run at once.

use crate::picture::simd::simd;
use crate::picture::{Frame, Plane, RUN};

/// The median of each sample over one or more planes of one size.
pub(super) fn of_planes(planes: &[&Plane<u8>]) -> Plane<u8> {
    let mut middle = planes[0].clone();
    let mut sorted = vec![[0; RUN]; planes.len() / 2 + 1];
    simd! {
        for (run, out) in middle.runs_mut().iter_mut().enumerate() {
            sorted.fill([u8::MAX; RUN]);
            for plane in planes {
                insert(plane.runs()[run], &mut sorted);
            }
            *out = sorted[planes.len() / 2];
        }
    }
    middle
}

/// Puts each lane of `next` in its place in `sorted`. The greatest value drops off the end.
#[inline(always)]
fn insert(mut next: [u8; RUN], sorted: &mut [[u8; RUN]]) {
    for slot in sorted {
        for lane in 0..RUN {
            (slot[lane], next[lane]) = (slot[lane].min(next[lane]), slot[lane].max(next[lane]));
        }
    }
}

/// The median of each sample over frames of one format.
pub(crate) fn median_frame(frames: &[Frame]) -> Option<Frame> {
    let mut middle = Frame::new(frames.first()?.format);
    let planes = |index: usize| frames.iter().map(|frame| &frame.planes[index]).collect::<Vec<_>>();
    middle.planes = [0, 1, 2].map(|index| of_planes(&planes(index)));
    Some(middle)
}
