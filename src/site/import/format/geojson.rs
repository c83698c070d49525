//! GeoJSON (RFC 7946), with the `crs` member of its 2008 form. Esri's JSON is passed on to GDAL.
//!
//! GDAL's reader alone takes as long as the whole import does here, and cannot say on which line a fault is.

use super::layers::Layers;
use crate::gis::{Driver, Shapes};
use crate::site::import::input::Input;
use crate::site::import::records::{Fields, Spot};
use crate::site::import::{ImportSettings, KIND, Records};
use crate::{Error, Result, text};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::HashSet;
use std::sync::Arc;

/// Degrees. No pipe is 100 km long, so lines that reach farther are on a grid.
const LONGEST_LINE: f64 = 1.0;

/// The top of a file. Features are decoded one by one, so that a fault can be placed.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct Top<'a> {
    crs: Value,
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    properties: Value,
    // The rest are Esri's.
    geometry_type: Value,
    spatial_reference: Value,
    exceeded_transfer_limit: Value,
}

pub(super) fn read(input: Input, settings: &ImportSettings, layers: &mut Layers) -> Result<Vec<Records>> {
    let (text, path) = (input.text()?, input.path.clone());
    let refuse = |line: usize, why: &str| {
        let why = why.split(" at line ").next().unwrap_or_default();
        Error::line(&path, line, format!("is not GeoJSON ({why:.200}); export it again"))
    };
    let top: Top = serde_json::from_str(&text).map_err(|error| refuse(error.line(), &error.to_string()))?;
    let mut parts = if top.geometry_type.is_string() || top.spatial_reference.is_object() {
        layers.plain(Input { bytes: text.as_bytes().into(), ..input }, Driver::EsriJson)?
    } else {
        let (mut records, mut names) = (Records::default(), HashSet::new());
        let features = top.features.as_ref().map_or(vec![&*text], |all| all.iter().map(|raw| raw.get()).collect());
        for (number, raw) in (1..).zip(features) {
            let line = || text::line_of(&text, raw.as_ptr().addr() - text.as_ptr().addr());
            let (shapes, fields) = feature(raw, &mut names).map_err(|why| refuse(line(), &why))?;
            records.add(shapes, format!("feature {number}"), None, fields);
        }
        if let Some(system) = system(&top.crs, &mut records).filter(|_| settings.crs.is_none()) {
            records.name_system(&system, &path)?;
        }
        records.warnings.retain(|_| settings.crs.is_none());
        vec![records]
    };
    if top.exceeded_transfer_limit == true || top.properties["exceededTransferLimit"] == true {
        let warning = "it is incomplete: the server's limit cut it to one page, and there are more features. \
                       Download a smaller area, or each page";
        parts.push(Records { warnings: vec![warning.into()], ..Records::default() });
    }
    Ok(parts)
}

/// The features that an exported glTF model carries along.
pub(super) fn of_model(input: Input) -> Result<Input> {
    let model = crate::guard::guarded(|| gltf::Glb::from_slice(&input.bytes).ok()).ok().flatten();
    let json = model.and_then(|model| serde_json::from_slice::<Value>(&model.json).ok()).unwrap_or_default();
    match json["extras"].get(KIND) {
        Some(features) => Ok(Input { bytes: features.to_string().into(), ..input }),
        None => Err(input.refuse("is a model that holds no records; name it in a [[model]]")),
    }
}

/// The system that the file names, or else the standard's, if the numbers can be degrees.
fn system(member: &Value, records: &mut Records) -> Option<String> {
    let named = &member["properties"];
    let tag = named["name"].as_str().map(String::from).or(named["code"].as_u64().map(|code| code.to_string()));
    let mut spots = records.features.iter().flat_map(|feature| feature.spots());
    if tag.is_some() || !spots.all(|spot| spot.x.abs() <= 360.0 && spot.y.abs() <= 360.0) {
        return tag;
    }
    if records.usual_reach().is_some_and(|reach| reach > LONGEST_LINE) {
        let warning =
            "as degrees its lines would be over 100 km long, so it is read as a plain grid; confirm that with `crs`";
        records.warnings.push(warning.into());
        return None;
    }
    Some("CRS84".into())
}

/// A feature, or a bare geometry. `names` holds one copy of each field's name.
fn feature(raw: &str, names: &mut HashSet<Arc<str>>) -> Result<(Shapes, Fields), String> {
    let feature: Value = serde_json::from_str(raw).map_err(|error| error.to_string())?;
    let mut shapes = Shapes::default();
    add(&mut shapes, if feature["type"] == "Feature" { &feature["geometry"] } else { &feature })?;
    let properties = feature["properties"].as_object().into_iter().flatten().map(|(name, value)| (&**name, value));
    let field = |(name, value): (&str, &Value)| {
        let name = names.get(name).cloned().unwrap_or_else(|| name.into());
        names.insert(name.clone());
        match value {
            Value::String(text) => (name, text.clone()),
            Value::Null => (name, String::new()),
            other => (name, other.to_string()),
        }
    };
    Ok((shapes, properties.chain(feature.get("id").map(|id| ("id", id))).map(field).collect()))
}

fn each<T>(list: &Value, read: impl FnMut(&Value) -> Result<T, String>) -> Result<Vec<T>, String> {
    list.as_array().ok_or("a geometry's coordinates are not a list")?.iter().map(read).collect()
}

fn position(position: &Value) -> Result<Spot, String> {
    let (east, north) =
        position[0].as_f64().zip(position[1].as_f64()).ok_or("a position is not two or three numbers")?;
    Ok(Spot::new(east, north, position[2].as_f64().unwrap_or(f64::NAN)))
}

/// The JSON parser's own limit on nesting bounds the recursion.
fn add(shapes: &mut Shapes, geometry: &Value) -> Result<(), String> {
    let coordinates = &geometry["coordinates"];
    let line = |line: &Value| each(line, position);
    let outline = |rings: &Value| Ok(each(rings, line)?.into_iter().next().unwrap_or_default());
    match geometry["type"].as_str() {
        None if geometry.is_null() => {}
        Some("Point") => shapes.points.push(position(coordinates)?),
        Some("MultiPoint") => shapes.points.extend(line(coordinates)?),
        Some("LineString") => shapes.lines.push(line(coordinates)?),
        Some("MultiLineString") => shapes.lines.extend(each(coordinates, line)?),
        Some("Polygon") => shapes.areas.push(outline(coordinates)?),
        Some("MultiPolygon") => shapes.areas.extend(each(coordinates, outline)?),
        Some("GeometryCollection") => drop(each(&geometry["geometries"], |inner| add(shapes, inner))?),
        _ => return Err("something has no known `type`".into()),
    }
    Ok(())
}
