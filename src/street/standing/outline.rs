//! From the working size to a full-size mask whose outline is the plate's.
//!
//! This is joint bilateral upsampling (Kopf and others, 2007): near the outline, a pixel takes the vote of the working
//! pixels round it that have its own luma.

use crate::picture::grid::{Grid, Place, around, ramp};
use crate::picture::{Frame, Plane, Rect, Size};

/// Working pixels to each side that vote.
const REACH: usize = 2;
/// Levels of luma at which a vote counts a quarter.
const ALIKE: f32 = 14.0;
/// The share of the votes over which a pixel goes from ground to standing, which leaves about a pixel of soft edge.
const SOFT: [f32; 2] = [0.25, 0.7];

#[derive(Clone)]
pub(super) struct Outline {
    luma: Plane<u8>,
    reduced: Plane<f32>,
    factor: usize,
}

impl Outline {
    pub fn new(plate: &Frame, factor: usize) -> Self {
        let luma = plate.planes[0].clone();
        let mut reduced = Plane::new(luma.size().reduced(factor));
        luma.reduce(Rect::whole(luma.size()), (factor, factor), &mut Vec::new(), &mut reduced);
        Self { luma, reduced, factor }
    }

    /// The plate's pixel under one of a picture of `size`, or the nearest.
    fn in_plate(&self, (x, y): Place, size: Size) -> Place {
        let Size { width, height } = self.luma.size();
        let scaled = |at: usize, from: usize, to: usize| (2 * at.min(from - 1) + 1) * to / (2 * from);
        (scaled(x, size.width, width), scaled(y, size.height, height))
    }

    /// The working pixel under one of a picture of `size`, or the nearest.
    pub fn place(&self, pixel: Place, size: Size) -> Place {
        let (x, y) = self.in_plate(pixel, size);
        (x / self.factor, y / self.factor)
    }

    fn cover(&self, stands: &Grid<bool>, (x, y): Place) -> u8 {
        let luma = f32::from(self.luma.at(x, y));
        let [column, row] = [x, y].map(|at| (at as f32 + 0.5) / self.factor as f32 - 0.5);
        let tent = |apart: f32| (REACH as f32 + 0.5 - apart.abs()).max(0.0);
        let (mut standing, mut all) = (0.0, 0.0);
        around((x / self.factor, y / self.factor), REACH, stands.size).for_each(|at| {
            let unlike = 1.0 + ((self.reduced.at(at.0, at.1) - luma) / ALIKE).powi(2);
            let weight = tent(at.0 as f32 - column) * tent(at.1 as f32 - row) / (unlike * unlike);
            standing += weight * f32::from(stands[at]);
            all += weight;
        });
        (255.0 * ramp(standing / all, SOFT)).round() as u8
    }

    pub fn mask(&self, stands: &Grid<bool>, size: Size) -> Plane<u8> {
        let (outer, inner) = (stands.dilated(1), stands.eroded(1));
        let columns: Vec<(usize, usize)> =
            (0..size.width).map(|x| self.in_plate((x, 0), size).0).map(|x| (x, x / self.factor)).collect();
        let mut mask = Plane::new(size);
        for y in 0..size.height {
            let plate_row = self.in_plate((0, y), size).1;
            let row = plate_row / self.factor;
            for (out, &(plate_column, column)) in mask.row_mut(y).iter_mut().zip(&columns) {
                if outer[(column, row)] {
                    *out = if inner[(column, row)] { 255 } else { self.cover(stands, (plate_column, plate_row)) };
                }
            }
        }
        mask
    }
}
