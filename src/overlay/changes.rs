//! Which tiles of a picture have changed visibly since they were last built from.

use crate::gpu::{TILE, Tiles};
use crate::picture::{Frame, Plane, Rect};

pub(super) struct Changes {
    /// Full-size pixels to a working pixel.
    factor: usize,
    /// Whether a tile that only grows brighter or darker as a whole, or changes its hue, counts.
    strict: bool,
    /// Each plane as it was, in means over blocks of two working pixels.
    earlier: Vec<Plane<f32>>,
}

impl Changes {
    pub fn new(factor: usize, strict: bool) -> Self {
        Self { factor, strict, earlier: Vec::new() }
    }

    /// The tiles that differ by more than noise, which then count as built. With `all`, or at first, that is every one.
    pub fn take(&mut self, frame: &Frame, all: bool) -> Tiles {
        let (size, block) = (frame.format.size, 2 * self.factor);
        let reduced = |(index, plane): (usize, &Plane<u8>)| {
            let ((across, down), mut small) = (frame.format.chroma.shift(index), Plane::new(size.reduced(block)));
            plane.reduce(Rect::whole(plane.size()), (block >> across, block >> down), &mut Vec::new(), &mut small);
            small
        };
        let now: Vec<Plane<f32>> =
            frame.planes.iter().enumerate().take(if self.strict { 3 } else { 1 }).map(reduced).collect();
        if all || self.earlier.is_empty() {
            self.earlier = now;
            return Tiles::choose(size, TILE * self.factor, |_| true);
        }
        Tiles::choose(size, TILE * self.factor, |tile| {
            let cells =
                Rect::block(tile.left / block / (TILE / 2), tile.top / block / (TILE / 2), TILE / 2, now[0].size());
            let differs = |(earlier, now): (&Plane<f32>, &Plane<f32>)| {
                let changes = cells.rows().flat_map(|y| cells.columns().map(move |x| now.at(x, y) - earlier.at(x, y)));
                let (least, most, sum) = changes.fold((f32::MAX, f32::MIN, 0.0), |(least, most, sum), change| {
                    (least.min(change), most.max(change), sum + change)
                });
                most - least > if self.strict { 22.0 } else { 14.0 }
                    || (self.strict && sum.abs() > 4.0 * cells.size().area() as f32)
            };
            let changed = self.earlier.iter().zip(&now).any(differs);
            for (earlier, now) in self.earlier.iter_mut().zip(&now).filter(|_| changed) {
                cells
                    .rows()
                    .for_each(|y| earlier.row_mut(y)[cells.columns()].copy_from_slice(&now.row(y)[cells.columns()]));
            }
            changed
        })
    }
}
