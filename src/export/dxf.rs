//! DXF of release 12, which every CAD program opens: 3D polylines, circles and points, on a layer for each utility.
//!
//! An entity's fields are its extended data, as `name=value` with percent escapes. GDAL's writer cannot write that.

use super::tables::{field, plain};
use crate::geo::{Crs, Unit};
use crate::gis::{Form, Record, Table};
use crate::site::import::APPLICATION;
use glam::DVec3;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use std::collections::BTreeMap;
use std::fmt::Display;

/// A reader trims spaces, and takes a caret for the start of a control character.
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b' ').add(b'^').add(b'\\').add(b'+');
/// The bytes in one string of extended data, under the format's 255. A string that goes on starts with `+`.
const LONGEST: usize = 250;
/// AutoCAD's numbers for the colours of the utilities. Any other layer is white.
const COLORS: [(&str, u8); 8] = [
    ("water", 5),
    ("gas", 2),
    ("electric", 1),
    ("telecom", 30),
    ("sewer", 3),
    ("storm", 4),
    ("reclaimed", 6),
    ("heating", 51),
];
const WHITE: u8 = 7;
/// Flags of a 3D polyline and of its vertices.
const THREE_D: u8 = 8;
const THREE_D_VERTEX: u8 = 32;

#[derive(Default)]
struct Groups(String);

impl Groups {
    fn add(&mut self, code: u16, value: impl Display) -> &mut Self {
        self.0 += &format!("{code:>3}\r\n{value}\r\n");
        self
    }

    fn point(&mut self, point: DVec3) -> &mut Self {
        self.add(10, point.x).add(20, point.y).add(30, point.z)
    }

    fn extended(&mut self, fields: impl Iterator<Item = (&'static str, String)>) {
        self.add(1001, APPLICATION);
        for (name, value) in fields {
            let text = format!("{name}={}", utf8_percent_encode(&value, ESCAPED));
            for start in (0..text.len()).step_by(LONGEST) {
                let part = &text[start..text.len().min(start + LONGEST)];
                self.add(1000, format_args!("{}{part}", if start == 0 { "" } else { "+" }));
            }
        }
    }

    /// `crs` is written once, with the first entity.
    fn entity(&mut self, form: Form, record: &Record, layer: &str, metres: f64, crs: Option<&Crs>) {
        let diameter = field(record, "diameter_m").and_then(|text| text.parse::<f64>().ok());
        match (form, diameter) {
            (Form::Point, Some(across)) => {
                self.add(0, "CIRCLE").add(8, layer).point(record.points[0]).add(40, across / metres / 2.0)
            }
            (Form::Point, None) => self.add(0, "POINT").add(8, layer).point(record.points[0]),
            _ => self.add(0, "POLYLINE").add(8, layer).add(66, 1).point(DVec3::ZERO).add(70, THREE_D),
        };
        let fields = record.fields.iter().map(|(name, value)| (*name, plain(value)));
        self.extended(fields.chain(crs.map(|crs| ("crs", crs.definition().to_string()))));
        if form != Form::Point {
            for &point in &record.points {
                self.add(0, "VERTEX").add(8, layer).point(point).add(70, THREE_D_VERTEX);
            }
            self.add(0, "SEQEND").add(8, layer);
        }
    }
}

/// The value of `$INSUNITS`.
fn unit_code(unit: Unit) -> u8 {
    let codes = [(Unit::METRE, 6), (Unit::FOOT, 2), (Unit::SURVEY_FOOT, 21)];
    codes.into_iter().find(|(own, _)| (own.0 / unit.0 - 1.0).abs() < 1e-9).map_or(0, |(_, code)| code)
}

pub(super) fn text(tables: &[Table], crs: &Crs) -> Vec<u8> {
    let (mut entities, mut layers, mut unwritten) = (Groups::default(), BTreeMap::new(), Some(crs));
    for table in tables {
        for record in &table.records {
            let utility = field(record, "utility");
            let color = COLORS.iter().find(|own| Some(own.0) == utility.as_deref()).map_or(WHITE, |own| own.1);
            let layer =
                utility.map_or_else(|| table.name.into(), |utility| format!("{utility}-{}", table.name)).to_uppercase();
            entities.entity(table.form, record, &layer, crs.unit().0, unwritten.take());
            layers.insert(layer, color);
        }
    }
    let mut file = Groups::default();
    file.add(0, "SECTION").add(2, "HEADER").add(9, "$ACADVER").add(1, "AC1009");
    file.add(9, "$INSUNITS").add(70, unit_code(crs.unit())).add(0, "ENDSEC");
    file.add(0, "SECTION").add(2, "TABLES").add(0, "TABLE").add(2, "LTYPE").add(70, 1);
    file.add(0, "LTYPE").add(2, "CONTINUOUS").add(70, 0).add(3, "Solid").add(72, 65).add(73, 0).add(40, 0.0);
    file.add(0, "ENDTAB").add(0, "TABLE").add(2, "LAYER").add(70, layers.len());
    for (name, color) in layers {
        file.add(0, "LAYER").add(2, name).add(70, 0).add(62, color).add(6, "CONTINUOUS");
    }
    file.add(0, "ENDTAB").add(0, "TABLE").add(2, "APPID").add(70, 1).add(0, "APPID").add(2, APPLICATION).add(70, 0);
    file.add(0, "ENDTAB").add(0, "ENDSEC").add(0, "SECTION").add(2, "ENTITIES").0 += &entities.0;
    file.add(0, "ENDSEC").add(0, "EOF");
    file.0.into_bytes()
}
