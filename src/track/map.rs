//! The key views, and the landmarks that were cut from them.
//!
//! A landmark is always sought as it looked in its key view, so errors do not add up from frame to frame. In each cell
//! of the picture the oldest landmarks are asked, so a camera that comes back finds its first ground again.

use super::corners;
use super::fit::{Sight, Verdict};
use super::patch::{Patch, SIDE};
use super::pyramid::Pyramid;
use super::viewpoint::{Spot, Viewpoint};
use crate::picture::{Rect, Size};
use glam::{DMat2, DVec2, Mat2};
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

/// Cells along the picture's shorter side. Each has a landmark or two.
const CELLS: usize = 10;
/// The correlation from which a patch counts as found. It is low, for the sake of motion blur.
pub(super) const ALIKE: f32 = 0.7;
/// The variance that every sight has on top of its own, in squared pixels: no model is exact.
const LEAST_SPREAD: f64 = 0.04;
/// How many times its own variance a sight is given, since the errors of a patch's pixels are not independent.
const CORRELATED: f64 = 4.0;
/// The sizes, against that in its key view, at which a landmark is still sought.
const SCALES: RangeInclusive<f64> = 0.3..=2.6;
/// The most trust that a landmark can have. It gains one for each frame in which it agrees.
const MOST_TRUST: i32 = 30;
/// The trust from which it counts in full, and that which it loses when it is found in the wrong place.
const TRUSTED: i32 = 15;
const BETRAYAL: i32 = 4;
/// The weight of one that is not yet trusted. It may lie on a car, or on water.
const NOVICE: f64 = 0.2;
/// The trust at which it is set aside, and the frames in which it is then asked once.
const DISTRUSTED: i32 = -6;
const SECOND_CHANCE: usize = 8;
/// The most key views that are kept. Each takes a third of a megabyte.
const MOST_KEYS: usize = 48;

pub(super) struct Key {
    pub pyramid: Pyramid,
    pub viewpoint: Viewpoint,
    /// Metres by which its ground may be off.
    pub doubt: f64,
    pub features: OnceLock<Vec<lowe_sift::Feature>>,
}

pub(super) struct Landmark {
    pub key: Arc<Key>,
    pixel: DVec2,
    /// As ground: itself, and the next pixels across and down.
    spots: [Spot; 3],
    nearness: f64,
    stands: bool,
    trust: i32,
    /// The frame in which it last agreed.
    agreed: usize,
}

pub(super) struct Map {
    /// The oldest first.
    pub keys: Vec<Arc<Key>>,
    pub landmarks: Vec<Landmark>,
    /// The side of a cell in pixels of the frame, and how many there are.
    side: usize,
    grid: Size,
    frame: usize,
}

/// The covariance of a match on a level, in the pixels of the first.
pub(super) fn spread(own: Mat2, level: usize) -> DMat2 {
    (own.as_dmat2() * CORRELATED + DMat2::IDENTITY * LEAST_SPREAD) * f64::from(1 << (2 * level))
}

impl Landmark {
    pub fn place(&self, view: &Viewpoint) -> Option<DVec2> {
        view.see(Spot { nearness: self.nearness, ..self.spots[0] })
    }

    /// How a pixel of the key view is stretched in another. What stands is taken to face the camera.
    fn stretch(&self, view: &Viewpoint) -> Option<DMat2> {
        let see = |spot: Spot| view.see(if self.stands { Spot { nearness: self.nearness, ..spot } } else { spot });
        let [middle, across, down] = [see(self.spots[0])?, see(self.spots[1])?, see(self.spots[2])?];
        let stretch = DMat2::from_cols(across - middle, down - middle);
        [stretch.x_axis, stretch.y_axis].iter().all(|axis| SCALES.contains(&axis.length())).then_some(stretch)
    }

    pub fn sight(&self, view: &Viewpoint, pixel: DVec2, spread: DMat2) -> Option<Sight> {
        let weight = if self.is_trusted() { 1.0 } else { NOVICE };
        Some(Sight { spot: self.spots[0], nearness: self.nearness, seen: view.lens.ideal(pixel)?, spread, weight })
    }

    /// Looks for it where a viewpoint puts it. If it is not there, a coarser level looks farther.
    pub fn find(&self, view: &Viewpoint, picture: &Pyramid) -> Option<(DVec2, DMat2)> {
        let (start, stretch) = (self.place(view)?, self.stretch(view)?);
        // The two pictures are compared at the levels where their pixels are most alike in size.
        let octaves = (stretch.determinant().abs().log2() / 2.0).round() as isize;
        let on = |coarser: usize, start: DVec2| {
            let (level, own_level) = (coarser + octaves.max(0) as usize, coarser + (-octaves).max(0) as usize);
            let own = &self.key.pyramid;
            let axes = (stretch.inverse() * (picture.span(level) / own.span(own_level))).as_mat2();
            let axes = if axes.abs_diff_eq(Mat2::IDENTITY, 0.05 / SIDE as f32) { Mat2::IDENTITY } else { axes };
            let plane = picture.level(level)?;
            let patch = Patch::cut(own.level(own_level)?, own.on_level(self.pixel, own_level), axes)?;
            let found = patch.find(plane, picture.on_level(start, level)).filter(|found| found.likeness > ALIKE)?;
            Some((picture.in_frame(found.place, level), spread(found.spread, level)))
        };
        on(0, start).or_else(|| on(1, start).map(|coarse| on(0, coarse.0).unwrap_or(coarse)))
    }

    pub fn is_trusted(&self) -> bool {
        self.trust >= TRUSTED
    }
}

impl Map {
    pub fn new(size: Size) -> Self {
        let factor = Pyramid::factor(size);
        let side = (size.width.min(size.height) / factor / CELLS).max(SIDE) * factor;
        Self { keys: Vec::new(), landmarks: Vec::new(), side, grid: size.reduced(side), frame: 0 }
    }

    pub fn cells(&self) -> usize {
        self.grid.area()
    }

    pub fn cell(&self, pixel: DVec2) -> usize {
        let (x, y) = (pixel.x as usize / self.side, pixel.y as usize / self.side);
        y.min(self.grid.height - 1) * self.grid.width + x.min(self.grid.width - 1)
    }

    /// The landmarks to ask in the next frame: the oldest of each cell, and a second where that one is in doubt.
    pub fn choose(&mut self, view: &Viewpoint) -> Vec<usize> {
        self.frame += 1;
        let (mut chosen, mut asked) = (Vec::new(), vec![0; self.cells()]);
        for (index, landmark) in self.landmarks.iter().enumerate() {
            if landmark.trust <= DISTRUSTED && !(self.frame + index).is_multiple_of(SECOND_CHANCE) {
                continue;
            }
            let Some(pixel) = landmark.place(view).filter(|&pixel| view.holds(pixel)) else { continue };
            let asked = &mut asked[self.cell(pixel)];
            if *asked < 2 && landmark.stretch(view).is_some() {
                *asked += if landmark.is_trusted() { 2 } else { i32::from(landmark.trust > DISTRUSTED) };
                chosen.push(index);
            }
        }
        chosen
    }

    /// Notes how a landmark has done: not found, or found and judged.
    pub fn record(&mut self, index: usize, verdict: Option<&Verdict>) {
        let landmark = &mut self.landmarks[index];
        landmark.trust = match verdict {
            Some(verdict) if verdict.agrees => {
                (landmark.nearness, landmark.stands, landmark.agreed) =
                    (verdict.nearness, !verdict.is_ground, self.frame);
                landmark.trust.max(0) + 1
            }
            Some(_) => landmark.trust - BETRAYAL,
            None if landmark.is_trusted() => landmark.trust - 1,
            None => landmark.trust.min(0) - 1,
        };
        landmark.trust = landmark.trust.clamp(DISTRUSTED, MOST_TRUST);
    }

    /// The landmarks that agreed in the latest frame, but for those that are new.
    pub fn just_agreed(&self) -> Vec<usize> {
        let agreed = |index: &usize| self.landmarks[*index].agreed == self.frame && self.landmarks[*index].trust > 0;
        (0..self.landmarks.len()).filter(agreed).collect()
    }

    /// Makes a key view, with a landmark in each cell that is not `served`.
    pub fn add(&mut self, pyramid: Pyramid, viewpoint: Viewpoint, doubt: f64, served: &[bool]) {
        self.forget();
        let key = Arc::new(Key { pyramid, viewpoint, doubt, features: OnceLock::new() });
        let (plane, side) = (key.pyramid.first(), self.side / key.pyramid.span(0) as usize);
        let landmark = |cell: usize| {
            let block = Rect::block(cell % self.grid.width, cell / self.grid.width, side, plane.size());
            let pixel = key.pyramid.in_frame(corners::best(plane, block)?, 0);
            let spot = |step: DVec2| viewpoint.spot(pixel + step);
            let spots = [spot(DVec2::ZERO)?, spot(DVec2::X)?, spot(DVec2::Y)?];
            let nearness = spots[0].nearness;
            Some(Landmark { key: key.clone(), pixel, spots, nearness, stands: false, trust: 0, agreed: self.frame })
        };
        let new: Vec<Landmark> =
            (0..self.cells()).filter(|&cell| served.get(cell) != Some(&true)).filter_map(landmark).collect();
        self.landmarks.extend(new);
        self.keys.push(key);
    }

    /// Drops what never held, and the key view that has been of no use for longest if there are too many.
    fn forget(&mut self) {
        let Some(first) = self.keys.first().cloned() else { return };
        self.landmarks.retain(|landmark| landmark.trust > DISTRUSTED || Arc::ptr_eq(&landmark.key, &first));
        let last_use = |key: &Arc<Key>| {
            let own = self.landmarks.iter().filter(|landmark| Arc::ptr_eq(&landmark.key, key));
            own.fold((0, 0), |(frame, count), landmark| (landmark.agreed.max(frame), count + 1))
        };
        if self.keys.len() >= MOST_KEYS
            && let Some(stalest) = (1..self.keys.len()).min_by_key(|&index| last_use(&self.keys[index]))
        {
            let gone = self.keys.remove(stalest);
            self.landmarks.retain(|landmark| !Arc::ptr_eq(&landmark.key, &gone));
        }
    }
}
