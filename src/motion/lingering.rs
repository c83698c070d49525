//! Things that stand still: a ghost goes at once, a person stays, a parked car joins the plate in time.
//!
//! A ghost is where something that is in the plate has left. Its outline is an edge in the plate and not in the
//! frame; a real object's is the other way round.

use super::background::Background;
use super::blobs::{self, Blobs, Run};
use super::grid::{self, Small};
use super::shape::Shaper;
use crate::picture::simd::{max, simd};
use crate::picture::{Plane, RUN, Size};

/// Seconds between looks. What stands still needs no more.
const PERIOD: f32 = 0.2;
/// Seconds that a blob must stand before it is judged, so that slow traffic is not.
const WAIT: f32 = 0.5;
/// Steps of luma within which a cell counts as still, which allows for noise.
const STILL_WITHIN: f32 = 10.0;
/// The share of a look that a still cell's luma takes in, to follow the light.
const SETTLING: f32 = 0.3;
/// The share of its still time that a covered cell keeps when it changes: someone may be passing in front.
const KEPT_IF_PASSED: f32 = 0.97;
/// The share that it keeps when it shows the street: the mask may only have flickered.
const KEPT_IF_BARE: f32 = 0.7;
/// Seconds of still time that it also loses per second, so that the time reaches zero.
const STILL_DECAY: f32 = 2.0;
/// Seconds of covered time lost per second of bare street, so that busy traffic does not add up.
const COVERED_DECAY: f32 = 3.0;
/// Times `park_after` after which even what never holds still joins the plate.
const RESTLESS_WAITS: f32 = 2.0;
/// The share of `park_after` that a blob's mean still time must reach, since some cells lag.
const PARKED_SHARE: f32 = 0.97;
/// Cells to either side of an outline between which its edge is measured, past the mask's own error.
const EDGE_REACH: isize = 2;
/// Times the other that an edge must be to count for the frame or for the plate.
const EDGE_RATIO: f32 = 1.5;
/// Steps that it needs beyond that, so that noise counts for neither.
const EDGE_MARGIN: f32 = 6.0;
/// Sides of a square of the blob's area that must border on the street: half of its outline.
const OUTLINE_PER_SIDE: f32 = 2.0;
/// Cells of outline below which no blob is judged.
const LEAST_OUTLINE: f32 = 8.0;
/// Times the frame's edges that the plate's must number in a ghost. It is high, since a mistake hides a person.
const GHOST_RATIO: f32 = 3.0;
/// The share of a ghost's outline that must be an edge in the plate.
const GHOST_SHARE: f32 = 0.3;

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
            for (run, (seen, mask)) in frame.0[0].runs().iter().zip(shaper.mask().runs()).enumerate() {
                self.time_run(run, seen, mask, step, park_after);
            }
        }
        let parked = |blob: &[Run]| {
            let area = blobs::area(blob) as f32;
            blobs::sum(blob, &self.still) > PARKED_SHARE * park_after * area
                || blobs::sum(blob, &self.covered) > RESTLESS_WAITS * park_after * area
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

    /// Advances the clocks of a run of cells, and marks those that have stood long enough to be judged.
    #[inline(always)]
    fn time_run(&mut self, run: usize, seen: &[f32; RUN], mask: &[u8; RUN], step: f32, park_after: f32) {
        let mut settled = self.settled.runs()[run];
        let mut still = self.still.runs()[run];
        let mut covered = self.covered.runs()[run];
        let mut candidates = [0; RUN];
        for lane in 0..RUN {
            let (object, apart) = (mask[lane] != 0, seen[lane] - settled[lane]);
            let same = object & (apart.abs() < STILL_WITHIN);
            let kept = if object { KEPT_IF_PASSED } else { KEPT_IF_BARE };
            let set_back = max(still[lane] * kept - STILL_DECAY * step, 0.0);
            still[lane] = if same { still[lane] + step } else { set_back };
            // A cell whose clock has run out starts afresh, from what it shows now.
            settled[lane] += apart * if same { SETTLING } else { f32::from(still[lane] == 0.0) };
            covered[lane] = max(covered[lane] + if object { step } else { -COVERED_DECAY * step }, 0.0);

            let stands = same & (still[lane] > WAIT);
            let overdue = covered[lane] > RESTLESS_WAITS * park_after;
            candidates[lane] = if stands | overdue { 255 } else { 0 };
        }
        self.settled.runs_mut()[run] = settled;
        self.still.runs_mut()[run] = still;
        self.covered.runs_mut()[run] = covered;
        self.candidates.runs_mut()[run] = candidates;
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

    /// Grows what is absorbed by two cells, to take in its soft outline.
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
            let (next, outside, inside) = (at(1), at(EDGE_REACH), at(-EDGE_REACH));
            if mask.at(next.0, next.1) == 0 && mask.at(outside.0, outside.1) == 0 {
                let edge = |small: &Small| {
                    small
                        .0
                        .iter()
                        .map(|plane| (plane.at(outside.0, outside.1) - plane.at(inside.0, inside.1)).abs())
                        .sum::<f32>()
                };
                let (seen, expected) = (edge(frame), edge(plate));
                in_frame += usize::from(seen > EDGE_RATIO * expected + EDGE_MARGIN);
                in_plate += usize::from(expected > EDGE_RATIO * seen + EDGE_MARGIN);
                outline += 1;
            }
        }
    }
    // A still patch on the side of something large has too little outline to judge by.
    let enough = outline as f32 > (OUTLINE_PER_SIDE * (blobs::area(blob) as f32).sqrt()).max(LEAST_OUTLINE);
    enough && in_plate as f32 > GHOST_RATIO * in_frame as f32 && in_plate as f32 > GHOST_SHARE * outline as f32
}
