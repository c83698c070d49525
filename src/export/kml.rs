//! KML. Placemarks have true levels and no altitude mode, so a globe shows them on the street and not hidden under it.

use super::tables::{field, plain};
use crate::gis::{Form, Record, Table};
use minijinja::{Environment, Value, context};

const TEMPLATE: &str = include_str!("kml.xml");

fn placemark(form: Form, record: &Record) -> Value {
    let points: Vec<String> =
        record.points.iter().map(|point| format!("{},{},{}", point.x, point.y, point.z)).collect();
    let fields = record.fields.iter().filter(|(name, _)| *name != "name");
    let fields: Vec<Value> = fields.map(|(name, value)| context! { name => *name, value => plain(value) }).collect();
    // KML writes a colour as alpha, blue, green, red.
    let color = field(record, "color").unwrap_or_else(|| "#ffffff".into());
    context! {
        name => field(record, "name").unwrap_or_default(),
        color => format!("ff{}{}{}", &color[5..7], &color[3..5], &color[1..3]),
        is_line => form == Form::Line,
        is_area => form == Form::Area,
        points => points.join(" "),
        fields,
    }
}

pub(super) fn text(tables: &[Table]) -> Result<Vec<u8>, String> {
    let placemarks = tables.iter().flat_map(|table| table.records.iter().map(|record| placemark(table.form, record)));
    let placemarks: Vec<Value> = placemarks.collect();
    let text = Environment::new().render_named_str("export.xml", TEMPLATE, context! { placemarks });
    text.map(String::into_bytes).map_err(|error| error.to_string())
}
