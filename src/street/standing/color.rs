//! The colours that the reader works in, and what they say of a material.
//!
//! A colour is luma in levels of 255, then redness (red less green) and yellowness (their mean less blue). The last two
//! are divided by the brightness, so that shade changes them little, and count as levels at mid grey.

use crate::picture::grid::Grid;
use crate::picture::{Frame, Plane, Rect, Size};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Levels added to the brightness before it divides, so that noise in the dark is not taken for colour.
const BLACK: f32 = 50.0;
/// The luma of a usual street, in levels.
const MID_GREY: f32 = 110.0;
/// Levels of redness and yellowness: plants are less red and more yellow than this.
const PLANT: Vec2 = Vec2::new(-4.0, 14.0);
/// Levels by which paint is at least lighter than its road.
const PAINT_LIGHTER: f32 = 8.0;
/// Levels by which white paint may differ from its road in tint.
const PAINT_TINT: f32 = 11.0;
/// The redness that yellow paint may have for each level of its yellowness.
const YELLOW_REDNESS: f32 = 0.6;

/// The colours of a frame, in blocks of `factor` pixels.
pub(super) fn reduced(frame: &Frame, factor: usize) -> Grid<Vec3> {
    let format = frame.format();
    let size = format.size.reduced(factor);
    let planes = [0, 1, 2].map(|index| {
        let (plane, shift) = (&frame.planes[index], format.chroma.shift(index));
        let block = ((factor >> shift.0).max(1), (factor >> shift.1).max(1));
        let whole = plane.size();
        let mut means = Plane::new(Size::new(whole.width.div_ceil(block.0), whole.height.div_ceil(block.1)));
        plane.reduce(Rect::whole(whole), block, &mut Vec::new(), &mut means);
        let nearest = |count: usize, step: usize| -> Vec<usize> {
            (0..count).map(|at| (at * factor + factor / 2) / step).collect()
        };
        (means, nearest(size.width, block.0 << shift.0), nearest(size.height, block.1 << shift.1))
    });
    let matrix = format.encoding.yuv_to_rgb_rows();
    Grid::from_fn(size, |(x, y)| {
        let [luma, u, v] = planes.each_ref().map(|(means, columns, rows)| means.at(columns[x], rows[y]));
        let [red, green, blue] = matrix.map(|[by_luma, by_u, by_v, offset]| {
            (255.0 * (by_luma * luma + by_u * u + by_v * v + offset)).clamp(0.0, 255.0)
        });
        let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
        let gain = (MID_GREY + BLACK) / (luma + BLACK);
        Vec3::new(luma, (red - green) * gain, ((red + green) / 2.0 - blue) * gain)
    })
}

/// Redness and yellowness.
pub(super) fn tint(color: Vec3) -> Vec2 {
    color.yz()
}

pub(super) fn is_green(color: Vec3) -> bool {
    color.y < PLANT.x && color.z > PLANT.y
}

/// Whether it is of the colours of brick, clay and sand.
pub(super) fn is_earthy(color: Vec3) -> bool {
    color.y > 0.0 && color.z > 0.0
}

/// Whether it could be white or yellow paint on `road`. Lawns are not painted.
pub(super) fn is_paint(color: Vec3, road: Vec3) -> bool {
    let change = color - road;
    change.x > PAINT_LIGHTER
        && !is_green(road)
        && change.y.abs() < PAINT_TINT + YELLOW_REDNESS * change.z.max(0.0)
        && color.z > road.z.min(0.0) - PAINT_TINT
}
