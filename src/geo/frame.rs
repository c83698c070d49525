//! A site's local frame: true metres on a plane that touches the globe at an origin, with y toward grid north.
//!
//! Coordinates go into the site's system first, and from there onto its ellipsoid, which undoes the projection's
//! scale. Heights are levels, and only have the datum taken off.

use super::shift::{Inverse, Passage, Shift, on_globe};
use super::{Crs, Unit};
use glam::{DAffine2, DMat2, DVec2, DVec3};
use std::rc::Rc;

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

/// A point of an ellipsoid, from its centre.
fn geocentric(angles: DVec2, [major, minor]: [f64; 2]) -> DVec3 {
    let squash = (minor / major).powi(2);
    let (sin, cos) = angles.y.sin_cos();
    let radius = major / (1.0 - (1.0 - squash) * sin * sin).sqrt();
    (DVec2::from_angle(angles.x) * cos).extend(sin * squash) * radius
}

/// Keeping the distance stops the far side of the globe from folding back onto the site.
fn flattened([center, x, y]: [DVec3; 3], point: DVec3) -> DVec2 {
    DVec2::new((point - center).dot(x), (point - center).dot(y)).normalize_or_zero() * point.distance(center)
}

/// A step that is about 10 m long in a system's own units.
fn short_step(crs: &Crs) -> f64 {
    if crs.is_geographic() { 1e-4 } else { 10.0 }
}

impl Default for LocalFrame {
    fn default() -> Self {
        Self { crs: Crs::local(), origin: DVec2::ZERO, datum: 0.0, tangent: None }
    }
}

impl LocalFrame {
    /// Fails if the origin cannot be a place in that system.
    pub(crate) fn new(crs: Crs, origin: DVec2, datum: f64) -> Result<Self, String> {
        let Some(globe) = crs.globe() else { return Ok(Self { crs, origin, datum, tangent: None }) };
        let tangent = || {
            let (inverse, step) = (Inverse::of(&crs)?, short_step(&crs));
            let place = |offset: DVec2| Some(geocentric(inverse.apply(origin + offset * step)?, globe.radii));
            let center = place(DVec2::ZERO)?;
            let (east, north) = (place(DVec2::X)? - center, place(DVec2::Y)? - center);
            // Far outside its area, a projection's scale runs away from 1. Mercator's does so inside it too.
            let scale = north.length() / (step * crs.unit().0);
            let sound = crs.is_geographic() || (scale - 1.0).abs() < 0.05 || globe.is_worldwide();
            let north = north.try_normalize().filter(|_| sound)?;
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

    /// The way in for coordinates in `crs`, which are written in `unit` if that is not the system's own. They lie
    /// round `near`, which is in the system's own units.
    pub(crate) fn entry(&self, crs: &Crs, unit: Option<Unit>, near: DVec2) -> Option<Entry> {
        let crs = if crs.is_local() && !self.crs.is_geographic() { &self.crs } else { crs };
        let way = match self.tangent.zip(self.crs.globe()) {
            None if crs.is_geographic() => return None,
            None => Way::Grid { metres: crs.unit().0, origin: self.origin },
            Some((tangent, globe)) => {
                let passage = if *crs == self.crs { None } else { Some(Passage::between(crs, &self.crs, near)?) };
                Way::Globe { passage, inverse: Inverse::of(&self.crs)?, radii: globe.radii, tangent }
            }
        };
        Some(Entry { scale: crs.per(unit), way })
    }

    /// The origin's longitude and latitude in degrees, on the site's own datum.
    fn degrees(&self) -> Option<DVec2> {
        Some(on_globe(&self.crs, self.origin)?.map(f64::to_degrees))
    }

    /// The site's system if its coordinates are lengths, and else the UTM zone that it lies in.
    pub(crate) fn plane_system(&self) -> Result<Crs, String> {
        /// The EPSG codes before zone 1, north and south of the equator.
        const UTM: [i32; 2] = [32_600, 32_700];
        let Some(place) = self.degrees().filter(|_| self.crs.is_geographic()) else { return Ok(self.crs.clone()) };
        let zone = ((place.x + 180.0).rem_euclid(360.0) / 6.0) as i32 + 1;
        format!("EPSG:{}", UTM[usize::from(place.y < 0.0)] + zone).parse()
    }

    /// The way out, into the site's own system, WGS 84 or [`Self::plane_system`].
    pub(crate) fn exit(&self, crs: &Crs) -> Option<Exit> {
        /// A place in every UTM zone.
        const MID_ZONE: DVec2 = DVec2::new(500_000.0, 5_000_000.0);
        let start = match crs.is_geographic() {
            _ if *crs == self.crs => self.origin,
            true => self.degrees()?,
            false => MID_ZONE,
        };
        let rough = Exit { entry: self.entry(crs, None, start)?, start, step: short_step(crs) };
        let start = rough.written(DVec2::ZERO)?;
        Some(Exit { entry: self.entry(crs, None, start)?, start, ..rough })
    }

    /// The local place of one pair of coordinates.
    pub(crate) fn local(&self, crs: &Crs, unit: Option<Unit>, at: DVec2) -> Option<DVec2> {
        self.entry(crs, unit, at * crs.per(unit))?.local(at)
    }

    /// Where another frame lies in this one: its origin, its x axis, and the datum shift on the way. If either is
    /// not on the globe, they are taken to share a grid.
    pub(crate) fn adopt(&self, other: &Self) -> Option<(DVec2, DVec2, Option<Shift>)> {
        let entry = self.entry(&other.crs, None, other.origin)?;
        let origin = entry.local(other.origin)?;
        if self.tangent.is_none() || other.tangent.is_none() {
            return Some((origin, DVec2::X, None));
        }
        let north = (entry.local(other.origin + DVec2::Y * short_step(&other.crs))? - origin).try_normalize()?;
        Some((origin, -north.perp(), entry.shift().cloned()))
    }
}

/// Brings one file's coordinates into a frame.
pub(crate) struct Entry {
    scale: f64,
    way: Way,
}

enum Way {
    Grid { metres: f64, origin: DVec2 },
    Globe { passage: Option<Rc<Passage>>, inverse: Inverse, radii: [f64; 2], tangent: [DVec3; 3] },
}

impl Entry {
    pub(crate) fn local(&self, at: DVec2) -> Option<DVec2> {
        let at = at * self.scale;
        match &self.way {
            Way::Grid { metres, origin } => Some(at * *metres - *origin),
            Way::Globe { passage, inverse, radii, tangent } => {
                let own = passage.as_ref().map_or(Some(at), |passage| passage.operation.apply(at))?;
                Some(flattened(*tangent, geocentric(inverse.apply(own)?, *radii)))
            }
        }
    }

    /// From the site's frame to the cells of a grid, taken as straight, as it is at the cell nearest to `near`.
    /// `to_map` gives a cell's coordinates, and `last` is the last cell.
    pub(crate) fn grid_near(&self, to_map: DAffine2, last: DVec2, near: DVec2) -> Option<DAffine2> {
        let local = |cell: DVec2| self.local(to_map.transform_point2(cell));
        let straight = |cell: DVec2| {
            let at = local(cell)?;
            let to_local = DAffine2::from_cols(local(cell + DVec2::X)? - at, local(cell + DVec2::Y)? - at, at);
            Some((to_local * DAffine2::from_translation(-cell)).inverse()).filter(DAffine2::is_finite)
        };
        straight(straight(last / 2.0)?.transform_point2(near).clamp(DVec2::ZERO, last))
    }

    /// The datum shift on the way, if there is one.
    pub(crate) fn shift(&self) -> Option<&Shift> {
        match &self.way {
            Way::Globe { passage: Some(passage), .. } => passage.shift.as_ref(),
            _ => None,
        }
    }
}

/// Gives a frame's places their coordinates in a system. It undoes an [`Entry`] by Newton's method, so the two agree.
pub(crate) struct Exit {
    entry: Entry,
    start: DVec2,
    step: f64,
}

impl Exit {
    pub(crate) fn written(&self, place: DVec2) -> Option<DVec2> {
        /// Metres that are near enough, and the most rounds.
        const NEAR: f64 = 1e-5;
        const ROUNDS: usize = 20;
        let mut at = self.start;
        for _ in 0..ROUNDS {
            let here = self.entry.local(at)?;
            if here.distance(place) < NEAR {
                // A millionth of the step is some hundredths of a millimetre.
                let fineness = (1e6 / self.step).round();
                return Some((at * fineness).round() / fineness);
            }
            let slope = |axis: DVec2| Some((self.entry.local(at + axis * self.step)? - here) / self.step);
            at += DMat2::from_cols(slope(DVec2::X)?, slope(DVec2::Y)?).inverse() * (place - here);
        }
        None
    }
}
