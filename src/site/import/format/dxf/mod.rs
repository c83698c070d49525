//! DXF drawings: lines and curves as pipes, and on layers that `codes` names, manholes and ground.
//!
//! GDAL works out the geometry. It does not report a drawing's unit or location, nor the entities that it does not
//! know, so the file is first scanned here, and GDAL gets only the entities that are wanted.

mod groups;
mod header;

use super::layers::damaged;
use crate::Result;
use crate::gis::{Driver, Sandbox, Shapes, read_layers};
use crate::site::Utility;
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry, Spot};
use crate::site::import::settings::Role;
use crate::site::import::{APPLICATION, ImportSettings, Records};
use groups::Record;
use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::sync::Arc;

/// Flags of a POLYLINE, in group 70.
const THREE_D: u32 = 8;
const MESHES: u32 = 16 | 64;

/// A thing in the drawing, with the vertices that follow a polyline.
struct Entity<'a> {
    records: Vec<Record<'a>>,
    layer: Arc<str>,
}

impl Entity<'_> {
    fn kind(&self) -> &str {
        std::str::from_utf8(self.records[0].kind()).unwrap_or_default()
    }

    fn is_polyline(&self, flags: u32) -> bool {
        self.kind() == "POLYLINE" && self.records[0].number(70).is_some_and(|own| own as u32 & flags != 0)
    }

    fn is_line(&self) -> bool {
        ["LINE", "ARC", "LWPOLYLINE", "POLYLINE"].contains(&self.kind()) && !self.is_polyline(MESHES)
    }

    fn is_point(&self) -> bool {
        ["POINT", "INSERT", "CIRCLE"].contains(&self.kind())
    }

    /// Its extended data, if it is from an export: `name=value`, in strings that go on after a `+`.
    fn own_fields(&self) -> Fields {
        let groups =
            self.records[0].0.iter().skip_while(|group| group.code != 1001 || *group.value != *APPLICATION.as_bytes());
        let mut texts: Vec<Vec<u8>> = Vec::new();
        for group in groups.skip(1).take_while(|group| group.code == 1000) {
            match (group.value.strip_prefix(b"+"), texts.last_mut()) {
                (Some(rest), Some(last)) => last.extend(rest),
                _ => texts.push(group.value.to_vec()),
            }
        }
        let field = |text: &Vec<u8>| {
            let text = percent_encoding::percent_decode(text).decode_utf8_lossy();
            text.split_once('=').map(|(name, value)| (name.into(), value.into()))
        };
        texts.iter().filter_map(field).collect()
    }

    /// What the scene takes it as, or why not.
    fn role(&self, settings: &ImportSettings) -> Result<Role, &'static str> {
        if self.records[0].number(67) == Some(1.0) {
            return Err("they are on a sheet, not in the model");
        }
        if self.kind().starts_with("AECC") || self.kind() == "ACAD_PROXY_ENTITY" {
            return Err("they are Civil 3D's own objects (AECC) or another add-on's, which cannot be read; \
                        export the pipe networks as LandXML");
        }
        let role = settings.role(Some(&self.layer)).ok_or("their layer is not in `codes`")?;
        if (self.is_line() || self.is_point()) && !self.own_fields().is_empty() {
            return Ok(Role::Usual);
        }
        let is_curve = ["SPLINE", "ELLIPSE"].contains(&self.kind());
        match role {
            Role::Ground if self.is_line() || self.is_point() || self.kind() == "3DFACE" => Ok(role),
            Role::Manhole if self.is_point() => Ok(role),
            Role::Pipe(_) if self.is_line() || (is_curve && is_chosen(&self.layer, settings)) => Ok(role),
            _ if self.is_polyline(MESHES) => Err("they are meshes, not lines"),
            _ if self.kind() == "INSERT" => {
                Err("they are blocks; explode them, or list their layer in `codes` as manhole")
            }
            _ if is_curve => Err("they are splines or ellipses; list their layer in `codes` to take them"),
            _ => Err("they are not lines, arcs or polylines"),
        }
    }

    /// Writes its geometry for GDAL, with a number to know it by.
    fn write(&self, number: usize, out: &mut Vec<u8>) -> std::io::Result<()> {
        for (index, record) in self.records.iter().enumerate() {
            // Only a circle's centre matters, which lies in its own plane as a block's place does.
            let kind = if index == 0 && self.kind() == "CIRCLE" { b"INSERT" } else { record.kind() };
            out.extend([b"0\n", kind, b"\n"].concat());
            if index == 0 {
                writeln!(out, "5\n{number}")?;
            }
            let is_geometry = |code: u16| match code {
                10 | 20 | 30 | 210 | 220 | 230 => true,
                // A thickness (39) would make a wall of a line.
                _ => !self.is_point() && matches!(code, 11..=38 | 40..=51 | 66 | 70..=75 | 90),
            };
            for group in record.0.iter().filter(|group| is_geometry(group.code)) {
                writeln!(out, "{}", group.code)?;
                out.extend(group.value.iter().chain(b"\n"));
            }
        }
        Ok(())
    }
}

fn is_chosen(layer: &str, settings: &ImportSettings) -> bool {
    !settings.codes.is_empty() || Utility::mentioned(layer).is_some()
}

fn entities<'a>(all: &[Record<'a>], page: &'static encoding_rs::Encoding) -> Vec<Entity<'a>> {
    let section = all.iter().skip_while(|record| record.kind() != b"SECTION" || record.bytes(2) != Some(b"ENTITIES"));
    let (mut entities, mut layers) = (Vec::<Entity>::new(), HashMap::<&[u8], Arc<str>>::new());
    for &record in section.skip(1).take_while(|record| record.kind() != b"ENDSEC") {
        match (record.kind(), entities.last_mut()) {
            (b"VERTEX" | b"SEQEND", Some(last)) if last.kind() == "POLYLINE" => last.records.push(record),
            (b"ATTRIB" | b"SEQEND", _) => {}
            _ => {
                let name = record.bytes(8).unwrap_or(b"0");
                let layer = layers.entry(name).or_insert_with(|| header::decode(name, page).into()).clone();
                entities.push(Entity { records: vec![record], layer });
            }
        }
    }
    entities
}

/// The shapes of some entities, by their index.
fn shapes<'a>(wanted: impl Iterator<Item = (usize, &'a Entity<'a>)>) -> Result<HashMap<usize, Shapes>, String> {
    let mut text = b"0\nSECTION\n2\nHEADER\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n".to_vec();
    for (index, entity) in wanted {
        entity.write(index, &mut text).map_err(|error| error.to_string())?;
    }
    text.extend(b"0\nENDSEC\n0\nEOF\n");
    let mut sandbox = Sandbox::new();
    sandbox.put("entities.dxf", text)?;
    let mut found = HashMap::new();
    for layer in read_layers(&sandbox, "entities.dxf", Driver::Dxf, |name, _| name == "entities")? {
        let Some(handle) = layer.fields.iter().position(|field| &**field == "EntityHandle") else { continue };
        found.extend(
            layer
                .rows
                .into_iter()
                .flatten()
                .filter_map(|row| Some((row.values[handle].parse::<usize>().ok()?, row.shapes))),
        );
    }
    Ok(found)
}

pub(super) fn read(input: &Input, settings: &ImportSettings) -> Result<Records> {
    let groups = groups::parse(&input.bytes).map_err(|why| damaged(input, Driver::Dxf, &why))?;
    let all: Vec<Record> = Record::all(&groups).collect();
    let header = all.iter().copied().find(|record| record.bytes(2) == Some(b"HEADER"));
    let mut records = Records { unit: header.and_then(header::unit), is_drawing: true, ..Records::default() };
    if records.unit.or(settings.unit).is_none() {
        records.warnings.push("it names no unit, so that of the site is assumed; set `unit` if that is wrong".into());
    }

    let entities = entities(&all, header::code_page(header));
    let wanted = entities.iter().enumerate().filter(|(_, entity)| entity.role(settings).is_ok());
    let mut shapes = shapes(wanted).map_err(|why| damaged(input, Driver::Dxf, &why))?;
    // Where pipes are 3D polylines, flat linework and that on other layers is the rest of the drawing.
    let spatial: HashSet<&str> =
        entities.iter().filter(|entity| entity.is_polyline(THREE_D)).map(|entity| &*entity.layer).collect();
    for (index, entity) in entities.iter().enumerate() {
        let place = format!("entity {} on layer {}", index + 1, entity.layer);
        let taken = entity.role(settings).and_then(|role| {
            let shapes = shapes.remove(&index).filter(|shapes| !shapes.is_empty()).ok_or("they have no shape")?;
            let is_raised = shapes.lines.iter().flatten().any(|spot| spot.z.abs() > 0.0);
            let is_piped = spatial.is_empty()
                || role == Role::Usual
                || is_chosen(&entity.layer, settings)
                || entity.is_polyline(THREE_D)
                || (spatial.contains(&*entity.layer) && is_raised);
            if !is_piped {
                return Err("they are linework beside the 3D polylines; list their layer in `codes` to take them");
            }
            add(&mut records, entity, role, shapes, place.clone());
            Ok(())
        });
        if let Err(why) = taken {
            records.left_out.extend(entity.is_line().then(|| entity.layer.to_string()));
            records.tally.count(&format!("entities were skipped: {why}"), &place);
        }
    }
    if let Some(&geodata) = all.iter().find(|record| record.kind() == b"GEODATA").filter(|_| settings.crs.is_none()) {
        header::georeference(geodata, &mut records);
    }
    let named = records.features.iter().flat_map(|feature| &feature.fields).find(|field| &*field.0 == "crs");
    if let Some((_, system)) = named.cloned().filter(|_| settings.crs.is_none()) {
        records.name_system(&system, &input.path)?;
    }
    Ok(records)
}

fn add(records: &mut Records, entity: &Entity, role: Role, mut shapes: Shapes, place: String) {
    let mut fields = vec![("name".into(), entity.layer.to_string())];
    match role {
        Role::Usual => {
            shapes.lines.append(&mut shapes.areas);
            records.add(shapes, place, Some(entity.layer.clone()), entity.own_fields());
        }
        Role::Ground => {
            for ring in shapes.areas {
                // A ring ends where it starts.
                let fan = ring.windows(2).skip(1).take(ring.len().saturating_sub(3));
                records.surface.extend(fan.map(|side| [ring[0], side[0], side[1]]));
            }
            records.spots.extend(shapes.lines.into_iter().flatten().chain(shapes.points));
        }
        Role::Manhole => {
            let radius = entity.records[0].number(40).filter(|_| entity.kind() == "CIRCLE");
            fields.extend(radius.map(|radius| ("diameter".into(), (2.0 * radius).to_string())));
            let feature = |spot: Spot| Feature::new(place, Geometry::Point(spot), Some(entity.layer.clone()), fields);
            records.features.extend(shapes.points.pop().map(feature));
        }
        _ => {
            let bulges = entity.records.iter().flat_map(|record| record.0).any(|group| group.code == 42);
            shapes.curved = bulges || !["LINE", "LWPOLYLINE", "POLYLINE"].contains(&entity.kind());
            shapes.lines.append(&mut shapes.areas);
            records.add(shapes, place, Some(entity.layer.clone()), fields);
        }
    }
}
