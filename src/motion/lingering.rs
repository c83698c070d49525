//! Things that stand still: a ghost goes at once, a person stays, a parked car joins the plate in time.
//!
//! A ghost is where something that is in the plate has left. Its outline is an edge in the plate and not in the
//! frame; a real object's is the other way round.

use super::background::Background;
use super::blobs::{self, Blobs, Run};
use super::grid::{self, Small};
use super::shape::Shaper;
use crate::picture::simd::{max, simd};
use crate::picture::{Plane, Size};

/// Seconds between looks.
const PERIOD: f32 = 0.2;
/// Seconds that a blob must stand before it is judged.
const WAIT: f32 = 0.5;

pub(super) struct Lingering {
    /// The luma that each covered cell has settled on, and for how many seconds.
    settled: Plane<f32>,
    still: Plane<f32>,
    /// For how many seconds each cell has been covered, still or not.
    covered: Plane<f32>,
    since_look: f32,
    candidates: Plane<u8>,
    absorbed: Plane<u8>,
    blobs: Blobs,
}

impl Lingering {
    pub fn new(size: Size) -> Self {
        let floats = || Plane::new(size);
        Self {
            settled: floats(),
            still: floats(),
            covered: floats(),
            since_look: 0.0,
            candidates: Plane::new(size),
            absorbed: Plane::new(size),
            blobs: Blobs::default(),
        }
    }

    /// The cells that should become part of the plate now, if any.
    pub fn watch(
        &mut self,
        frame: &Small,
        background: &Background,
        shaper: &Shaper,
        step: f32,
        park_after: f32,
    ) -> Option<&Plane<u8>> {
        self.since_look += step;
        if self.since_look < PERIOD {
            return None;
        }
        let step = std::mem::take(&mut self.since_look);
        simd! {
            let (step, park_after) = (step, park_after);
            for (run, (seen, mask)) in frame.0[0].runs().iter().zip(shaper.mask().runs()).enumerate() {
                let (mut settled, mut still, mut covered) = (self.settled.runs()[run], self.still.runs()[run], self.covered.runs()[run]);
                let mut candidates = [0; 32];
                for lane in 0..32 {
                    let (object, apart) = (mask[lane] != 0, seen[lane] - settled[lane]);
                    let same = object & (apart.abs() < 10.0);
                    // Someone who passes in front sets the clock back a little, not to zero.
                    let set_back = max(still[lane] * if object { 0.97 } else { 0.7 } - 2.0 * step, 0.0);
                    still[lane] = if same { still[lane] + step } else { set_back };
                    settled[lane] += apart * if same { 0.3 } else { f32::from(still[lane] == 0.0) };
                    covered[lane] = max(covered[lane] + if object { step } else { -3.0 * step }, 0.0);
                    candidates[lane] = if (same & (still[lane] > WAIT)) | (covered[lane] > 2.0 * park_after) { 255 } else { 0 };
                }
                (self.settled.runs_mut()[run], self.still.runs_mut()[run]) = (settled, still);
                (self.covered.runs_mut()[run], self.candidates.runs_mut()[run]) = (covered, candidates);
            }
        }
        let parked = |blob: &[Run]| {
            let area = blobs::area(blob) as f32;
            blobs::sum(blob, &self.still) > 0.97 * park_after * area
                || blobs::sum(blob, &self.covered) > 2.0 * park_after * area
        };
        let mut any = false;
        self.absorbed.all_mut().fill(0);
        for blob in self.blobs.find(&self.candidates, 255) {
            if parked(blob) || is_ghost(blob, frame, background.expected(), shaper.mask()) {
                blobs::paint(blob, &mut self.absorbed, 255);
                any = true;
            }
        }
        any.then(|| self.with_rim())
    }

    /// The cells where a single frame shows that the plate holds something that is not street.
    pub fn ghosts(&mut self, frame: &Small, background: &Background, shaper: &Shaper) -> &Plane<u8> {
        self.absorbed.all_mut().fill(0);
        for blob in self
            .blobs
            .find(shaper.mask(), 255)
            .filter(|blob| is_ghost(blob, frame, background.expected(), shaper.mask()))
        {
            blobs::paint(blob, &mut self.absorbed, 255);
        }
        self.with_rim()
    }

    fn with_rim(&mut self) -> &Plane<u8> {
        grid::dilate(&self.absorbed, &mut self.candidates);
        grid::dilate(&self.candidates, &mut self.absorbed);
        &self.absorbed
    }
}

/// Compares the edges of the frame and of the plate across a blob's outline, where that borders on the street.
fn is_ghost(blob: &[Run], frame: &Small, plate: &Small, mask: &Plane<u8>) -> bool {
    let (mut in_frame, mut in_plate, mut outline) = (0, 0, 0);
    for (x, y) in blob.iter().flat_map(|run| run.columns.clone().map(|x| (x, run.row))) {
        for (across, down) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
            let at = |steps: isize| (x.saturating_add_signed(across * steps), y.saturating_add_signed(down * steps));
            let (next, outside, inside) = (at(1), at(2), at(-2));
            if mask.at(next.0, next.1) == 0 && mask.at(outside.0, outside.1) == 0 {
                let edge = |small: &Small| {
                    small
                        .0
                        .iter()
                        .map(|plane| (plane.at(outside.0, outside.1) - plane.at(inside.0, inside.1)).abs())
                        .sum::<f32>()
                };
                let (seen, expected) = (edge(frame), edge(plate));
                in_frame += usize::from(seen > 1.5 * expected + 6.0);
                in_plate += usize::from(expected > 1.5 * seen + 6.0);
                outline += 1;
            }
        }
    }
    // A still patch on the side of something large has too little outline to judge by.
    let enough = outline as f32 > (2.0 * (blobs::area(blob) as f32).sqrt()).max(8.0);
    enough && in_plate as f32 > 3.0 * in_frame as f32 && in_plate as f32 > 0.3 * outline as f32
}
