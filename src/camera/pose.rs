//! Where a camera stands and looks.

use glam::{DMat3, DVec3};

/// A camera's place and direction, in a surveyor's terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Metres.
    pub position: DVec3,
    /// Degrees clockwise from +y.
    pub heading: f64,
    /// Degrees below the horizon.
    pub tilt: f64,
    /// Degrees clockwise, seen from behind the camera.
    pub roll: f64,
}

impl Pose {
    /// The inverse of [`Self::rotation`].
    pub(crate) fn from_rotation(rotation: DMat3, position: DVec3) -> Self {
        let (right, forward) = (rotation.row(0).normalize(), rotation.row(2).normalize());
        // Looking straight down, heading and roll are one turn, which is put in the heading.
        let heading =
            if forward.truncate().length() > 1e-9 { forward.x.atan2(forward.y) } else { (-right.y).atan2(right.x) };
        let level = DVec3::new(heading.cos(), -heading.sin(), 0.0);
        let (tilt, roll) =
            ((-forward.z).atan2(forward.truncate().length()), right.dot(forward.cross(level)).atan2(right.dot(level)));
        Self { position, heading: heading.to_degrees(), tilt: tilt.to_degrees(), roll: roll.to_degrees() }
    }

    /// The rotation from world axes to the camera's: its rows are right, down and forward.
    pub(crate) fn rotation(&self) -> DMat3 {
        let (heading, tilt, roll) = (self.heading.to_radians(), self.tilt.to_radians(), self.roll.to_radians());
        let forward = DVec3::new(heading.sin() * tilt.cos(), heading.cos() * tilt.cos(), -tilt.sin());
        let level = DVec3::new(heading.cos(), -heading.sin(), 0.0);
        let right = level * roll.cos() + forward.cross(level) * roll.sin();
        DMat3::from_cols(right, forward.cross(right), forward).transpose()
    }
}
