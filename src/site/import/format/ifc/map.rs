//! A project's units, and where it lies on the map.

use super::step::{Entity, File, Value};
use crate::geo::{Crs, Unit};
use glam::{DAffine3, DQuat, DVec2, DVec3};

/// The size of a unit, in metres or radians.
fn size(file: &File, unit: &Entity) -> Option<f64> {
    let prefixed = |unit: &Entity| match unit[2].text().as_str() {
        "MILLI" => 0.001,
        "CENTI" => 0.01,
        "DECI" => 0.1,
        "KILO" => 1000.0,
        _ => 1.0,
    };
    if unit.kind == "SIUNIT" {
        return Some(prefixed(unit));
    }
    let measure = file.get(&unit[3])?;
    Some(measure[0].number()? * prefixed(&file.get(&measure[1])?)).filter(|&size| size > 0.0)
}

/// The project's unit of a kind, such as `LENGTHUNIT`.
pub(super) fn project_unit(file: &File, kind: &str) -> Option<f64> {
    let assignment = file.of_kind(|own| own == "UNITASSIGNMENT").next()?;
    size(file, file.each(&assignment[0]).iter().find(|unit| unit[1] == Value::Word(kind))?)
}

/// IfcMapConversion, or the property set that stands in for it in IFC 2x3.
pub(super) struct Conversion {
    pub system: String,
    /// East, north and height, and their unit if it is stated.
    origin: DVec3,
    unit: Option<f64>,
    x_axis: DVec2,
    scale: f64,
}

const TERMS: [&str; 6] = ["Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale"];

impl Conversion {
    pub fn find(file: &File) -> Option<Self> {
        if let Some(own) = file.of_kind(|kind| kind.starts_with("MAPCONVERSION")).next() {
            let target = file.get(&own[1])?;
            let unit = file.get(&target[6]).and_then(|unit| size(file, &unit));
            return Self::new(target[0].text(), unit, std::array::from_fn(|term| own[2 + term].number()));
        }
        let properties = |name: &str| {
            let mut sets = file.of_kind(|kind| kind == "PROPERTYSET");
            sets.find(|set| set[2].text().eq_ignore_ascii_case(name)).map(|set| file.each(&set[4])).unwrap_or_default()
        };
        let value = |set: &[Entity<'_>], name: &str| set.iter().position(|property| property[0].text() == name);
        let (conversion, target) = (properties("ePSet_MapConversion"), properties("ePSet_ProjectedCRS"));
        let system = value(&target, "Name").map(|index| target[index][2].text()).unwrap_or_default();
        Self::new(system, None, TERMS.map(|term| conversion[value(&conversion, term)?][2].number()))
    }

    fn new(
        system: String,
        unit: Option<f64>,
        [east, north, height, abscissa, ordinate, scale]: [Option<f64>; 6],
    ) -> Option<Self> {
        Some(Self {
            system,
            origin: DVec3::new(east?, north?, height.unwrap_or(0.0)),
            unit,
            x_axis: DVec2::new(abscissa.unwrap_or(1.0), ordinate.unwrap_or(0.0)).normalize_or(DVec2::X),
            scale: scale.unwrap_or(1.0),
        })
    }

    /// From the project's coordinates, in `length` metres each, to metres on the map.
    pub fn to_map(&self, length: f64, crs: Option<&Crs>) -> DAffine3 {
        /// No projection's scale is farther than this from 1.
        const MOST_DISTORTION: f64 = 0.01;
        // The standard says the project's unit, but most programs write the map's.
        let maps_own = crs.filter(|crs| !crs.is_local() && crs.covers(self.origin.truncate())).map(Crs::unit);
        let exact = |unit: f64| crs.map(Crs::unit).filter(|own| own.is_like(Unit(unit))).map_or(unit, |own| own.0);
        let unit = exact(self.unit.or(maps_own.map(|unit| unit.0)).unwrap_or(length));
        // Programs disagree on whether the scale includes the change of unit, and on which way round.
        let candidates = [self.scale, self.scale * unit / length, self.scale * length / unit];
        let scale = candidates.into_iter().find(|scale| (scale - 1.0).abs() < MOST_DISTORTION).unwrap_or(1.0);
        let turn = DQuat::from_rotation_z(self.x_axis.to_angle());
        DAffine3::from_scale_rotation_translation(DVec3::new(scale, scale, 1.0) * length, turn, self.origin * unit)
    }
}
