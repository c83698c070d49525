//! What stands on the ground: all that lies above the horizon.

use crate::camera::Camera;
use crate::picture::{Frame, Plane, Size};
use crate::site::Ground;
use glam::DVec2;

/// Pixels a side of the blocks that are judged.
const BLOCK: usize = 4;

/// What was learnt from things that move.
#[derive(Clone, Default)]
pub(crate) struct Traffic {}

impl Traffic {
    /// From whole frames spread over a minute or two, and their median.
    pub(crate) fn of(_plate: &Frame, _samples: &[Frame]) -> Self {
        Self {}
    }
}

/// The user's correction: it adds or removes the whole of each thing under it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub pixels: Vec<DVec2>,
    pub stands: bool,
}

/// What stands in one view.
#[derive(Clone)]
pub(crate) struct Standing {
    blocks: Plane<u8>,
}

impl Standing {
    pub(crate) fn read(plate: &Frame, _traffic: &Traffic, camera: &Camera, _ground: &Ground) -> Self {
        let blocks = Plane::from_fn(plate.format().size.reduced(BLOCK), |x, y| {
            let ray = camera.ray(DVec2::new(x as f64, y as f64) * BLOCK as f64);
            if ray.is_some_and(|ray| ray.z >= 0.0) { 255 } else { 0 }
        });
        Self { blocks }
    }

    /// 255 where something stands, after the strokes in their order.
    pub(crate) fn mask(&self, size: Size, strokes: &[Stroke]) -> Plane<u8> {
        let mut blocks = self.blocks.clone();
        let Size { width, height } = blocks.size();
        for stroke in strokes {
            for at in stroke.pixels.iter().map(|&pixel| pixel / BLOCK as f64) {
                blocks.row_mut((at.y as usize).min(height - 1))[(at.x as usize).min(width - 1)] =
                    255 * u8::from(stroke.stands);
            }
        }
        Plane::from_fn(size, |x, y| blocks.at(x / BLOCK, y / BLOCK))
    }
}
