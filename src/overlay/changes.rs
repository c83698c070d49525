//! Which tiles of a picture have changed visibly since they were last built from.

use crate::gpu::{TILE, Tiles};
use crate::picture::{Frame, Plane, Rect};

/// The side of the cells that are compared, in working pixels. Their means have half the noise of a pixel.
const CELL: usize = 2;
/// By how many steps of 255 the changes in a tile of a plate must differ from each other: more than noise does.
const PLATE_SPREAD: f32 = 14.0;
/// The same for a frame, which has more noise than a plate.
const FRAME_SPREAD: f32 = 22.0;
/// The mean change of a frame's tile, in steps of 255, at which it would stand out from its neighbours.
const FRAME_SHIFT: f32 = 4.0;
/// Looks at the plate that are passed over after all of an overlay has been built.
const LONGEST_REST: f32 = 8.0;
/// The first builds follow each other at once, since a plate that is still being learnt has ghosts.
const EAGER_BUILDS: usize = 2;

/// Spaces builds out by what they cost. Under dense traffic some of the plate has always changed, and hardly shows it.
#[derive(Default)]
pub(super) struct Rest {
    builds: usize,
    looks_left: usize,
}

impl Rest {
    /// After a build of some share of the tiles.
    pub fn begin(&mut self, share: f32) {
        self.builds += 1;
        self.looks_left = ((share * LONGEST_REST).ceil() as usize).min(2 * self.builds.saturating_sub(EAGER_BUILDS));
    }

    /// Counts one look, and says whether it is passed over.
    pub fn goes_on(&mut self) -> bool {
        let rests = self.looks_left > 0;
        self.looks_left -= usize::from(rests);
        rests
    }
}

pub(super) struct Changes {
    /// Full-size pixels to a working pixel.
    factor: usize,
    /// Whether a tile that only grows brighter or darker as a whole, or changes its hue, counts.
    strict: bool,
    /// Each plane as it was, in means over cells.
    earlier: Vec<Plane<f32>>,
}

impl Changes {
    pub fn new(factor: usize, strict: bool) -> Self {
        Self { factor, strict, earlier: Vec::new() }
    }

    /// The tiles that differ by more than noise, which then count as built. With `all`, or at first, that is every one.
    pub fn take(&mut self, frame: &Frame, all: bool) -> Tiles {
        let (size, side) = (frame.format.size, TILE * self.factor);
        let now = self.cell_means(frame);
        if all || self.earlier.is_empty() {
            self.earlier = now;
            return Tiles::choose(size, side, |_| true);
        }
        Tiles::choose(size, side, |tile| {
            let cells = Rect::block(tile.left / side, tile.top / side, TILE / CELL, now[0].size());
            let changed = self.earlier.iter().zip(&now).any(|(earlier, now)| self.differs(earlier, now, cells));
            if changed {
                self.remember(&now, cells);
            }
            changed
        })
    }

    /// The planes that count, each on the same grid of cells.
    fn cell_means(&self, frame: &Frame) -> Vec<Plane<f32>> {
        let cell = CELL * self.factor;
        let planes = if self.strict { &frame.planes[..] } else { &frame.planes[..1] };
        let means = |(index, plane): (usize, &Plane<u8>)| {
            let (across, down) = frame.format.chroma.shift(index);
            let mut means = Plane::new(frame.format.size.reduced(cell));
            plane.reduce(Rect::whole(plane.size()), (cell >> across, cell >> down), &mut Vec::new(), &mut means);
            means
        };
        planes.iter().enumerate().map(means).collect()
    }

    /// Structure has changed where cells have changed by unlike amounts. A change of light moves them all alike.
    fn differs(&self, earlier: &Plane<f32>, now: &Plane<f32>, cells: Rect) -> bool {
        let (mut least, mut most, mut sum) = (f32::MAX, f32::MIN, 0.0);
        for y in cells.rows() {
            for x in cells.columns() {
                let change = now.at(x, y) - earlier.at(x, y);
                least = least.min(change);
                most = most.max(change);
                sum += change;
            }
        }
        if self.strict {
            most - least > FRAME_SPREAD || sum.abs() > FRAME_SHIFT * cells.size().area() as f32
        } else {
            most - least > PLATE_SPREAD
        }
    }

    fn remember(&mut self, now: &[Plane<f32>], cells: Rect) {
        for (earlier, now) in self.earlier.iter_mut().zip(now) {
            for y in cells.rows() {
                earlier.row_mut(y)[cells.columns()].copy_from_slice(&now.row(y)[cells.columns()]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_builds_come_ever_more_seldom_and_small_ones_at_every_other_look() {
        let builds = |share: f32| {
            let mut rest = Rest::default();
            (0..32).filter(|_| (!rest.goes_on()).then(|| rest.begin(share)).is_some()).collect::<Vec<_>>()
        };
        assert_eq!(builds(1.0), [0, 1, 2, 5, 10, 17, 26]);
        assert_eq!(builds(0.05)[..6], [0, 1, 2, 4, 6, 8]);
    }
}
