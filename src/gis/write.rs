//! Writing a GeoPackage.

use super::Sandbox;
use gdal::errors::GdalError;
use gdal::spatial_ref::{AxisMappingStrategy, SpatialRef};
use gdal::vector::{Feature, Geometry, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType as Type};
use glam::DVec3;
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Point,
    Line,
    /// Its ring ends where it starts.
    Area,
}

/// A feature to write. Its points are east first, and its values are numbers or text.
pub(crate) struct Record {
    pub points: Vec<DVec3>,
    pub fields: Vec<(&'static str, Value)>,
}

pub(crate) struct Table {
    pub name: &'static str,
    pub form: Form,
    pub records: Vec<Record>,
}

impl Form {
    fn code(self) -> Type::Type {
        match self {
            Self::Point => Type::wkbPoint25D,
            Self::Line => Type::wkbLineString25D,
            Self::Area => Type::wkbPolygon25D,
        }
    }

    fn geometry(self, points: &[DVec3]) -> Result<Geometry, GdalError> {
        let mut whole = Geometry::empty(self.code())?;
        if self == Self::Area {
            let mut ring = Geometry::empty(Type::wkbLinearRing)?;
            points.iter().for_each(|&point| ring.add_point(point.into()));
            whole.add_geometry(ring)?;
        } else {
            points.iter().for_each(|&point| whole.add_point(point.into()));
        }
        Ok(whole)
    }
}

/// The bytes of the file. `system` is nothing for a site's own grid.
pub(crate) fn geopackage(tables: &[Table], system: Option<&str>) -> Result<Vec<u8>, String> {
    let sandbox = Sandbox::new();
    let path = sandbox.path("export.gpkg");
    let written = write(&path, tables, system).and_then(|()| gdal::vsi::get_vsi_mem_file_bytes_owned(&path));
    written.map_err(|error| sandbox.failure().unwrap_or(error.to_string()))
}

fn write(path: &str, tables: &[Table], system: Option<&str>) -> Result<(), GdalError> {
    // GDAL 3.6 would else call a grid without a system geographic.
    let mut system = SpatialRef::from_definition(system.unwrap_or(r#"LOCAL_CS["Undefined Cartesian SRS"]"#))?;
    system.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    let mut dataset = gdal::DriverManager::get_driver_by_name("GPKG")?.create_vector_only(path)?;
    let mut transaction = dataset.start_transaction()?;
    for Table { name, form, records } in tables.iter().filter(|table| !table.records.is_empty()) {
        let layer =
            transaction.create_layer(LayerOptions { name, srs: Some(&system), ty: form.code(), options: None })?;
        let mut columns: Vec<(&str, OGRFieldType::Type)> = Vec::new();
        for (name, value) in records.iter().flat_map(|record| &record.fields) {
            if !columns.iter().any(|column| column.0 == *name) {
                columns.push((name, if value.is_number() { OGRFieldType::OFTReal } else { OGRFieldType::OFTString }));
            }
        }
        layer.create_defn_fields(&columns)?;
        for record in records {
            let mut feature = Feature::new(layer.defn())?;
            feature.set_geometry(form.geometry(&record.points)?)?;
            for (name, value) in &record.fields {
                let index = feature.field_index(name)?;
                match value.as_f64() {
                    Some(number) => feature.set_field_double(index, number),
                    None => feature.set_field_string(index, value.as_str().unwrap_or_default()),
                }?;
            }
            feature.create(&layer)?;
        }
    }
    transaction.commit()?;
    dataset.close()
}
