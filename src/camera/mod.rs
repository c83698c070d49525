//! The camera: a lens and a pose.
//!
//! The world is right-handed with z up, in metres. The camera's own axes are OpenCV's: x right, y down,
//! z forward. Pixel (0, 0) is the centre of the top-left pixel.

mod file;
mod lens;
mod pose;
mod settings;
mod solve;
mod uncertainty;

pub use lens::{Distortion, Lens};
pub use pose::Pose;
pub(crate) use settings::{Calibration, CameraSettings, Motion};
pub(crate) use solve::place::place;
pub(crate) use solve::points::{PointsFile, read as read_points};
pub use solve::{ControlPoint, Fit, Optics, Residual, Unsolvable, solve};
pub(crate) use uncertainty::{CONFIRMING, Uncertainty};

use glam::{DMat3, DVec2, DVec3};

/// A camera in one place, for pictures of one size.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    lens: Lens,
    pose: Pose,
    rotation: DMat3,
    field: (DVec2, DVec2),
    is_guess: bool,
}

impl Camera {
    /// Puts a lens in a place.
    pub fn new(lens: Lens, pose: Pose) -> Self {
        Self { lens, pose, rotation: pose.rotation(), field: crate::geo::bounds(lens.border(8)), is_guess: false }
    }

    /// Whether its scene marks it as guessed from the footage, and not yet confirmed.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// The same, marked as a guess if another is.
    pub(crate) fn marked_like(self, other: &Self) -> Self {
        Self { is_guess: other.is_guess, ..self }
    }

    /// Its lens.
    pub fn lens(&self) -> &Lens {
        &self.lens
    }

    /// Where it stands and looks.
    pub fn pose(&self) -> Pose {
        self.pose
    }

    /// The box round the ideal points of the picture.
    pub(crate) fn field(&self) -> (DVec2, DVec2) {
        self.field
    }

    /// A world point in the camera's own axes.
    pub(crate) fn view(&self, point: DVec3) -> DVec3 {
        self.rotation * (point - self.pose.position)
    }

    /// The pixel of a world point, unless it is behind the camera or past the lens model's reach.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let view = self.view(point);
        let ideal = view.truncate() / view.z;
        (view.z > 1e-9 && ideal.length() <= self.lens.reach()).then(|| self.lens.pixel(ideal))
    }

    /// The unit direction in the world that a pixel looks along.
    pub fn ray(&self, pixel: DVec2) -> Option<DVec3> {
        Some((self.rotation.transpose() * self.lens.ideal(pixel)?.extend(1.0)).normalize())
    }

    /// About how many metres one pixel spans at a point.
    pub(crate) fn pixel_span(&self, point: DVec3) -> f64 {
        point.distance(self.pose.position) / self.lens.focal().y
    }
}
