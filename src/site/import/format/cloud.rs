//! Point clouds: LAS, LAZ, PLY, and XYZ lists of bare numbers.

use crate::Result;
use crate::geo::Unit;
use crate::picture::Color;
use crate::site::import::input::Input;
use crate::site::import::records::{Cloud, Spot};
use crate::site::import::{ImportSettings, Records};
use las::crs::GeoTiffData;
use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

/// A larger cloud is of more than one street.
const MOST_POINTS: usize = 30_000_000;
/// Points that are unpacked at once, so that a false count in a header costs no memory.
const BATCH: u64 = 100_000;
/// The LAS classes of ground and of road surface, and those of low and high noise.
const GROUND: [u8; 2] = [2, 11];
const NOISE: [u8; 2] = [7, 18];
/// GeoTIFF's `VerticalUnitsGeoKey`, and the codes that are a system of EPSG's and not the user's own.
const VERTICAL_UNITS: u16 = 4099;
const EPSG_CODES: std::ops::RangeInclusive<u16> = 1024..=32766;

/// Whether a list of points is a cloud: an `.xyz` of bare numbers, of which the scene says nothing that a survey needs.
pub(super) fn is_bare(input: &Input, settings: &ImportSettings) -> bool {
    let is_survey = settings.columns.is_some() || !settings.codes.is_empty() || settings.utility.is_some();
    let head = String::from_utf8_lossy(&input.bytes[..input.bytes.len().min(1024)]);
    let first = head.trim_start_matches('\u{feff}').lines().find(|line| !is_remark(line));
    let is_numbers = first.is_some_and(|line| cells(line).count() >= 3 && cells(line).all(|cell| cell.is_some()));
    is_numbers && (settings.scan || (input.extension() == "xyz" && !is_survey))
}

fn is_remark(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(['#', '/'])
}

/// A comma is a decimal mark where something else parts the numbers and no point is in sight.
fn cells(line: &str) -> impl Iterator<Item = Option<f64>> + '_ {
    let is_decimal = !line.contains('.') && !line.contains(", ") && line.trim().contains([' ', '\t', ';']);
    let cells =
        line.split(move |letter: char| letter.is_whitespace() || letter == ';' || (letter == ',' && !is_decimal));
    cells.filter(|cell| !cell.is_empty()).map(|cell| cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok())
}

fn too_many() -> String {
    format!("it has more than {MOST_POINTS} points")
}

pub(super) fn read(mut input: Input, settings: &ImportSettings) -> Result<Records> {
    let mut records = Records::default();
    let mut system = None;
    let mut cloud = match input.extension().as_str() {
        "las" | "laz" | "ply" => {
            let bytes = std::mem::take(&mut input.bytes);
            let is_ply = input.extension() == "ply";
            let read = || if is_ply { ply(&bytes) } else { las(bytes, settings.scan, &mut records, &mut system) };
            let cloud = crate::guard::guarded(read).unwrap_or_else(|_| Err("its data is inconsistent".into()));
            cloud.map_err(|why| {
                input.refuse(format!("cannot be read as a point cloud: {why}; export the street's part of it again"))
            })?
        }
        _ => xyz(&input)?,
    };
    if cloud.points.iter().any(|point| !point.is_finite()) {
        // Scanners write NaN where a ray met nothing.
        let mut points = cloud.points.iter();
        cloud.colors.retain(|_| points.next().is_some_and(|point| point.is_finite()));
        cloud.points.retain(|point| point.is_finite());
    }
    if cloud.points.is_empty() {
        return Err(input.refuse("has no points; export it again"));
    }
    if let Some(system) = system.filter(|_| settings.crs.is_none()) {
        records.name_system(&system, &input.path)?;
    }
    records.points = cloud.points.len();
    records.spots = std::mem::take(&mut cloud.points);
    records.cloud = Some(cloud);
    Ok(records)
}

fn xyz(input: &Input) -> Result<Cloud> {
    let mut cloud = Cloud::default();
    for (index, line) in input.text()?.lines().enumerate().filter(|(_, line)| !is_remark(line)) {
        let mut cells = cells(line);
        let [Some(x), Some(y), Some(z)] = [(); 3].map(|()| cells.next().flatten()) else {
            return Err(input.refuse(format!("line {}: `{line:.40}` is not x, y and z; correct it", index + 1)));
        };
        cloud.points.push(Spot::new(x, y, z));
    }
    Ok(cloud)
}

fn las_system(header: &las::Header, records: &mut Records) -> Option<String> {
    if let Some(text) = header.get_wkt_crs_bytes() {
        return Some(String::from_utf8_lossy(text).trim_matches(['\0', ' ']).to_owned())
            .filter(|text| !text.is_empty());
    }
    let keys = header.get_geotiff_crs().ok()??;
    records.height_unit = match keys.entries.iter().find(|entry| entry.id == VERTICAL_UNITS).map(|entry| &entry.data) {
        Some(GeoTiffData::U16(9001)) => Some(Unit::METRE),
        Some(GeoTiffData::U16(9002)) => Some(Unit::FOOT),
        Some(GeoTiffData::U16(9003)) => "us-ft".parse().ok(),
        _ => None,
    };
    let code = keys.get_projected_crs_geo_key_value().or(keys.get_geodetic_crs_geo_key_value())?;
    if !EPSG_CODES.contains(&code) {
        records
            .warnings
            .push("its coordinate system has no code, and is taken as the site's; confirm that with `crs`".into());
        return None;
    }
    Some(format!("EPSG:{code}"))
}

fn las(bytes: Vec<u8>, is_scan: bool, records: &mut Records, system: &mut Option<String>) -> Result<Cloud, String> {
    let mut reader = las::Reader::new(std::io::Cursor::new(bytes)).map_err(|error| error.to_string())?;
    *system = las_system(reader.header(), records);
    let count = usize::try_from(reader.header().number_of_points())
        .ok()
        .filter(|&count| count <= MOST_POINTS)
        .ok_or_else(too_many)?;
    let (mut points, mut classes, mut colors) = (Vec::new(), Vec::new(), Vec::new());
    while points.len() < count {
        let batch = reader.read_points(BATCH).map_err(|error| error.to_string())?;
        if batch.is_empty() {
            return Err(format!("it ends after {} of its {count} points", points.len()));
        }
        points.extend(batch.x().zip(batch.y()).zip(batch.z()).map(|((x, y), z)| Spot::new(x, y, z)));
        classes.extend(batch.classification());
        colors.extend(batch.rgb().filter(|_| is_scan).into_iter().flatten().map(<[u16; 3]>::from));
    }
    // Colours should have 16 bits, but many files have 8, and some have only zeros.
    let brightest = colors.iter().flatten().copied().max().unwrap_or(0);
    let shift = if brightest > u16::from(u8::MAX) { 8 } else { 0 };
    let is_ground = !is_scan && classes.iter().any(|class| GROUND.contains(class));
    let mut cloud = Cloud { is_ground, ..Cloud::default() };
    for (index, class) in classes.iter().enumerate() {
        if if is_ground { GROUND.contains(class) } else { !NOISE.contains(class) } {
            cloud.points.push(points[index]);
            cloud.colors.extend(
                colors.get(index).filter(|_| brightest > 0).map(|rgb| Color(rgb.map(|own| (own >> shift) as u8))),
            );
        }
    }
    Ok(cloud)
}

struct PlyPoint(Spot, Color);

impl PropertyAccess for PlyPoint {
    fn new() -> Self {
        Self(Spot::NAN, Color([0; 3]))
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        if let Some(axis) = ["x", "y", "z"].iter().position(|own| *own == name) {
            let exact = if let Property::Double(value) = property { Some(value) } else { None };
            self.0[axis] = exact.or(property.to_f32_lossy().map(f64::from)).unwrap_or(f64::NAN);
        } else if let Some(channel) = ["red", "green", "blue"].iter().position(|own| *own == name) {
            self.1.0[channel] = property.to_u8_color_lossy().unwrap_or(0);
        } else {
            return PropertyAccessResult::Ignored;
        }
        PropertyAccessResult::Set
    }
}

fn ply(bytes: &[u8]) -> Result<Cloud, String> {
    let (parser, mut reader) = (Parser::<PlyPoint>::new(), Reader::new(bytes));
    let header = parser.read_header(&mut reader).map_err(|error| error.to_string())?;
    for element in header.elements.values() {
        if element.count > MOST_POINTS.min(bytes.len()) {
            return Err(if element.count > bytes.len() {
                "it is shorter than its header says".into()
            } else {
                too_many()
            });
        }
        let points =
            parser.read_payload_for_element(&mut reader, element, &header).map_err(|error| error.to_string())?;
        if element.name == "vertex" {
            let colors =
                points.iter().filter(|_| element.properties.contains_key("red")).map(|point| point.1).collect();
            return Ok(Cloud { points: points.iter().map(|point| point.0).collect(), colors, is_ground: false });
        }
    }
    Ok(Cloud::default())
}
