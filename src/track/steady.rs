//! What a recording's samples say of its camera, before its frames are read in order.

use super::{Tracker, Viewpoint};
use crate::picture::{Frame, Rect};

/// The share of the samples that must show the first view for their median to be its street.
const MOST: f64 = 0.6;

/// Whether most samples, from any times, show the view of `first`.
pub(crate) fn stands_still(first: &Frame, samples: &[Frame]) -> bool {
    let mut tracker = Tracker::new(Viewpoint::unknown(first.format.size), None);
    tracker.track(first);
    let allowed = ((1.0 - MOST) * samples.len() as f64) as usize;
    samples.iter().rev().filter(|sample| !tracker.shows_rest(sample)).nth(allowed).is_none()
}

/// Samples that follow each other closely, each warped to the view of the first.
pub(crate) fn aligned(samples: Vec<Frame>) -> Vec<Frame> {
    let Some(first) = samples.first().cloned() else { return samples };
    let home = Viewpoint::unknown(first.format.size);
    let mut tracker = Tracker::new(home, None);
    let align = |sample: Frame| {
        let mut aligned = first.clone();
        home.warp_from(&tracker.track(&sample)?).frame_onto(&sample, Rect::whole(home.size()), &mut aligned);
        Some(aligned)
    };
    samples.into_iter().filter_map(align).collect()
}
