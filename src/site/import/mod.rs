//! Utility records from other programs: the `[[import]]` tables.
//!
//! Each format's reader gives [`Records`]: plain features with text fields, in the file's own coordinates.
//! `survey` then reads sizes and levels from the fields, and `lay` turns that into pipes under a known ground.

mod csv;
mod dxf;
mod fields;
mod geojson;
mod landxml;
mod lay;
mod settings;
mod shapefile;
mod survey;

pub(crate) use settings::ImportSettings;
pub(crate) use survey::Survey;

use crate::geo::{Crs, Unit};
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;
use std::path::Path;

/// The largest file, in bytes.
const LARGEST: u64 = 512 * crate::text::MIB;

/// Easting, northing and height as the file has them. A height that it does not have is NaN.
type Spot = DVec3;

#[derive(Debug)]
enum Geometry {
    /// One or more pieces.
    Line(Vec<Vec<Spot>>),
    Point(Spot),
}

#[derive(Debug)]
struct Feature {
    /// Where it is in the file, such as `line 12`.
    place: String,
    geometry: Geometry,
    /// Its code or layer, if the format has such a thing.
    code: Option<String>,
    fields: Vec<(String, String)>,
}

/// What went wrong or was left out, with how often and the first place.
#[derive(Clone, Debug, Default)]
struct Tally(BTreeMap<String, (usize, String)>);

impl Tally {
    /// `what` reads on from a number: "pipes have no diameter".
    fn count(&mut self, what: impl Into<String>, place: &str) {
        self.0.entry(what.into()).or_insert_with(|| (0, place.into())).0 += 1;
    }

    fn lines(&self) -> impl Iterator<Item = String> + '_ {
        self.0.iter().map(|(what, (count, place))| format!("{count} {what} (first: {place})"))
    }
}

/// What one file holds.
#[derive(Debug, Default)]
pub(crate) struct Records {
    pub crs: Option<Crs>,
    unit: Option<Unit>,
    height_unit: Option<Unit>,
    features: Vec<Feature>,
    /// The ground, as triangles and as spot heights.
    surface: Vec<[Spot; 3]>,
    spots: Vec<Spot>,
    /// How many rows a list of points has.
    pub points: usize,
    tally: Tally,
    warnings: Vec<String>,
}

impl Records {
    pub(crate) fn read(settings: &ImportSettings, folder: &Path) -> Result<Self> {
        let path = folder.join(&settings.file);
        let mut records = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "csv" | "txt" | "tsv" | "pts" | "asc" | "xyz" => csv::read(&path, settings),
            "xml" | "landxml" => landxml::read(&path, settings),
            "geojson" | "json" => geojson::read(&path, settings),
            "shp" => shapefile::read(&path),
            "dxf" => dxf::read(&path, settings),
            _ => Err(Error::file(&path, "its format is not known; give a .csv, LandXML .xml, .geojson, .shp or .dxf")),
        }?;
        let beside = sibling(&path, "prj").filter(|_| settings.crs.is_none() && records.crs.is_none());
        let beside = beside.map(|prj| crate::text::read(&prj, crate::text::MIB)).transpose()?;
        if let Some(tag) = beside {
            records.tag(&tag, &path)?;
        }
        records.crs = settings.crs.clone().or(records.crs);
        records.height_unit = settings.height_unit.or(settings.unit).or(records.height_unit);
        records.unit = settings.unit.or(records.unit);
        if settings.swap_axes {
            records.spots_mut().for_each(|spot| std::mem::swap(&mut spot.x, &mut spot.y));
        }
        Ok(records)
    }

    /// Takes the coordinate system that the file names.
    fn tag(&mut self, tag: &str, path: &Path) -> Result<()> {
        self.crs = Some(tag.parse().map_err(|why| Error::file(path, format!("{why}; set `crs` in its [[import]]")))?);
        Ok(())
    }

    fn spots_mut(&mut self) -> impl Iterator<Item = &mut Spot> {
        let features = self.features.iter_mut().flat_map(|feature| match &mut feature.geometry {
            Geometry::Line(pieces) => pieces.iter_mut().flatten().collect(),
            Geometry::Point(spot) => vec![spot],
        });
        features.chain(self.surface.iter_mut().flatten()).chain(&mut self.spots)
    }

    /// A place in the middle of the data, in the coordinates of `crs`, which is the file's or stands in for it.
    pub(crate) fn middle(&self, crs: &Crs) -> Option<DVec2> {
        let first = |feature: &Feature| match &feature.geometry {
            Geometry::Line(pieces) => pieces.iter().flatten().next().copied(),
            Geometry::Point(spot) => Some(*spot),
        };
        let mut spots: Vec<Spot> = self.features.iter().filter_map(first).collect();
        if spots.is_empty() {
            spots.extend(self.surface.iter().map(|face| face[0]).chain(self.spots.iter().copied()));
        }
        let axis =
            |axis: usize| crate::geo::median(spots.iter().map(|spot| spot[axis]).filter(|value| value.is_finite()));
        Some(DVec2::new(axis(0)?, axis(1)?) * crs.per(self.unit))
    }

    /// Whether it holds a network, and not only ground.
    pub(crate) fn has_features(&self) -> bool {
        !self.features.is_empty()
    }
}

/// The file of the same name with another extension, in either case.
fn sibling(path: &Path, extension: &str) -> Option<std::path::PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|extension| path.with_extension(extension))
        .into_iter()
        .find(|path| path.is_file())
}

/// Points along the arc from `from` that turns by `angle` radians round `center`, to within a few millimetres.
fn arc(center: DVec2, from: Spot, angle: f64) -> impl Iterator<Item = Spot> {
    let steps = (angle.abs() / 0.05).ceil().clamp(1.0, 130.0);
    let turned = move |step: usize| DVec2::from_angle(angle * step as f64 / steps).rotate(from.truncate() - center);
    (0..=steps as usize).map(move |step| (center + turned(step)).extend(from.z))
}
