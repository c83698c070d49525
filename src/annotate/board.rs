//! What the picture holds so far, and what it would cost to add a card or a leader.
//!
//! Cards never overlap, and no leader passes under a card. Hiding the cutaway and crossing a leader merely cost.

use super::sheet::Sheet;
use crate::geo::segment_distance;
use crate::picture::Plane;
use glam::DVec2;

/// Pixels at 576 rows that stay free round a card.
const GAP: f64 = 4.0;
/// The columns and rows of points at which a card is tested for what it hides.
const PROBES: (u32, u32) = (10, 4);
/// The length of leader, in gaps, that costs 1.
const LEADER_UNIT: f64 = 30.0;
/// The cost of touching another leader: a detour of two such lengths is better.
const TANGLE: f64 = 2.0;

pub(super) struct Board<'a> {
    size: DVec2,
    gap: f64,
    busy: &'a Plane<u8>,
    cards: Vec<(DVec2, DVec2)>,
    leaders: Vec<[DVec2; 2]>,
}

/// Whether a segment meets a box: neither an axis nor the segment's own line separates them.
fn pierces([a, b]: [DVec2; 2], low: DVec2, high: DVec2) -> bool {
    let normal = (b - a).perp();
    let straddles = normal.dot(low.midpoint(high) - a).abs() <= normal.abs().dot(high - low) / 2.0;
    straddles && a.min(b).cmplt(high).all() && low.cmplt(a.max(b)).all()
}

/// The distance between two segments.
fn apart([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> f64 {
    let splits = |a: DVec2, b: DVec2, c: DVec2, d: DVec2| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
    if splits(a, b, c, d) && splits(c, d, a, b) {
        return 0.0;
    }
    let ends = [[a, c, d], [b, c, d], [c, a, b], [d, a, b]].map(|points| points.map(|point| point.extend(0.0)));
    ends.map(|[end, from, to]| segment_distance(end, from, to)).into_iter().fold(f64::MAX, f64::min)
}

impl<'a> Board<'a> {
    pub fn new(sheet: &Sheet, busy: &'a Plane<u8>) -> Self {
        Self { size: sheet.size(), gap: GAP * sheet.scale, busy, cards: Vec::new(), leaders: Vec::new() }
    }

    /// Whether a box is clear of all cards and leaders.
    pub fn is_free(&self, low: DVec2, high: DVec2) -> bool {
        !self.cards.iter().any(|card| low.cmplt(card.1).all() && card.0.cmplt(high).all())
            && !self.leaders.iter().any(|&leader| pierces(leader, low, high))
    }

    /// Whether a box lies in the picture, and is free.
    pub fn fits(&self, low: DVec2, high: DVec2) -> bool {
        low.cmpge(DVec2::ZERO).all() && high.cmple(self.size).all() && self.is_free(low, high)
    }

    /// The share of a card that would hide the cutaway, or nothing if it does not fit there.
    pub fn cost(&self, low: DVec2, high: DVec2) -> Option<f64> {
        let (low, high, (columns, rows)) = (low - self.gap, high + self.gap, PROBES);
        let cells = self.busy.size().width as f64 / self.size.x;
        let hidden = |probe: u32| {
            let share = glam::uvec2(probe % columns, probe / columns).as_dvec2();
            let at = (low + (high - low) * share / glam::uvec2(columns - 1, rows - 1).as_dvec2()) * cells;
            f64::from(self.busy.at(at.x as usize, at.y as usize)) / f64::from(u8::MAX)
        };
        self.fits(low, high).then(|| (0..columns * rows).map(hidden).sum::<f64>() / f64::from(columns * rows))
    }

    /// The cost of a leader, or nothing if it would pass under a card.
    pub fn leader_cost(&self, leader: [DVec2; 2]) -> Option<f64> {
        let covered = self.cards.iter().any(|card| pierces(leader, card.0, card.1));
        let tangled = || self.leaders.iter().any(|&other| apart(leader, other) < self.gap);
        (!covered).then(|| leader[0].distance(leader[1]) / self.gap / LEADER_UNIT + TANGLE * f64::from(tangled()))
    }

    pub fn take(&mut self, low: DVec2, high: DVec2) {
        self.cards.push((low, high));
    }

    pub fn lead(&mut self, leader: [DVec2; 2]) {
        self.leaders.push(leader);
    }
}
