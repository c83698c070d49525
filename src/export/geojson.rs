//! GeoJSON. Anything but longitude and latitude is named by the `crs` member of its 2008 form.

use crate::geo::Crs;
use crate::gis::{Form, Record, Table};
use serde_json::{Map, Value, json};

fn feature(form: Form, record: &Record) -> Value {
    let geometry = match form {
        Form::Point => json!({ "type": "Point", "coordinates": record.points[0] }),
        Form::Line => json!({ "type": "LineString", "coordinates": record.points }),
        Form::Area => json!({ "type": "Polygon", "coordinates": [record.points] }),
    };
    let properties: Map<String, Value> =
        record.fields.iter().map(|(name, value)| ((*name).into(), value.clone())).collect();
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}

pub(super) fn collection(tables: &[Table], crs: Option<&Crs>) -> Value {
    let features = tables.iter().flat_map(|table| table.records.iter().map(|record| feature(table.form, record)));
    let mut collection = json!({ "type": "FeatureCollection", "features": features.collect::<Vec<_>>() });
    if let Some(crs) = crs {
        collection["crs"] = json!({ "type": "name", "properties": { "name": crs } });
    }
    collection
}

pub(super) fn text(tables: &[Table], crs: Option<&Crs>) -> Vec<u8> {
    collection(tables, crs).to_string().into_bytes()
}
