//! A frame's luma at about 360 rows, and halved again and again.

use crate::picture::simd::{byte, simd};
use crate::picture::{Frame, Plane, Rect, Size};
use glam::{DVec2, Vec2};

/// Rows of the first level, about. A tenth of such a pixel, averaged over a hundred landmarks, is fine enough for 4K.
const ROWS: f32 = 360.0;
/// The last level is an eighth of the first, so that a patch there spans a jerk of the hand.
pub(super) const LEVELS: usize = 4;

#[derive(Clone)]
pub(super) struct Pyramid {
    /// Pixels of the frame to one of the first level.
    factor: usize,
    levels: Vec<Plane<u8>>,
}

/// The means of blocks of a plane. `means` is scratch.
fn reduced(plane: &Plane<u8>, factor: usize, means: &mut Plane<f32>) -> Plane<u8> {
    let size = plane.size().reduced(factor);
    if means.size() != size {
        *means = Plane::new(size);
    }
    plane.reduce(Rect::whole(plane.size()), (factor, factor), &mut Vec::new(), means);
    let mut bytes = Plane::new(size);
    simd! {
        for (out, &mean) in bytes.all_mut().iter_mut().zip(means.all()) {
            *out = byte(mean);
        }
    }
    bytes
}

impl Pyramid {
    /// Pixels of a frame of this size to one of the first level.
    pub fn factor(size: Size) -> usize {
        ((size.width.min(size.height) as f32 / ROWS).round() as usize).max(1)
    }

    /// The first level alone, which is all that a camera at rest needs. `scratch` is kept from frame to frame.
    pub fn base(frame: &Frame, scratch: &mut Plane<f32>) -> Self {
        let factor = Self::factor(frame.format.size);
        Self { factor, levels: vec![reduced(&frame.planes[0], factor, scratch)] }
    }

    /// Adds the other levels.
    pub fn complete(mut self) -> Self {
        while self.levels.len() < LEVELS {
            self.levels.push(reduced(&self.levels[self.levels.len() - 1], 2, &mut Plane::default()));
        }
        self
    }

    pub fn level(&self, level: usize) -> Option<&Plane<u8>> {
        self.levels.get(level)
    }

    pub fn first(&self) -> &Plane<u8> {
        &self.levels[0]
    }

    /// Pixels of the frame to one of a level.
    pub fn span(&self, level: usize) -> f64 {
        (self.factor << level) as f64
    }

    /// A pixel of the frame on a level.
    pub fn on_level(&self, pixel: DVec2, level: usize) -> Vec2 {
        ((pixel + 0.5) / self.span(level) - 0.5).as_vec2()
    }

    /// The reverse.
    pub fn in_frame(&self, place: Vec2, level: usize) -> DVec2 {
        (place.as_dvec2() + 0.5) * self.span(level) - 0.5
    }
}
