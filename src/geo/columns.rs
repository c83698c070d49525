//! What the headings of a list of points say: where the positions are, and in which unit.

use super::{Crs, Unit};
use crate::text::table::{Row, Table, bare};
use glam::DVec2;

/// A heading or a field's name, parted from the unit that it ends in.
pub(crate) struct Heading {
    /// Without case or punctuation.
    pub stem: String,
    pub unit: Option<Unit>,
}

impl Heading {
    /// Reads `DIAM_MM`, `Depth (ft)`, `Level in feet`, `Z [US ft]` or `DepthCm`.
    pub(crate) fn new(name: &str) -> Self {
        // Chinese and Japanese keyboards type brackets of their own.
        let name = name.replace('（', "(").replace('）', ")");
        let name = name.trim();
        if let Some((stem, remark)) = name.split_once(['(', '[']) {
            // A remark may say more than the unit, as in `(ft NAVD88)` or `(m AOD)`.
            let remark = remark.trim_end_matches([')', ']']);
            let words = remark.split([' ', ',', '(', ')', '[', ']']).rev().filter(|word| *word != "in");
            return Self {
                stem: bare(stem),
                unit: [remark].into_iter().chain(words).find_map(|word| word.parse().ok()),
            };
        }
        let starts_word = |&(at, letter): &(usize, char)| {
            let before = name[..at].chars().next_back();
            before.is_some_and(|before| "_ /".contains(before) || (before.is_lowercase() && letter.is_uppercase()))
        };
        let split = name.char_indices().filter(starts_word).find_map(|(at, _)| Some((at, name[at..].parse().ok()?)));
        match split {
            Some((at, unit)) => Self { stem: bare(name[..at].trim_end().trim_end_matches(" in")), unit: Some(unit) },
            None => Self { stem: bare(name), unit: None },
        }
    }
}

/// A column, with the unit that its heading names.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub index: usize,
    pub unit: Option<Unit>,
}

impl Column {
    pub(crate) fn at(index: usize) -> Self {
        Self { index, unit: None }
    }

    /// The column whose heading is the first of `names` that any has. A unit may follow the name.
    pub(crate) fn find(header: &[String], names: &str) -> Option<Self> {
        let headings: Vec<Heading> = header.iter().map(|heading| Heading::new(heading)).collect();
        let named = |name: &str| {
            headings.iter().enumerate().find_map(|(index, heading)| match heading.stem.strip_prefix(name)? {
                "" | "px" | "deg" => Some(Self { index, unit: heading.unit }),
                glued @ ("m" | "ft") => Some(Self { index, unit: glued.parse().ok() }),
                _ => None,
            })
        };
        names.split(' ').find_map(named)
    }
}

/// Where a table keeps its positions.
#[derive(Clone, Copy)]
pub(crate) struct PlaceColumns {
    pub east: Column,
    pub north: Column,
    /// A height that does not say what it is the level of.
    pub height: Option<Column>,
    pub name: Option<Column>,
    /// Whether they are longitude and latitude.
    pub geographic: bool,
}

impl PlaceColumns {
    /// The grid coordinates, or else longitude and latitude.
    pub(crate) fn find(header: &[String]) -> Option<Self> {
        Self::pair(header, "easting east e rechtswert", "northing north n hochwert")
            .or_else(|| Self::pair(header, "x worldx xcoord pointx", "y worldy ycoord pointy"))
            .or_else(|| Self::on_globe(header))
    }

    /// As [`Self::find`], but a receiver leaves the grid's columns empty where it has only longitude and latitude.
    pub(crate) fn filled(table: &Table, header: &[String]) -> Option<Self> {
        let is_filled = |places: &Self| table.is_filled(places.east.index) && table.is_filled(places.north.index);
        let first = Self::find(header)?;
        [first].into_iter().chain(Self::on_globe(header)).find(is_filled).or(Some(first))
    }

    /// The coordinate system that a column names, if all rows agree on one.
    pub(crate) fn system(table: &Table, header: &[String]) -> Option<Crs> {
        let column = Column::find(header, "csname crs epsg srid coordinatesystem crsname")?.index;
        let name = table.rows[0].cell(column);
        name.parse().ok().filter(|crs: &Crs| !crs.is_local() && table.rows.iter().all(|row| row.cell(column) == name))
    }

    pub(crate) fn on_globe(header: &[String]) -> Option<Self> {
        Some(Self { geographic: true, ..Self::pair(header, "longitude lon long lng", "latitude lat")? })
    }

    fn pair(header: &[String], east: &str, north: &str) -> Option<Self> {
        let column = |names: &str| Column::find(header, names);
        Some(Self {
            east: column(east)?,
            north: column(north)?,
            height: column("z worldz pointz elevation elev level rl height h altitude alt"),
            name: column("name id point pointid pointname pointnumber pointno localid number no pt p label"),
            geographic: false,
        })
    }

    /// The unit of the coordinates, if either heading names one.
    pub(crate) fn unit(&self) -> Option<Unit> {
        self.east.unit.or(self.north.unit)
    }

    /// The unit of the grid's columns, as longitudes and latitudes beside them show it.
    pub(crate) fn unit_by_degrees(&self, table: &Table, header: &[String]) -> Option<Unit> {
        /// Metres in a degree of latitude, to within half a percent.
        const DEGREE: f64 = 111_132.0;
        let globe = Self::on_globe(header).filter(|_| !self.geographic)?;
        let ends = |columns: &Self| {
            let place = |row: &Row| {
                Some(DVec2::new(
                    table.value(row.cell(columns.east.index))?,
                    table.value(row.cell(columns.north.index))?,
                ))
            };
            place(table.rows.first()?).zip(place(table.rows.last()?))
        };
        let ((from, to), (first, last)) = (ends(&globe)?, ends(self)?);
        let metres = DEGREE * ((to - from) * DVec2::new(from.y.to_radians().cos(), 1.0)).length();
        Some(Unit::FOOT).filter(|foot| (metres / first.distance(last) / foot.0 - 1.0).abs() < 0.05)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_parted_from_their_units() {
        for (name, stem, metres) in [
            ("DIAM_MM", "diam", Some(0.001)),
            ("DIAM_IN", "diam", Some(0.0254)),
            ("Depth [m]", "depth", Some(1.0)),
            ("Depth（ft）", "depth", Some(0.3048)),
            ("DepthCm", "depth", Some(0.01)),
            ("Level in feet", "level", Some(0.3048)),
            ("Invert (ft NAVD88)", "invert", Some(0.3048)),
            ("Elevation (in metres)", "elevation", Some(1.0)),
            ("Z US ft", "z", Some(1200.0 / 3937.0)),
            ("START_INVELEV", "startinvelev", None),
        ] {
            let heading = Heading::new(name);
            assert_eq!((&*heading.stem, heading.unit.map(|unit| unit.0)), (stem, metres), "{name}");
        }
    }
}
