//! Layers of points, lines and areas, as plain data.

use super::sandbox::ARC_STEP;
use super::{Driver, Sandbox};
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Geometry, LayerAccess, OGRwkbGeometryType as Type, geometry_type_flatten, geometry_type_has_z};
use glam::DVec3;
use std::sync::Arc;

/// A view in a database can yield rows without end.
const MOST_ROWS: usize = 5_000_000;

/// A feature's geometry, east first. A height that it does not have is NaN.
#[derive(Debug, Default)]
pub(crate) struct Shapes {
    pub points: Vec<DVec3>,
    pub lines: Vec<Vec<DVec3>>,
    /// The outer ring of each.
    pub areas: Vec<Vec<DVec3>>,
    /// Whether its lines stand for curves, and so have far more points than they need.
    pub curved: bool,
}

pub(crate) struct Row {
    /// The file's own number for it.
    pub id: u64,
    pub shapes: Shapes,
    /// One for each of the layer's fields; empty where there is none.
    pub values: Vec<String>,
}

pub(crate) struct Layer {
    pub name: String,
    /// Its coordinate system, as a code or as well-known text.
    pub system: Option<String>,
    pub fields: Vec<Arc<str>>,
    /// Nothing if the layer was not wanted.
    pub rows: Option<Vec<Row>>,
    /// How many rows the file says that it has, if it says.
    pub stated_rows: Option<u64>,
}

/// Every layer that has geometry. `wanted` gets a layer's name and those of its fields.
pub(crate) fn read_layers(
    sandbox: &Sandbox,
    name: &str,
    driver: Driver,
    wanted: impl Fn(&str, &[Arc<str>]) -> bool,
) -> Result<Vec<Layer>, String> {
    let dataset = sandbox.open(name, driver)?;
    let mut layers = Vec::new();
    for mut layer in dataset.layers().filter(|layer| layer.defn().geom_fields().next().is_some()) {
        let fields: Vec<Arc<str>> = layer.defn().fields().map(|field| field.name().into()).collect();
        let (name, system) = (layer.name(), layer.spatial_ref().as_ref().and_then(definition));
        let stated_rows = layer.try_feature_count();
        // A system that GDAL does not know is no damage; the caller finds that there is none.
        sandbox.failure();
        let rows = wanted(&name, &fields).then(|| rows(sandbox, &mut layer, driver, fields.len())).transpose()?;
        layers.push(Layer { name, system, fields, rows, stated_rows });
    }
    Ok(layers)
}

fn rows(
    sandbox: &Sandbox,
    layer: &mut impl LayerAccess,
    driver: Driver,
    field_count: usize,
) -> Result<Vec<Row>, String> {
    let (mut rows, geometry_count) = (Vec::new(), layer.defn().geom_fields().count());
    let damage = |done: usize| sandbox.failure().map_or(Ok(()), |why| Err(format!("at record {}: {why}", done + 1)));
    for feature in layer.features() {
        // A shapefile numbers its records from 0, with the deleted ones.
        damage(feature.fid().filter(|_| driver == Driver::Shapefile).map_or(rows.len(), |id| id as usize))?;
        if rows.len() == MOST_ROWS {
            return Err(format!("a layer has over {MOST_ROWS} features"));
        }
        let mut shapes = Shapes::default();
        // GML can give a feature several geometries, such as a label's point before the line.
        for geometry in (0..geometry_count).filter_map(|index| feature.geometry_by_index(index).ok()) {
            shapes.add(geometry);
        }
        let value = |index: usize| feature.field_as_string(index).ok().flatten().unwrap_or_default();
        let id = feature.fid().unwrap_or(rows.len() as u64);
        rows.push(Row { id, shapes, values: (0..field_count).map(value).collect() });
    }
    damage(rows.len())?;
    Ok(rows)
}

/// A system's code, or else its well-known text.
pub(super) fn definition(system: &SpatialRef) -> Option<String> {
    // A GeoPackage must name a system, so it has two that stand for none.
    if system.name().is_some_and(|name| name.starts_with("Undefined")) {
        return None;
    }
    let registered = |code: &String| code.starts_with("EPSG:") || code.starts_with("ESRI:");
    system.authority().ok().filter(registered).or_else(|| system.to_wkt().ok())
}

/// The geometry that well-known text describes.
pub(crate) fn shapes_of_wkt(_: &Sandbox, text: &str) -> Option<Shapes> {
    let mut shapes = Shapes::default();
    shapes.add(&Geometry::from_wkt(text).ok()?);
    Some(shapes)
}

impl Shapes {
    pub(crate) fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty() && self.areas.is_empty()
    }

    /// GDAL refuses collections that are nested over 32 deep, which bounds the recursion.
    fn add(&mut self, geometry: &Geometry) {
        match geometry_type_flatten(geometry.geometry_type()) {
            _ if geometry.is_empty() => {}
            Type::wkbPoint => self.points.extend(vertices(geometry)),
            Type::wkbLineString => self.lines.push(vertices(geometry)),
            Type::wkbPolygon | Type::wkbTriangle => self.areas.push(vertices(&geometry.get_geometry(0))),
            Type::wkbCircularString | Type::wkbCompoundCurve | Type::wkbCurvePolygon => self.add_curve(geometry),
            _ => (0..geometry.geometry_count()).for_each(|index| self.add(&geometry.get_geometry(index))),
        }
    }

    fn add_curve(&mut self, curve: &Geometry) {
        self.curved = true;
        // SAFETY: the straightened copy is ours. It is only borrowed by the wrapper, which does not free it.
        unsafe {
            let straight = gdal_sys::OGR_G_GetLinearGeometry(curve.c_geometry(), ARC_STEP, std::ptr::null_mut());
            if !straight.is_null() {
                let borrowed = Geometry::lazy_feature_geometry();
                borrowed.set_c_geometry(straight);
                self.add(&borrowed);
                gdal_sys::OGR_G_DestroyGeometry(straight);
            }
        }
    }
}

fn vertices(geometry: &Geometry) -> Vec<DVec3> {
    let has_height = geometry_type_has_z(geometry.geometry_type());
    let vertex = |index: usize| {
        let (x, y, z) = geometry.get_point(index as i32);
        DVec3::new(x, y, if has_height { z } else { f64::NAN })
    };
    (0..geometry.point_count()).map(vertex).collect()
}
