//! Which system and unit a file's numbers are in, where they cannot be what the file claims.

use super::{ImportSettings, Records};
use crate::geo::{Crs, Unit, bounds, look_like_degrees, median_place};
use glam::DVec2;

pub(crate) struct Placing {
    pub crs: Crs,
    /// Of the coordinates, if it is not the system's own.
    pub(super) unit: Option<Unit>,
    /// The middle of the data, in the system's own units.
    pub middle: DVec2,
    pub(super) warning: Option<String>,
}

impl Records {
    /// Takes numbers as longitude and latitude if, as lengths, they would make a network the size of a hand.
    pub(super) fn notice_degrees(&mut self, settings: &ImportSettings) {
        /// A network is taken to be at least this many of its lines across.
        const LINES_ACROSS: f64 = 15.0;
        if self.crs.as_ref().is_some_and(Crs::is_geographic) || self.terrain.is_some() {
            return;
        }
        let places = self.sample();
        let all = self.features.iter().flat_map(|feature| feature.spots()).chain(&self.spots);
        let (low, high) = bounds(all.map(|spot| spot.truncate()));
        let spacing = self.usual_reach().unwrap_or(f64::MAX).min(low.distance(high) / LINES_ACROSS);
        if !look_like_degrees(&places, spacing) {
            return;
        }
        if settings.crs.as_ref().is_some_and(Crs::is_local) {
            let warning = "its coordinates look like degrees, not lengths; if so, say `crs = \"EPSG:4326\"`";
            return self.warnings.push(warning.into());
        }
        let claim = self.crs.as_ref().map_or("lengths", Crs::name);
        self.warnings.push(format!(
            "its coordinates can only be degrees, not {claim}, and are taken as longitude and latitude; \
             confirm that with `crs = \"EPSG:4326\"`"
        ));
        self.crs = Crs::wgs84().ok();
        self.unit = None;
    }

    /// `site` is the system of a file that names none. Nothing if the file holds no place at all.
    pub(crate) fn placing(&self, settings: &ImportSettings, site: &Crs) -> Option<Placing> {
        let written = median_place(&self.sample())?;
        let crs = match &self.crs {
            Some(own) if !own.is_local() || site.is_geographic() => own,
            _ => site,
        };
        let stated = written * crs.per(self.unit);
        let mut placing = Placing { crs: crs.clone(), unit: self.unit, middle: stated, warning: None };
        if crs.is_local() {
            return Some(placing);
        }
        let (fits, own) = (crs.covers(stated), crs.unit().name());
        let is_doubtful = self.is_drawing && settings.unit.is_none();
        match self.unit.filter(|_| is_doubtful && stated != written && crs.covers(written)) {
            // A new drawing is in millimetres or inches, and few think to change that.
            Some(unit) if !fits || unit.0 <= Unit::INCH.0 => {
                let (name, system) = (unit.name(), crs.name());
                let warning = format!("its header gives {name} as its unit, but its numbers are {own} of {system}");
                placing =
                    Placing { unit: None, middle: written, warning: Some(warning + ", and are taken so"), ..placing };
            }
            Some(unit) => {
                let (name, system) = (unit.name(), crs.name());
                placing.warning =
                    Some(format!("it is read in {name}, but {system} is in {own}; confirm that with `unit`"));
            }
            None if !fits => placing.warning = Some(outside(crs, stated)),
            None => {}
        }
        Some(placing)
    }
}

/// The warning for data outside its system's area, with the mistake that would explain it.
fn outside(crs: &Crs, middle: DVec2) -> String {
    let in_other_unit = |unit: &Unit| !crs.is_geographic() && crs.covers(middle * unit.0 / crs.unit().0);
    let remedy = match [Unit::FOOT, Unit::METRE, Unit::MILLIMETRE].into_iter().find(in_other_unit) {
        Some(unit) => format!("they would fit as {}; check `unit` and `crs`", unit.name()),
        None if crs.covers(DVec2::new(middle.y, middle.x)) => "they would fit with `swap_axes`".into(),
        None => "check `crs` and `unit`".into(),
    };
    format!("its coordinates lie outside the area of {}, so it is probably misplaced; {remedy}", crs.name())
}
