//! GeoJSON (RFC 7946), and the `crs` member of its 2008 form.

use super::{Feature, Geometry, ImportSettings, LARGEST, Records, Spot};
use crate::{Error, Result, text};
use geojson::{GeometryValue, JsonValue, Position};
use std::path::Path;

/// The top of a file. Features are decoded one by one, so that a fault can be placed.
#[derive(serde::Deserialize)]
struct Top<'a> {
    #[serde(default)]
    crs: JsonValue,
    #[serde(borrow)]
    features: Option<Vec<&'a serde_json::value::RawValue>>,
}

pub(super) fn read(path: &Path, settings: &ImportSettings) -> Result<Records> {
    let (text, mut records) = (text::read(path, LARGEST)?, Records::default());
    let refuse = |line: usize, why: &serde_json::Error| {
        let why = why.to_string();
        Error::line(
            path,
            line,
            format!("is not GeoJSON ({:.200}); export it again", why.split(" at line ").next().unwrap_or_default()),
        )
    };
    let top: Top = serde_json::from_str(&text).map_err(|error| refuse(error.line(), &error))?;
    let features: Vec<&str> =
        top.features.map_or(vec![&text], |features| features.iter().map(|raw| raw.get()).collect());
    for (index, raw) in features.into_iter().enumerate() {
        let feature = serde_json::from_str::<geojson::Feature>(raw);
        let feature =
            feature.or_else(|error| serde_json::from_str::<geojson::Geometry>(raw).map(Into::into).or(Err(error)));
        let feature = feature
            .map_err(|error| refuse(text::line_of(&text, raw.as_ptr().addr() - text.as_ptr().addr()), &error))?;
        add(&feature, &format!("feature {}", index + 1), &mut records);
    }
    let named = &top.crs["properties"];
    let tag = named["name"].as_str().map(String::from).or(named["code"].as_u64().map(|code| code.to_string()));
    let on_globe = records.spots_mut().all(|spot| spot.x.abs() <= 360.0 && spot.y.abs() <= 360.0);
    if let Some(tag) = tag.or(on_globe.then(|| "CRS84".into())).filter(|_| settings.crs.is_none()) {
        records.tag(&tag, path)?;
    }
    Ok(records)
}

fn add(feature: &geojson::Feature, place: &str, records: &mut Records) {
    let text = |value: &JsonValue| value.as_str().map_or_else(|| value.to_string().replace("null", ""), String::from);
    let properties = feature.properties.iter().flatten().map(|(key, value)| (key.clone(), text(value)));
    let id = feature.id.as_ref().map(|id| ("id".to_owned(), text(&serde_json::json!(id))));
    let fields: Vec<(String, String)> = properties.chain(id).collect();
    let spot = |position: &Position| {
        Spot::from([0, 1, 2].map(|axis| position.as_slice().get(axis).copied().unwrap_or(f64::NAN)))
    };
    let line = |positions: &Vec<Position>| positions.iter().map(spot).collect();
    let mut pending: Vec<&GeometryValue> = feature.geometry.iter().map(|geometry| &geometry.value).collect();
    if pending.is_empty() {
        records.tally.count("features were skipped: they have no geometry", place);
    }
    let (mut pieces, mut points) = (Vec::new(), Vec::new());
    while let Some(geometry) = pending.pop() {
        match geometry {
            GeometryValue::Point { coordinates } => points.push(spot(coordinates)),
            GeometryValue::MultiPoint { coordinates } => points.extend(coordinates.iter().map(spot)),
            GeometryValue::LineString { coordinates } => pieces.push(line(coordinates)),
            GeometryValue::MultiLineString { coordinates } if coordinates.is_empty() => pieces.push(Vec::new()),
            GeometryValue::MultiLineString { coordinates } => pieces.extend(coordinates.iter().map(line)),
            GeometryValue::GeometryCollection { geometries } => {
                pending.extend(geometries.iter().rev().map(|geometry| &geometry.value))
            }
            _ => records.tally.count("polygons were skipped: only lines and points are read", place),
        }
    }
    let geometries =
        points.into_iter().map(Geometry::Point).chain((!pieces.is_empty()).then_some(Geometry::Line(pieces)));
    records.features.extend(geometries.map(|geometry| Feature {
        place: place.into(),
        geometry,
        code: None,
        fields: fields.clone(),
    }));
}
