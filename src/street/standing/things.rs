//! Whole things, and the strokes that add and remove them.
//!
//! What was found is parted at the horizon and where a thin thing meets a large one, so that a lamp post is not one
//! with the house behind it. Where nothing was found, a thing is grown from the cell under the stroke.

use super::cells::{Cells, SIDE};
use super::evidence::PLAIN;
use super::surfaces::Surfaces;
use super::view::View;
use crate::picture::grid::{Grid, Place, around};
use std::collections::BTreeSet;

/// Working pixels: half the width of the thickest neck that parts two things.
const NECK: usize = 4;
/// Working pixels in the core of a large thing.
const LARGE_CORE: usize = 1000;
/// A scrap of fewer working pixels is part of the large thing that it touches.
const SCRAP: usize = 150;
/// Metres from the stroke within which an added thing may change its colour: about half a car.
const REACH: f32 = 2.0;
/// The largest share of the picture below the horizon that one touch adds.
const MOST_ADDED: f32 = 0.2;
/// Working pixels round a touch on the road that are added: the next cell each way.
const DAB: f32 = 1.5 * SIDE as f32;

/// The mark of ground, and of what is above the horizon. Things are numbered after these.
const GROUND: u32 = 0;
const ABOVE_HORIZON: u32 = 1;

#[derive(Clone)]
pub(super) struct Things {
    marks: Grid<u32>,
    count: usize,
    cells: Cells,
    neighbours: Vec<Vec<usize>>,
    surfaces: Surfaces,
    view: View,
}

/// The cells that a stroke added, and whether they still stand.
struct Patch {
    cells: BTreeSet<usize>,
    stands: bool,
}

impl Things {
    pub fn new(stands: &Grid<bool>, cells: Cells, surfaces: Surfaces, view: View) -> Self {
        let size = stands.size;
        let mut marks = Grid::from_fn(size, |at| if view.is_above_horizon(at) { ABOVE_HORIZON } else { GROUND });
        let found = Grid::from_fn(size, |at| stands[at] && marks[at] == GROUND);
        let mut cores = Grid::filled(size, false);
        for core in found.eroded(NECK).blobs().iter().filter(|core| core.places.len() >= LARGE_CORE) {
            core.places.iter().for_each(|&at| cores[at] = true);
        }
        let (large, mut next) = (cores.dilated(NECK), ABOVE_HORIZON + 1);
        let rest = Grid::from_fn(size, |at| found[at] && !large[at]);
        for blob in large.blobs().into_iter().chain(rest.blobs()) {
            let scrap = if blob.places.len() < SCRAP { &blob.places[..] } else { &[] };
            let mut touched = scrap.iter().flat_map(|&at| around(at, 1, size)).map(|at| marks[at]);
            let mark = touched.find(|&mark| mark > ABOVE_HORIZON).unwrap_or(next);
            next += u32::from(mark == next);
            blob.places.iter().for_each(|&at| marks[at] = mark);
        }
        let mut neighbours = vec![Vec::new(); cells.all.len()];
        for &[first, second] in cells.links.iter().map(|link| &link.cells) {
            neighbours[first].push(second);
            neighbours[second].push(first);
        }
        Self { marks, count: next as usize, cells, neighbours, surfaces, view }
    }

    /// The cells of the thing at a place: its surface, and what touches that nearby and is unlike the ground. On the
    /// road, or on a surface too large to be a thing, it is only a dab.
    fn grow(&self, at: Place) -> BTreeSet<usize> {
        let (Self { cells, surfaces, .. }, seed) = (self, self.cells.index(at));
        let (own, most) = (surfaces.traits[seed], MOST_ADDED * surfaces.below);
        let is_like_road = cells.all[seed].color.distance(surfaces.road_color) < PLAIN[0];
        let is_road = own.surface == surfaces.road || is_like_road || own.area > most;
        let reach = REACH * self.view.at(at).wide;
        let belongs = |cell: usize| {
            let (traits, apart) = (surfaces.traits[cell], cells.all[cell].middle.distance(cells.all[seed].middle));
            if is_road {
                return apart <= DAB;
            }
            let is_unlike = || !traits.is_above_horizon && surfaces.distance(cells.all[cell].color) > PLAIN[1];
            traits.surface == own.surface || apart < reach && is_unlike()
        };
        let (mut grown, mut queue, mut area) = (BTreeSet::from([seed]), std::collections::VecDeque::from([seed]), 0.0);
        while let Some(cell) = queue.pop_front().filter(|_| area < most) {
            for &near in &self.neighbours[cell] {
                if !grown.contains(&near) && belongs(near) {
                    grown.insert(near);
                    queue.push_back(near);
                    area += cells.all[near].area;
                }
            }
        }
        grown
    }

    /// What stands after strokes, each given as its places and whether it adds.
    pub fn corrected(&self, strokes: impl Iterator<Item = (Vec<Place>, bool)>) -> Grid<bool> {
        let (mut kept, mut patches) = (vec![true; self.count], Vec::<Patch>::new());
        for (places, stands) in strokes {
            let mut added = BTreeSet::new();
            for (x, top) in places {
                // A touch above the horizon means the thing that reaches up there.
                let mut column = (top..self.marks.size.height).map(|y| (x, y));
                let Some(at) = column.find(|&at| self.marks[at] != ABOVE_HORIZON) else { continue };
                let cell = self.cells.index(at);
                let mut is_known = self.marks[at] != GROUND || added.contains(&cell) || at.1 != top;
                kept[self.marks[at] as usize] = stands;
                for patch in patches.iter_mut().filter(|patch| patch.cells.contains(&cell)) {
                    (patch.stands, is_known) = (stands, true);
                }
                if stands && !is_known {
                    added.extend(self.grow(at));
                }
            }
            patches.push(Patch { cells: added, stands });
        }
        let mut is_added = vec![false; self.cells.all.len()];
        for &cell in patches.iter().filter(|patch| patch.stands).flat_map(|patch| &patch.cells) {
            is_added[cell] = true;
        }
        Grid::from_fn(self.marks.size, |at| match self.marks[at] {
            GROUND => is_added[self.cells.index(at)],
            mark => kept[mark as usize],
        })
    }
}
