//! DXF drawings: lines, arcs and polylines as pipes, and on layers that `codes` names, manholes and ground.

use super::settings::Role;
use super::{Feature, Geometry, ImportSettings, LARGEST, Records, Spot, arc};
use crate::geo::Unit;
use crate::site::Utility;
use crate::{Error, Result, text};
use dxf::entities::{Entity, EntityType};
use dxf::enums::Units;
use glam::{DMat3, DVec3};
use std::collections::HashSet;
use std::path::Path;

fn spot(point: &dxf::Point) -> Spot {
    Spot::new(point.x, point.y, point.z)
}

/// From a flat entity's own axes to the drawing's, by DXF's arbitrary axis algorithm.
fn axes(normal: &dxf::Vector) -> DMat3 {
    let z = DVec3::new(normal.x, normal.y, normal.z).normalize_or(DVec3::Z);
    let x = if z.truncate().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }.cross(z).normalize();
    DMat3::from_cols(x, z.cross(x), z)
}

/// Vertices with their bulge, which is the tangent of a quarter of the arc to the next.
fn polyline(mut vertices: Vec<(Spot, f64)>, closed: bool, axes: DMat3) -> Vec<Spot> {
    vertices.extend(vertices.first().copied().filter(|_| closed));
    let mut line: Vec<Spot> = vertices.first().map(|vertex| vertex.0).into_iter().collect();
    for pair in vertices.windows(2) {
        let ((from, bulge), to) = (pair[0], pair[1].0);
        let center =
            from.midpoint(to).truncate() + (to - from).truncate().perp() * (1.0 - bulge * bulge) / (4.0 * bulge);
        if bulge.abs() > 1e-6 {
            line.extend(arc(center, from, 4.0 * bulge.atan()).skip(1));
        } else {
            line.push(to);
        }
    }
    line.into_iter().map(|point| axes * point).collect()
}

fn line(entity: &Entity) -> Option<Vec<Spot>> {
    Some(match &entity.specific {
        EntityType::Line(line) => vec![spot(&line.p1), spot(&line.p2)],
        EntityType::Arc(own) => {
            let (center, turn) = (spot(&own.center), (own.end_angle - own.start_angle).rem_euclid(360.0));
            let from = center + (glam::DVec2::from_angle(own.start_angle.to_radians()) * own.radius).extend(0.0);
            arc(center.truncate(), from, turn.to_radians()).map(|point| axes(&own.normal) * point).collect()
        }
        EntityType::LwPolyline(own) => {
            let vertices = own
                .vertices
                .iter()
                .map(|vertex| (Spot::new(vertex.x, vertex.y, entity.common.elevation), vertex.bulge));
            polyline(vertices.collect(), own.is_closed(), axes(&own.extrusion_direction))
        }
        EntityType::Polyline(own) if !own.is_3d_polygon_mesh() && !own.is_polyface_mesh() => {
            let place = |at: Spot| if own.is_3d_polyline() { at } else { at.with_z(own.location.z) };
            let vertices = own.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
            let vertices = vertices.map(|vertex| (place(spot(&vertex.location)), vertex.bulge)).collect();
            polyline(vertices, own.is_closed(), if own.is_3d_polyline() { DMat3::IDENTITY } else { axes(&own.normal) })
        }
        _ => return None,
    })
}

/// A point, with the diameter of a circle.
fn point(entity: &Entity) -> Option<(Spot, Option<f64>)> {
    match &entity.specific {
        EntityType::ModelPoint(own) => Some((spot(&own.location), None)),
        EntityType::Insert(own) => Some((axes(&own.extrusion_direction) * spot(&own.location), None)),
        EntityType::Circle(own) => Some((axes(&own.normal) * spot(&own.center), Some(2.0 * own.radius))),
        _ => None,
    }
}

fn unit(units: Units) -> Option<Unit> {
    match units {
        Units::Decimeters => Some(Unit(0.1)),
        named => format!("{named:?}").parse().ok(),
    }
}

pub(super) fn read(path: &Path, settings: &ImportSettings) -> Result<Records> {
    let bytes = text::read_bytes(path, LARGEST)?;
    let drawing = text::guarded(|| dxf::Drawing::load(&mut &bytes[..]).map_err(|error| error.to_string()));
    let whole = bytes[bytes.len().saturating_sub(256)..].windows(3).any(|word| word == b"EOF");
    let drawing = drawing.filter(|read| whole || read.is_err()).unwrap_or(Err("it is cut off".into()));
    let drawing = drawing
        .map_err(|why| Error::file(path, format!("is not a whole DXF drawing ({why:.200}); export it again")))?;
    let mut records = Records { unit: unit(drawing.header.default_drawing_units), ..Records::default() };
    if records.unit.or(settings.unit).is_none() {
        records.warnings.push("it names no unit, so that of the site is assumed; set `unit` if that is wrong".into());
    }
    // Where pipes are 3D polylines, flat linework and that on other layers is the rest of the drawing.
    let is_spatial = |entity: &&Entity| matches!(&entity.specific, EntityType::Polyline(own) if own.is_3d_polyline());
    let spatial: HashSet<&str> = drawing.entities().filter(is_spatial).map(|entity| &*entity.common.layer).collect();
    for (index, entity) in drawing.entities().enumerate() {
        let layer = &entity.common.layer;
        let place = format!("entity {} on layer {layer}", index + 1);
        let chosen = spatial.is_empty() || !settings.codes.is_empty() || Utility::mentioned(layer).is_some();
        let piped = |line: &[Spot]| {
            chosen || is_spatial(&entity) || (spatial.contains(&**layer) && line.iter().any(|point| point.z != 0.0))
        };
        let feature = |geometry: Geometry, diameter: Option<f64>| {
            let metres = diameter.map(|diameter| diameter * settings.unit.or(records.unit).unwrap_or(Unit::METRE).0);
            let fields = metres
                .map(|metres| ("diameter".into(), format!("{metres} m")))
                .into_iter()
                .chain([("name".into(), layer.clone())]);
            Feature { place: place.clone(), geometry, code: Some(layer.clone()), fields: fields.collect() }
        };
        let why = match (settings.role(Some(layer)), line(entity), point(entity), &entity.specific) {
            _ if entity.common.is_in_paper_space => "they are on a sheet, not in the model",
            (None, ..) => "their layer is not in `codes`",
            (Some(Role::Ground), _, _, EntityType::Face3D(face)) => {
                let [a, b, c, d] =
                    [&face.first_corner, &face.second_corner, &face.third_corner, &face.fourth_corner].map(spot);
                records
                    .surface
                    .extend([[a, b, c]].into_iter().chain((d != c && d != DVec3::ZERO).then_some([a, c, d])));
                continue;
            }
            (Some(Role::Ground), line, point, _) if line.is_some() || point.is_some() => {
                records.spots.extend(line.into_iter().flatten().chain(point.map(|point| point.0)));
                continue;
            }
            (Some(Role::Manhole), _, Some((at, diameter)), _) => {
                records.features.push(feature(Geometry::Point(at), diameter));
                continue;
            }
            (Some(Role::Pipe(_)), Some(line), ..) if piped(&line) => {
                records.features.push(feature(Geometry::Line(vec![line]), None));
                continue;
            }
            (Some(Role::Pipe(_)), Some(_), ..) => {
                "they are linework beside the 3D polylines; list their layer in `codes` to take them"
            }
            (.., EntityType::Polyline(_)) => "they are meshes, not lines",
            (.., EntityType::Insert(_)) => "they are blocks; explode them, or list their layer in `codes` as manhole",
            _ => "they are not lines, arcs or polylines",
        };
        records.tally.count(format!("entities were skipped: {why}"), &place);
    }
    Ok(records)
}
