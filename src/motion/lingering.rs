//! Things that stand still: a ghost goes at once, a person stays, a parked car joins the plate in time.
//!
//! Each marked cell has a clock of how long it has held still. Patches of such cells are judged by `patch`, and those
//! that are only street join the plate. While a large ghost is being uncovered, that is done in every frame.

use super::background::Background;
use super::blobs::{self, Blobs, Run};
use super::grid::{self, NEUTRAL, Small};
use super::patch::{self, Outline};
use super::shape::Shaper;
use crate::picture::simd::{abs_diff, max, simd};
use crate::picture::{Plane, RUN, Size, Warp};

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
/// Seconds after a plain ghost for which every frame is looked at, since more of it may be uncovered.
const ALERT: f32 = 0.5;
/// Steps of residual that a codec's smear stays below in every plane.
const FAINT: f32 = 10.0;

pub(super) struct Lingering {
    /// The luma that each covered cell has settled on, and for how many seconds.
    settled: Plane<f32>,
    still: Plane<f32>,
    /// For how many seconds each cell has been covered, still or not.
    covered: Plane<f32>,
    since_look: f32,
    since_ghost: f32,
    /// The cells that have stood long enough to be judged, and those that are as they were at the last look.
    candidates: Plane<u8>,
    unchanged: Plane<u8>,
    absorbed: Plane<u8>,
    scratch: Plane<u8>,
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
            since_ghost: ALERT,
            candidates: Plane::new(size),
            unchanged: Plane::new(size),
            absorbed: Plane::new(size),
            scratch: Plane::new(size),
            blobs: Blobs::default(),
        }
    }

    /// The seconds for which each marked cell has held still.
    pub fn still(&self) -> &Plane<f32> {
        &self.still
    }

    /// Takes its clocks along to another view.
    pub fn move_to(&mut self, warp: &Warp) {
        [&mut self.settled, &mut self.still, &mut self.covered]
            .into_iter()
            .for_each(|plane| *plane = warp.plane(plane));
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
        self.since_ghost += step;
        if self.since_look < PERIOD && self.since_ghost >= ALERT {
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
        let outline = |blob: &[Run]| Outline::of(blob, frame, background, shaper.mask());
        let mut any = false;
        self.absorbed.all_mut().fill(0);
        for blob in self.blobs.find(&self.candidates, 255) {
            if parked(blob) || outline(blob).is_ghost() || patch::is_relit(blob, frame, background.expected()) {
                blobs::paint(blob, &mut self.absorbed, 255);
                any = true;
            }
        }
        for blob in self.blobs.find(&self.unchanged, 255).filter(|blob| outline(blob).is_plain_ghost()) {
            blobs::paint(blob, &mut self.absorbed, 255);
            (any, self.since_ghost) = (true, 0.0);
        }
        if any {
            self.with_rim();
        }
        // A smear gets no rim, which would reach into whoever made it.
        self.keep_faint(background);
        for blob in self.blobs.find(&self.unchanged, 255).filter(|blob| outline(blob).is_smear()) {
            blobs::paint(blob, &mut self.absorbed, 255);
            any = true;
        }
        any.then_some(&self.absorbed)
    }

    /// Keeps the unchanged cells that differ little from the plate once blurred, which parts a smear from its maker.
    fn keep_faint(&mut self, background: &Background) {
        simd! {
            for residual in background.residual() {
                grid::filter(residual, &mut self.scratch, grid::binomial);
                for (unchanged, &blurred) in self.unchanged.all_mut().iter_mut().zip(self.scratch.all()) {
                    *unchanged &= if f32::from(abs_diff(blurred, NEUTRAL)) < FAINT { 255 } else { 0 };
                }
            }
        }
    }

    /// Advances the clocks of a run of cells, and marks those that have stood long enough to be judged.
    #[inline(always)]
    fn time_run(&mut self, run: usize, seen: &[f32; RUN], mask: &[u8; RUN], step: f32, park_after: f32) {
        let mut settled = self.settled.runs()[run];
        let mut still = self.still.runs()[run];
        let mut covered = self.covered.runs()[run];
        let (mut candidates, mut unchanged) = ([0; RUN], [0; RUN]);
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
            unchanged[lane] = if same { 255 } else { 0 };
        }
        self.settled.runs_mut()[run] = settled;
        self.still.runs_mut()[run] = still;
        self.covered.runs_mut()[run] = covered;
        self.candidates.runs_mut()[run] = candidates;
        self.unchanged.runs_mut()[run] = unchanged;
    }

    /// The cells where a single frame shows that the plate holds something that is not street.
    pub fn ghosts(&mut self, frame: &Small, background: &Background, shaper: &Shaper) -> &Plane<u8> {
        self.absorbed.all_mut().fill(0);
        for blob in self
            .blobs
            .find(shaper.mask(), 255)
            .filter(|blob| Outline::of(blob, frame, background, shaper.mask()).is_ghost())
        {
            blobs::paint(blob, &mut self.absorbed, 255);
        }
        self.with_rim()
    }

    /// Grows what is absorbed by two cells, to take in its soft outline.
    fn with_rim(&mut self) -> &Plane<u8> {
        grid::dilate(&self.absorbed, &mut self.scratch);
        grid::dilate(&self.scratch, &mut self.absorbed);
        &self.absorbed
    }
}
