//! One reader for each format.

mod cloud;
mod csv;
mod dxf;
mod geojson;
mod hydraulic;
mod ifc;
mod kml;
mod landxml;
mod layers;
mod shapefile;

use super::input::{self, Format, Input};
use super::records::Terrain;
use super::settings::Join;
use super::{ImportSettings, Records};
use crate::gis::Sandbox;
use crate::{Result, text};
use layers::Layers;
use std::path::Path;

/// What one `[[import]]` holds.
#[derive(Debug)]
pub(crate) struct Import {
    pub parts: Vec<Records>,
    pub(super) warnings: Vec<String>,
    /// The layers that were not read.
    pub(super) left_out: Vec<String>,
}

impl Import {
    pub(crate) fn read(settings: &ImportSettings, folder: &Path) -> Result<Self> {
        let (inputs, left_out) = input::load(&folder.join(&settings.file))?;
        let mut layers = Layers::new(settings, inputs.len() > 1);
        let mut parts = Vec::new();
        for input in inputs {
            let (path, projection) = (input.path.clone(), input.parts.get("prj").cloned());
            for mut records in read(input, settings, &mut layers)? {
                if let Some(bytes) = projection.as_ref().filter(|_| settings.crs.is_none() && records.crs.is_none()) {
                    let path = path.with_extension("prj");
                    records.name_system(&text::decode_guessing(&path, bytes)?.0, &path)?;
                }
                records.overrule(settings);
                if settings.scan && records.cloud.is_none() {
                    return Err(crate::Error::file(
                        &path,
                        "is no point cloud; `scan` takes LAS, LAZ, PLY, or bare x, y and z",
                    ));
                }
                if settings.join == Join::Fit {
                    records.gather_picks(settings);
                }
                records.fit_surface(settings);
                parts.push(records);
            }
        }
        let mut warnings = layers.account();
        if !left_out.is_empty() {
            warnings.push(format!(
                "these files in it were not read: {:.300}; unpack them to import them",
                left_out.join(", ")
            ));
        }
        Ok(Self { parts, warnings, left_out: layers.left })
    }
}

fn read(input: Input, settings: &ImportSettings, layers: &mut Layers) -> Result<Vec<Records>> {
    let one = |records: Result<Records>| records.map(|records| vec![records]);
    match input.format {
        Format::Cloud => one(cloud::read(input, settings)),
        Format::Points if cloud::is_bare(&input, settings) => one(cloud::read(input, settings)),
        Format::Points => one(csv::read(&input, settings)),
        Format::Xml if is_gml(&input) => layers.gml(input),
        Format::Xml => one(landxml::read(&input, settings)),
        Format::Json if input.extension() == "glb" => geojson::read(geojson::of_model(input)?, settings, layers),
        Format::Json => geojson::read(input, settings, layers),
        Format::Shapefile => shapefile::read(input, layers),
        Format::GeoPackage => layers.geopackage(input),
        Format::Geodatabase => layers.geodatabase(input),
        Format::MapInfo => layers.mapinfo(input),
        Format::Kml => kml::read(input, layers),
        Format::Dxf => one(dxf::read(&input, settings)),
        Format::Hydraulic => one(hydraulic::read(&input, settings)),
        Format::Ifc => one(ifc::read(&input, settings)),
        Format::GeoTiff => one(terrain(input, settings)),
    }
}

fn is_gml(input: &Input) -> bool {
    /// Bytes that hold the root element with its namespaces.
    const HEAD: usize = 8192;
    let head = String::from_utf8_lossy(&input.bytes[..input.bytes.len().min(HEAD)]);
    input.extension() == "gml" || (head.contains("opengis.net/gml") && !head.contains("<LandXML"))
}

fn terrain(mut input: Input, settings: &ImportSettings) -> Result<Records> {
    let mut sandbox = Sandbox::new();
    let name = layers::stage(&mut sandbox, &mut input)?;
    let raster = crate::gis::read_raster(&sandbox, &name).map_err(|why| input.refuse(why))?;
    let mut records = Records { height_unit: raster.unit.parse().ok(), ..Records::default() };
    if let Some(system) = raster.system.as_ref().filter(|_| settings.crs.is_none()) {
        records.name_system(system, &input.path)?;
    }
    records.terrain = Some(Terrain::new(raster).ok_or_else(|| input.refuse("has no heights; export it again"))?);
    Ok(records)
}

impl Records {
    /// Takes the coordinate system that a file names.
    fn name_system(&mut self, name: &str, path: &Path) -> Result<()> {
        let refuse = |why: String| crate::Error::file(path, format!("{why}; set `crs` in its [[import]]"));
        self.crs = Some(name.parse().map_err(refuse)?);
        Ok(())
    }

    /// Puts what the scene says in place of what the file says.
    fn overrule(&mut self, settings: &ImportSettings) {
        self.crs = settings.crs.clone().or(self.crs.take());
        self.height_unit = settings.height_unit.or(settings.unit).or(self.height_unit);
        self.unit = settings.unit.or(self.unit);
        if settings.swap_axes {
            self.for_each_spot(|spot| std::mem::swap(&mut spot.x, &mut spot.y));
        }
        self.notice_degrees(settings);
    }
}
