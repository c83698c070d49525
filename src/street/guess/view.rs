//! A trial camera, and the coordinates that evidence is kept in.
//!
//! A *place* is a point of the picture, counted from its middle, in units of its longer side. So nothing that weighs
//! evidence knows the picture's size. A *cell* is a pixel of a reduced picture.

use crate::camera::Pose;
use crate::picture::{Frame, Plane, Rect, Size};
use glam::{DVec2, DVec3};

/// A centred camera over level ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    /// In units of the picture's longer side.
    pub focal: f64,
    /// The unit vector toward the sky, in the camera's axes.
    pub up: DVec3,
    /// Metres above the ground.
    pub height: f64,
    /// How much its lens bulges: see [`straightened`].
    pub bulge: f64,
}

impl View {
    /// Angles are degrees, as in [`Pose`].
    pub fn new(focal: f64, tilt: f64, roll: f64, height: f64, bulge: f64) -> Self {
        let pose = Pose { position: DVec3::ZERO, heading: 0.0, tilt, roll };
        Self { focal, up: pose.rotation().z_axis, height, bulge }
    }

    /// The way in which an upright thing at a place points. Its length is of no meaning.
    pub fn upward(&self, place: DVec2) -> DVec2 {
        self.up.truncate() * self.focal - place * self.up.z
    }
}

/// Where a pinhole would show what a lens with barrel distortion shows at a place.
pub(super) fn straightened(place: DVec2, bulge: f64) -> DVec2 {
    place * (1.0 + bulge * place.length_squared())
}

/// The cells that a picture is reduced to.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    picture: Size,
    /// Pixels along a side of a cell.
    factor: usize,
}

impl Grid {
    /// The finest grid of about `most` cells or fewer. Its factor is a multiple of `step`.
    pub fn new(picture: Size, most: usize, step: usize) -> Self {
        let factor = (picture.area() as f64 / most as f64).sqrt().ceil() as usize;
        Self { picture, factor: if factor > 1 { factor.next_multiple_of(step) } else { 1 } }
    }

    pub fn size(self) -> Size {
        self.picture.reduced(self.factor)
    }

    /// The side of a cell, in the units of a place.
    pub fn cell(self) -> f64 {
        self.factor as f64 / self.picture.width.max(self.picture.height) as f64
    }

    /// The place of a point that is counted in cells, from the centre of the first.
    pub fn place(self, point: DVec2) -> DVec2 {
        let middle = DVec2::new(self.picture.width as f64, self.picture.height as f64) / (2 * self.factor) as f64;
        (point + 0.5 - middle) * self.cell()
    }

    /// One plane of a frame, with a mean for each cell.
    pub fn reduce(self, frame: &Frame, plane: usize) -> Plane<f32> {
        let (across, down) = frame.format.chroma.shift(plane);
        let source = &frame.planes[plane];
        if self.factor == 1 {
            return Plane::from_fn(self.size(), |x, y| f32::from(source.at(x >> across, y >> down)));
        }
        let mut reduced = Plane::new(self.size());
        let block = (self.factor >> across, self.factor >> down);
        source.reduce(Rect::whole(source.size()), block, &mut Vec::new(), &mut reduced);
        reduced
    }
}
