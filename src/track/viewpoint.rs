//! Where one picture was taken from, and how its pixels map to another's.

use crate::camera::{Camera, Lens, Pose};
use crate::geo::Incline;
use crate::picture::{Size, Warp};
use glam::{DMat3, DVec2, DVec3};

/// The least share of a direction that must lie ahead for it to have a pixel.
const AHEAD: f64 = 0.02;
/// Points along each side of the grid at which two viewpoints are compared.
const PROBES: usize = 5;

/// A camera with all its intrinsics free. They take up a zoom, the skew of a rolling shutter, and the error of a field
/// of view that was set by eye.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewpoint {
    pub(super) lens: Lens,
    /// Upper triangular. It acts on ideal points, before the lens.
    pub(super) intrinsics: DMat3,
    pub(super) rotation: DMat3,
    pub(super) position: DVec3,
    pub(super) ground: Incline,
}

/// A point as an eye sees it: `eye + ray / nearness`. A nearness of zero is infinitely far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub eye: DVec3,
    pub ray: DVec3,
    pub nearness: f64,
}

impl Viewpoint {
    /// That of a calibrated camera over a plane.
    pub fn of(camera: &Camera, ground: Incline) -> Self {
        let pose = camera.pose();
        Self {
            lens: *camera.lens(),
            intrinsics: DMat3::IDENTITY,
            rotation: pose.rotation(),
            position: pose.position,
            ground,
        }
    }

    /// For footage with no calibration: an ordinary lens that faces a plane, so that any homography can be followed.
    pub fn unknown(size: Size) -> Self {
        const FOV: f64 = 60.0;
        let pose = Pose { position: DVec3::Z, heading: 0.0, tilt: 90.0, roll: 0.0 };
        Self::of(&Camera::new(Lens::from_fov(size, FOV), pose), Incline::level(0.0))
    }

    pub fn size(&self) -> Size {
        self.lens.size()
    }

    pub fn position(&self) -> DVec3 {
        self.position
    }

    /// Metres above the ground.
    pub fn height(&self) -> f64 {
        /// A camera on the ground would put all of it infinitely near.
        const LOWEST: f64 = 0.05;
        (self.position.z - self.ground.height(self.position.truncate())).max(LOWEST)
    }

    /// Pixels to a radian in the middle of the picture.
    pub fn focal(&self) -> f64 {
        self.lens.focal().x * self.intrinsics.x_axis.x
    }

    /// The plain camera in the same place that sees the same, and `margin` pixels more on each side.
    pub fn camera(&self, margin: Size) -> Camera {
        let (size, lens) = (self.size(), &self.lens);
        let axis = (self.intrinsics.inverse() * DVec3::Z).normalize();
        let turn = DMat3::from_quat(glam::DQuat::from_rotation_arc(axis, DVec3::Z));
        let wider = Size::new(size.width + 2 * margin.width, size.height + 2 * margin.height);
        let center = lens.center() + DVec2::new(margin.width as f64, margin.height as f64);
        let lens = Lens::new(wider, lens.focal() * self.intrinsics.x_axis.x, center, lens.distortion());
        Camera::new(lens, Pose::from_rotation(turn * self.rotation, self.position))
    }

    /// The viewpoint of that camera.
    pub fn plain(&self, margin: Size) -> Self {
        Self::of(&self.camera(margin), self.ground)
    }

    /// The same, from another place.
    pub fn moved_to(&self, position: DVec3) -> Self {
        Self { position, ..*self }
    }

    /// The same, turned so that the middle of its picture moves by `shift` pixels.
    pub(super) fn shifted(&self, shift: DVec2) -> Option<Self> {
        let direction = |pixel: DVec2| Some(self.lens.ideal(pixel)?.extend(1.0).normalize());
        let middle = Lens::middle(self.size());
        let turn = glam::DQuat::from_rotation_arc(direction(middle)?, direction(middle + shift)?);
        Some(Self { rotation: DMat3::from_quat(turn) * self.rotation, ..*self })
    }

    /// The same, with all of its picture moved by `shift` pixels, as by another crop of the sensor.
    pub(super) fn slid(&self, shift: DVec2) -> Self {
        Self { intrinsics: DMat3::from_translation(shift / self.lens.focal()) * self.intrinsics, ..*self }
    }

    /// The ground that a pixel shows. Above the horizon that is a point infinitely far off.
    pub(super) fn spot(&self, pixel: DVec2) -> Option<Spot> {
        let ideal = self.lens.ideal(pixel)?.extend(1.0);
        let ray = (self.rotation.transpose() * (self.intrinsics.inverse() * ideal)).normalize();
        let fall = self.ground.slope.dot(ray.truncate()) - ray.z;
        Some(Spot { eye: self.position, ray, nearness: fall.max(0.0) / self.height() })
    }

    /// The direction of a spot in the camera's own axes.
    pub(super) fn toward(&self, spot: Spot) -> DVec3 {
        self.rotation * (spot.ray + spot.nearness * (spot.eye - self.position))
    }

    pub(super) fn ideal(&self, spot: Spot) -> Option<DVec2> {
        let view = self.toward(spot);
        (view.z > AHEAD * view.length()).then(|| (self.intrinsics * view).truncate() / view.z)
    }

    pub(super) fn see(&self, spot: Spot) -> Option<DVec2> {
        Some(self.lens.pixel(self.ideal(spot)?))
    }

    /// The pixel of a point in the world.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        self.see(Spot { eye: self.position, ray: point - self.position, nearness: 0.0 })
    }

    /// Where the ground at one of its pixels lies in another's picture.
    pub fn carry(&self, pixel: DVec2, other: &Self) -> Option<DVec2> {
        other.see(self.spot(pixel)?)
    }

    /// The warp that brings the ground of another's picture into this one's.
    pub fn warp_from(&self, source: &Self) -> Warp {
        Warp::new(self.size(), |pixel| self.carry(pixel.as_dvec2(), source).map_or(Warp::NOWHERE, |at| at.as_vec2()))
    }

    /// A grid of pixels from corner to corner.
    pub fn probes(&self) -> impl Iterator<Item = DVec2> + use<> {
        let step = 2.0 * Lens::middle(self.size()) / (PROBES - 1) as f64;
        (0..PROBES * PROBES).map(move |index| DVec2::new((index % PROBES) as f64, (index / PROBES) as f64) * step)
    }

    /// The most pixels by which the ground lies elsewhere in another's picture.
    pub fn distance(&self, other: &Self) -> f64 {
        let spots = self.probes().filter_map(|pixel| Some((pixel, self.spot(pixel)?)));
        spots.map(|(pixel, spot)| other.see(spot).map_or(f64::MAX, |at| at.distance(pixel))).fold(0.0, f64::max)
    }

    /// The same, once a shift has brought the middles together.
    pub fn twist(&self, other: &Self) -> f64 {
        let shift = |pixel: DVec2| self.carry(pixel, other).map_or(DVec2::MAX, |place| place - pixel);
        let common = shift(Lens::middle(self.size()));
        self.probes().map(|pixel| shift(pixel).distance(common)).fold(0.0, f64::max)
    }

    /// The most pixels by which its picture reaches past another's. It is negative if it lies well inside.
    pub fn overhang(&self, other: &Self) -> f64 {
        let last = 2.0 * Lens::middle(other.size());
        let past = |spot: Spot| other.see(spot).map_or(f64::MAX, |at| (-at).max(at - last).max_element());
        self.probes().filter_map(|pixel| self.spot(pixel)).map(past).fold(f64::MIN, f64::max)
    }

    /// The pixels by which a point off the ground is misplaced, if it was drawn for `drawn` and warped to this view.
    pub fn parallax(&self, point: DVec3, drawn: &Self) -> Option<f64> {
        Some(drawn.carry(drawn.project(point)?, self)?.distance(self.project(point)?))
    }

    /// Whether a pixel lies in its picture.
    pub fn holds(&self, pixel: DVec2) -> bool {
        pixel.min(2.0 * Lens::middle(self.size()) - pixel).min_element() >= 0.0
    }
}
