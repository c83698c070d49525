//! The bytes of an import: a file with the neighbours that belong to it, or the members of an archive.

use crate::text::{self, MIB};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The largest file, and the most that an archive may unpack to, in bytes.
const LARGEST: u64 = 512 * MIB;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Points,
    /// LandXML or GML.
    Xml,
    /// GeoJSON or Esri's.
    Json,
    Shapefile,
    GeoPackage,
    Geodatabase,
    MapInfo,
    Kml,
    Dxf,
    Hydraulic,
    Ifc,
    GeoTiff,
    Cloud,
}

const ARCHIVES: [&str; 3] = ["zip", "kmz", "ifczip"];

/// Formats that cannot be read: their extensions, their name, and what to export instead.
const UNREADABLE: [(&str, &str, &str); 8] = [
    ("dwg dwt", "an AutoCAD DWG drawing", "save it as DXF, or export Civil 3D's pipe networks as LandXML"),
    ("dgn", "a MicroStation drawing", "export it as DXF, LandXML or IFC"),
    ("rvt nwd nwc ifcxml", "a building model", "export it as an .ifc file"),
    ("xls xlsx ods", "a spreadsheet", "save it as CSV"),
    ("mdb accdb sde sdf", "a database", "export its layers as a GeoPackage"),
    ("qgs qgz aprx mxd lyr lyrx vrt", "a project that only points to data", "export its layers as a GeoPackage"),
    ("e57 rcp rcs", "a scanner's project", "export its points as LAZ or PLY"),
    ("7z rar gz tar", "an archive other than zip", "unpack it"),
];

fn extension(name: &Path) -> String {
    name.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Format {
    fn of(name: &Path) -> Option<Self> {
        Some(match extension(name).as_str() {
            "csv" | "txt" | "tsv" | "pts" | "asc" | "xyz" => Self::Points,
            "xml" | "landxml" | "gml" => Self::Xml,
            "geojson" | "json" | "esrijson" | "glb" => Self::Json,
            "shp" => Self::Shapefile,
            "gpkg" => Self::GeoPackage,
            "gdb" => Self::Geodatabase,
            "tab" | "mif" => Self::MapInfo,
            "kml" => Self::Kml,
            "dxf" => Self::Dxf,
            "inp" => Self::Hydraulic,
            "ifc" => Self::Ifc,
            "las" | "laz" | "ply" => Self::Cloud,
            "tif" | "tiff" => Self::GeoTiff,
            _ => return None,
        })
    }

    /// The extensions of the neighbours that it is read with. No other file is opened.
    fn sidecars(self) -> &'static [&'static str] {
        match self {
            Self::Shapefile => &["prj", "shx", "dbf", "cpg"],
            Self::MapInfo => &["prj", "dat", "dbf", "map", "id", "mid"],
            Self::GeoTiff => &["prj", "tfw"],
            Self::GeoPackage => &["gpkg-wal"],
            _ => &["prj"],
        }
    }
}

pub(super) struct Input {
    /// What messages call it. A member of an archive is named under the archive.
    pub path: PathBuf,
    pub format: Format,
    pub bytes: Vec<u8>,
    /// Its neighbours by their extension, or a geodatabase's files by their name.
    pub parts: BTreeMap<String, Vec<u8>>,
}

impl Input {
    pub fn extension(&self) -> String {
        extension(&self.path)
    }

    pub fn text(&self) -> Result<String> {
        text::decode(&self.path, &self.bytes)
    }

    pub fn refuse(&self, why: impl std::fmt::Display) -> Error {
        Error::file(&self.path, why)
    }
}

fn unknown(path: &Path) -> Error {
    let own = extension(path);
    match UNREADABLE.iter().find(|(extensions, ..)| extensions.split(' ').any(|other| other == own)) {
        Some((_, name, remedy)) => Error::file(path, format!("is {name}, which cannot be read; {remedy}")),
        None => Error::file(
            path,
            "its format is not known; give a .gpkg, .shp, .geojson, .json, .gdb, .tab, .gml, .kml, .kmz, .dxf, \
             LandXML .xml, .ifc, .inp, .csv, .las, .laz, .ply, .xyz or .tif, or a .zip of them",
        ),
    }
}

/// Whether a name is that of records, or of a format that users may take for them.
pub(crate) fn holds_records(path: &Path) -> bool {
    let own = extension(path);
    let is_unreadable = UNREADABLE.iter().any(|(extensions, ..)| extensions.split(' ').any(|other| other == own));
    Format::of(path).is_some() || ARCHIVES.contains(&own.as_str()) || is_unreadable
}

/// What a path holds, and the names of an archive's members that are left out.
pub(super) fn load(path: &Path) -> Result<(Vec<Input>, Vec<String>)> {
    if ARCHIVES.contains(&extension(path).as_str()) {
        return unpack(path);
    }
    let format = Format::of(path).ok_or_else(|| unknown(path))?;
    let mut input = Input { path: path.into(), format, bytes: Vec::new(), parts: BTreeMap::new() };
    if format == Format::Geodatabase {
        input.parts = geodatabase(path)?;
        return Ok((vec![input], Vec::new()));
    }
    input.bytes = text::read_bytes(path, LARGEST)?;
    for &extension in format.sidecars() {
        let cases = [extension.to_owned(), extension.to_uppercase()].map(|case| path.with_extension(case));
        if let Some(sidecar) = cases.iter().find(|sidecar| sidecar.is_file()) {
            // A table is often larger than its shapes.
            input.parts.insert(extension.into(), text::read_bytes(sidecar, 2 * LARGEST)?);
        }
    }
    Ok((vec![input], Vec::new()))
}

/// A geodatabase's indexes are not needed to read it through.
fn is_table(name: &Path) -> bool {
    ["gdbtable", "gdbtablx"].contains(&extension(name).as_str())
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn geodatabase(folder: &Path) -> Result<BTreeMap<String, Vec<u8>>> {
    let (mut parts, mut size) = (BTreeMap::new(), 0);
    let entries = std::fs::read_dir(folder).map_err(|error| Error::unreadable(folder, &error))?;
    for file in entries.flatten().map(|entry| entry.path()).filter(|file| is_table(file)) {
        let bytes = text::read_bytes(&file, LARGEST)?;
        size += bytes.len() as u64;
        if size > LARGEST {
            let limit = LARGEST / MIB;
            return Err(Error::file(
                folder,
                format!("is larger than the limit of {limit} MiB; export only the site's area"),
            ));
        }
        parts.insert(file_name(&file), bytes);
    }
    Ok(parts)
}

/// Notes, metadata and photos come with these extensions too, so they count only if there is nothing else.
fn may_be_anything(name: &Path) -> bool {
    ["txt", "xml", "json", "tif", "tiff", "csv", "glb"].contains(&extension(name).as_str())
}

fn unpack(path: &Path) -> Result<(Vec<Input>, Vec<String>)> {
    let is_own = |name: &str| !name.starts_with("__MACOSX/");
    let files = crate::gis::unzip(text::read_bytes(path, LARGEST)?, LARGEST, is_own);
    let files = files.map_err(|why| Error::file(path, why))?;
    let mut files: BTreeMap<PathBuf, Vec<u8>> = files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect();
    let names: Vec<PathBuf> = files.keys().cloned().collect();

    let mut inputs: Vec<Input> = Vec::new();
    for table in names.iter().filter(|name| is_table(name)) {
        let folder = path.join(table.parent().unwrap_or(table));
        if inputs.last().is_none_or(|last| last.path != folder) {
            inputs.push(Input { path: folder, format: Format::Geodatabase, bytes: Vec::new(), parts: BTreeMap::new() });
        }
        if let Some((input, bytes)) = inputs.last_mut().zip(files.remove(table)) {
            input.parts.insert(file_name(table), bytes);
        }
    }
    let members = names.iter().filter_map(|name| Some((name, Format::of(name)?)));
    let has_records = !inputs.is_empty() || members.clone().any(|(name, _)| !may_be_anything(name));
    for (name, format) in members.filter(|(name, _)| !(has_records && may_be_anything(name))) {
        let bytes = files.remove(name).unwrap_or_default();
        let sidecar = |&wanted: &&str| {
            let beside =
                |other: &&PathBuf| other.with_extension("") == name.with_extension("") && extension(other) == wanted;
            Some((wanted.to_owned(), files.get(names.iter().find(beside)?)?.clone()))
        };
        inputs.push(Input {
            path: path.join(name),
            format,
            bytes,
            parts: format.sidecars().iter().filter_map(sidecar).collect(),
        });
    }

    let could_hold_pipes = |name: &&PathBuf| {
        let own = extension(name);
        let is_unreadable = UNREADABLE.iter().any(|(extensions, ..)| extensions.split(' ').any(|other| other == own));
        is_unreadable || own == "csv" || ARCHIVES.contains(&own.as_str())
    };
    let left_out: Vec<&PathBuf> = files.keys().filter(could_hold_pipes).collect();
    match left_out.first() {
        _ if !inputs.is_empty() => Ok((inputs, left_out.iter().map(|name| name.display().to_string()).collect())),
        Some(inner) if ARCHIVES.contains(&extension(inner).as_str()) => {
            Err(Error::file(&path.join(inner), "is an archive within an archive; unpack the outer one"))
        }
        Some(other) => Err(unknown(&path.join(other))),
        None => Err(Error::file(path, "holds no file of records; check that it is the right archive")),
    }
}
