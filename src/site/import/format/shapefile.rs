//! ESRI shapefiles, with their table, code page and projection beside them.

use super::{Feature, Geometry, LARGEST, Records, Spot, sibling};
use crate::{Error, Result, text};
use shapefile::dbase::{self, FieldValue};
use shapefile::{PointZ, Shape};
use std::io::Cursor;
use std::path::Path;

pub(super) fn read(path: &Path) -> Result<Records> {
    let damaged = |path: &Path, why: &str| {
        Error::file(path, format!("is damaged or cut off ({why}); export the shapefile again"))
    };
    let bytes = text::read_bytes(path, LARGEST)?;
    sound(&bytes).map_err(|record| damaged(path, &format!("at record {record}")))?;
    let shapes = text::guarded(|| shapefile::ShapeReader::new(Cursor::new(&bytes))?.read());
    let shapes = shapes
        .ok_or_else(|| damaged(path, "its parts do not add up"))?
        .map_err(|why| damaged(path, &why.to_string()))?;
    let mut records = Records::default();
    let rows = match sibling(path, "dbf") {
        Some(table) => rows(&table, shapes.len(), &damaged)?,
        None => {
            records.warnings.push("there is no .dbf beside it, so its features have no fields".into());
            vec![Some(Vec::new()); shapes.len()]
        }
    };
    let flat = |x: f64, y: f64| Spot::new(x, y, f64::NAN);
    let raised = |point: &PointZ| Spot::new(point.x, point.y, point.z);
    for (index, (shape, fields)) in shapes.iter().zip(rows).enumerate() {
        let place = format!("record {}", index + 1);
        let Some(fields) = fields else {
            records.tally.count("records were skipped: they are marked as deleted", &place);
            continue;
        };
        let geometries = match shape {
            Shape::Point(point) => vec![Geometry::Point(flat(point.x, point.y))],
            Shape::PointM(point) => vec![Geometry::Point(flat(point.x, point.y))],
            Shape::PointZ(point) => vec![Geometry::Point(raised(point))],
            Shape::Multipoint(all) => {
                all.points().iter().map(|point| Geometry::Point(flat(point.x, point.y))).collect()
            }
            Shape::MultipointM(all) => {
                all.points().iter().map(|point| Geometry::Point(flat(point.x, point.y))).collect()
            }
            Shape::MultipointZ(all) => all.points().iter().map(|point| Geometry::Point(raised(point))).collect(),
            Shape::Polyline(line) => vec![pieces(line.parts(), |point| flat(point.x, point.y))],
            Shape::PolylineM(line) => vec![pieces(line.parts(), |point| flat(point.x, point.y))],
            Shape::PolylineZ(line) => vec![pieces(line.parts(), raised)],
            _ => Vec::new(),
        };
        if geometries.is_empty() {
            records
                .tally
                .count("records were skipped: they are empty or areas, and only lines and points are read", &place);
        }
        let feature =
            |geometry: Geometry| Feature { place: place.clone(), geometry, code: None, fields: fields.clone() };
        records.features.extend(geometries.into_iter().map(feature));
    }
    Ok(records)
}

fn pieces<P>(parts: &[Vec<P>], spot: impl Fn(&P) -> Spot) -> Geometry {
    Geometry::Line(parts.iter().map(|part| part.iter().map(&spot).collect()).collect())
}

/// The reader reserves memory by the counts in each record, so they are held against the file's length first.
fn sound(bytes: &[u8]) -> Result<(), usize> {
    let word = |at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    let end =
        word(24).map(|words| 2 * u32::from_be_bytes(words) as usize).filter(|_| bytes.len() >= 100).ok_or(0_usize)?;
    let (mut at, mut record) = (100, 1);
    while at < end {
        let length = word(at + 4)
            .map(|words| 2 * u32::from_be_bytes(words) as usize)
            .filter(|length| at + 8 + length <= bytes.len())
            .ok_or(record)?;
        let number = |offset: usize| word(at + 8 + offset).map_or(0, |number| u32::from_le_bytes(number) as usize);
        let counted = match number(0) % 10 {
            3 | 5 => 4 * number(36) + 16 * number(40),
            8 => 16 * number(36),
            _ if number(0) == 31 => 8 * number(36) + 16 * number(40),
            _ => 0,
        };
        let has_parts = counted > 0 && number(0) % 10 != 8;
        if counted > length || (has_parts && (0..number(36)).any(|part| number(44 + 4 * part) > number(40))) {
            return Err(record);
        }
        (at, record) = (at + 8 + length, record + 1);
    }
    Ok(())
}

/// The fields of each record, or nothing for one that is marked as deleted.
type Rows = Vec<Option<Vec<(String, String)>>>;

fn rows(path: &Path, count: usize, damaged: &dyn Fn(&Path, &str) -> Error) -> Result<Rows> {
    let mut bytes = text::read_bytes(path, 2 * LARGEST)?;
    let length =
        |at: usize| bytes.get(at..at + 2).map_or(1, |pair| usize::from(u16::from_le_bytes([pair[0], pair[1]])).max(1));
    // The reader would step over deleted records, and so put each later row beside the wrong shape.
    let (first, size) = (length(8), length(10));
    let deleted: Vec<bool> = bytes
        .iter_mut()
        .skip(first)
        .step_by(size)
        .take(count)
        .map(|flag| std::mem::replace(flag, b' ') == b'*')
        .collect();
    let page = sibling(path, "cpg").map(|page| text::read(&page, text::MIB)).transpose()?.unwrap_or_default();
    let page = page
        .trim()
        .trim_start_matches("ANSI ")
        .replace("8859", "iso-8859-")
        .replace("ISO-iso", "iso")
        .replace("--", "-");
    let named = [page.clone(), format!("windows-{page}")]
        .iter()
        .find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes()));
    // Without a code page, a table is UTF-8 if it can be, and else has ESRI's default.
    let usual = if std::str::from_utf8(bytes.get(first..).unwrap_or_default()).is_ok() {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };
    let encoding = dbase::encoding::EncodingRs::from(named.unwrap_or(usual));
    let table = text::guarded(|| {
        let mut reader = dbase::ReaderBuilder::new().with_encoding(encoding).build(Cursor::new(&bytes))?;
        let names: Vec<String> = reader.fields().iter().map(|field| field.name().into()).collect();
        Ok::<_, dbase::Error>((reader.iter_records().take(count).collect::<Result<Vec<_>, _>>()?, names))
    });
    let (table, names) =
        table.ok_or_else(|| damaged(path, "its header is wrong"))?.map_err(|why| damaged(path, &why.to_string()))?;
    if table.len() < count {
        return Err(damaged(path, &format!("it has {} rows for {count} shapes", table.len())));
    }
    let text = |value: Option<&FieldValue>| match value {
        Some(FieldValue::Character(Some(text)) | FieldValue::Memo(text)) => text.clone(),
        Some(FieldValue::Numeric(Some(number)) | FieldValue::Double(number)) => number.to_string(),
        Some(FieldValue::Float(Some(number))) => number.to_string(),
        Some(FieldValue::Integer(number)) => number.to_string(),
        _ => String::new(),
    };
    let fields = |row: &dbase::Record| names.iter().map(|name| (name.clone(), text(row.get(name)))).collect();
    Ok(table.iter().zip(deleted).map(|(row, deleted)| (!deleted).then(|| fields(row))).collect())
}
