//! A site's local frame: true metres on a plane that touches the globe at an origin, with y toward grid north.
//!
//! Going by way of the globe undoes any projection's scale and joins data of different systems. Heights are
//! levels, and only have the datum taken off.

use super::{Crs, Unit};
use glam::{DVec2, DVec3};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LocalFrame {
    pub crs: Crs,
    /// In the system's own coordinates.
    pub origin: DVec2,
    /// The level of z = 0, in metres.
    pub datum: f64,
    /// The origin from the earth's centre, and the directions of x and y.
    tangent: Option<[DVec3; 3]>,
}

/// A point of the WGS 84 ellipsoid, from its centre.
fn geocentric(angles: DVec2) -> DVec3 {
    const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
    let (sin, cos) = angles.y.sin_cos();
    let radius = 6_378_137.0 / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
    (DVec2::from_angle(angles.x) * cos).extend(sin * (1.0 - ECCENTRICITY_SQUARED)) * radius
}

impl Default for LocalFrame {
    fn default() -> Self {
        Self { crs: Crs::local(), origin: DVec2::ZERO, datum: 0.0, tangent: None }
    }
}

impl LocalFrame {
    /// Fails if the origin cannot be a place in that system.
    pub(crate) fn new(crs: Crs, origin: DVec2, datum: f64) -> Result<Self, String> {
        if crs.is_local() {
            return Ok(Self { crs, origin, datum, tangent: None });
        }
        let step = if crs.is_geographic() { 1e-4 } else { 10.0 };
        let place = |offset: DVec2| crs.on_globe(origin + offset * step).map(geocentric);
        let tangent = || {
            let center = place(DVec2::ZERO)?;
            let (east, north) = (place(DVec2::X)? - center, place(DVec2::Y)? - center);
            let scale = north.length() / (step * crs.unit().0);
            let north = north.try_normalize().filter(|_| crs.is_stretched() || (scale - 1.0).abs() < 0.05)?;
            let up = east.cross(north).try_normalize()?;
            Some([center, north.cross(up * up.dot(center).signum()), north])
        };
        let tangent = tangent().ok_or_else(|| {
            format!(
                "({}, {}) is no place in {}; check the system, the units, and that east comes first",
                origin.x,
                origin.y,
                crs.name()
            )
        })?;
        Ok(Self { crs, origin, datum, tangent: Some(tangent) })
    }

    /// A frame with its origin at round coordinates near a place.
    pub(crate) fn near(crs: Crs, place: DVec2) -> Result<Self, String> {
        let origin = if crs.is_geographic() { (place * 1e5).round() / 1e5 } else { place.round() };
        Self::new(crs, origin, 0.0)
    }

    /// The local place of coordinates in `crs`, which are written in `unit` if that is not the system's own.
    pub(crate) fn local(&self, crs: &Crs, unit: Option<Unit>, at: DVec2) -> Option<DVec2> {
        let crs = if crs.is_local() && !self.crs.is_geographic() { &self.crs } else { crs };
        let at = at * crs.per(unit);
        match self.tangent {
            Some(tangent) => Some(flattened(tangent, geocentric(crs.on_globe(at)?))),
            None => (!crs.is_geographic()).then(|| at * crs.unit().0 - self.origin),
        }
    }

    /// A place of another frame, in this one. If either is not on the globe, they are taken to share a grid.
    pub(crate) fn adopt(&self, other: &Self, at: DVec2) -> Option<DVec2> {
        match (self.tangent, other.tangent) {
            (Some(tangent), Some([center, x, y])) => Some(flattened(tangent, center + x * at.x + y * at.y)),
            _ => Some(self.local(&other.crs, None, other.origin)? + at),
        }
    }
}

/// Keeping the distance stops the far side of the globe from folding back onto the site.
fn flattened([center, x, y]: [DVec3; 3], point: DVec3) -> DVec2 {
    DVec2::new((point - center).dot(x), (point - center).dot(y)).normalize_or_zero() * point.distance(center)
}
