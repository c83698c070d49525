//! Tables: points from a total station, a receiver or a locator, joined into lines by their code; or a WKT column.

use crate::Result;
use crate::geo::{Column, Crs, PlaceColumns};
use crate::gis::{Sandbox, shapes_of_wkt};
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry, Spot};
use crate::site::import::settings::Role;
use crate::site::import::{ImportSettings, Records};
use crate::text::table::{Row, Table, is_geometry};
use std::collections::HashMap;
use std::sync::Arc;

/// Words after a code that start a new line, and that end one.
const BEGIN: [&str; 5] = ["B", "BEG", "BEGIN", "ST", "START"];
const END: [&str; 2] = ["E", "END"];
/// How the codes of manholes start, where the scene lists none.
const MANHOLES: [&str; 3] = ["MH", "SMH", "MANHOLE"];
/// The headings of a column of codes, the likeliest first.
const CODE_HEADINGS: &str = "code featurecode line string description desc rawdescription d utility service";

pub(super) fn read(input: &Input, settings: &ImportSettings) -> Result<Records> {
    let table = Table::parse(&input.path, &input.bytes)?;
    let mut records = Records { warnings: table.warning.iter().cloned().collect(), ..Records::default() };
    match table.rows[0].cells.iter().position(|cell| is_geometry(cell)) {
        Some(column) => geometries(&table, column, settings, &mut records)?,
        None => points(&table, settings, &mut records)?,
    }
    Ok(records)
}

/// A row's cells under their headings, with numbers in their plain form.
fn fields(table: &Table, header: &[Arc<str>], row: &Row, used: &[usize]) -> Fields {
    let cells = header.iter().zip(&row.cells).enumerate().filter(|(column, _)| !used.contains(column));
    let plain = |cell: &String| table.value(cell).map_or_else(|| cell.clone(), |number| number.to_string());
    cells.map(|(_, (heading, cell))| (heading.clone(), plain(cell))).collect()
}

fn shared(header: &[String]) -> Vec<Arc<str>> {
    header.iter().map(|heading| heading.as_str().into()).collect()
}

fn geometries(table: &Table, column: usize, settings: &ImportSettings, records: &mut Records) -> Result<()> {
    let names_it = |heading: &String| ["wkt", "geo", "shape"].iter().any(|word| heading.to_lowercase().contains(word));
    let header = table.header(|header| header.get(column).is_some_and(names_it));
    let header = header.or_else(|| table.header(|header| header.len() > column)).unwrap_or_default();
    let code = Column::find(&header, "code featurecode layer");
    records.crs = PlaceColumns::system(table, &header);
    let (header, sandbox) = (shared(&header), Sandbox::new());
    for row in &table.rows {
        // PostGIS writes the system before the geometry.
        let (system, text) = row.cell(column).split_once(';').unwrap_or(("", row.cell(column)));
        if records.crs.is_none() && settings.crs.is_none() {
            records.crs = system
                .split_once('=')
                .map(|(_, code)| code.parse())
                .transpose()
                .map_err(|why: String| table.blame(row, why))?;
        }
        let shapes = if text.is_empty() { Some(Default::default()) } else { shapes_of_wkt(&sandbox, text) };
        let shapes =
            shapes.ok_or_else(|| table.blame(row, format!("`{text:.40}` is not a WKT geometry; correct it")))?;
        let code = code.map(|code| row.cell(code.index).into());
        records.add(shapes, format!("line {}", row.line), code, fields(table, &header, row, &[column]));
    }
    Ok(())
}

/// A point's code, as a surveyor keys it in.
struct Code {
    name: String,
    begins: bool,
    ends: bool,
}

impl Code {
    fn new(written: &str, settings: &ImportSettings) -> Self {
        let description = written.to_uppercase();
        let mut words = description.split_whitespace();
        let first = words.next().unwrap_or_default();
        let (marks, remarks): (Vec<&str>, Vec<&str>) =
            words.partition(|word| BEGIN.contains(word) || END.contains(word));
        let whole = [&[first], &remarks[..]].concat().join(" ");
        // What follows a listed code is a remark.
        let only_first_is_listed = settings.listed(&whole).is_none() && settings.listed(first).is_some();
        Self {
            name: if only_first_is_listed { first.into() } else { whole },
            begins: marks.iter().any(|mark| BEGIN.contains(mark)),
            ends: marks.iter().any(|mark| END.contains(mark)),
        }
    }
}

fn points(table: &Table, settings: &ImportSettings, records: &mut Records) -> Result<()> {
    let header = table.header(|header| PlaceColumns::find(header).is_some());
    let header = header.filter(|_| settings.columns.is_none()).unwrap_or_default();
    let (places, code_column) = match PlaceColumns::filled(table, &header) {
        Some(places) => (places, code_column(table, &header)),
        None => unheaded(table, settings, &mut records.warnings)?,
    };
    let system = PlaceColumns::system(table, &header).filter(|crs| crs.is_geographic() == places.geographic);
    records.crs = system.or_else(|| places.geographic.then(|| Crs::wgs84().ok()).flatten());
    records.unit = places.unit();
    records.height_unit = places.height.and_then(|column| column.unit);
    if records.crs.is_none() && records.unit.is_none() && settings.crs.is_none() {
        records.unit = places.unit_by_degrees(table, &header);
    }
    records.points = table.rows.len();

    let used = [Some(places.east), Some(places.north), places.height, places.name];
    let used: Vec<usize> = used.iter().flatten().map(|column| column.index).collect();
    let header = shared(&header);
    let mut open: HashMap<String, usize> = HashMap::new();
    for row in &table.rows {
        let height = places.height.map(|column| table.optional(row, column.index)).transpose()?.flatten();
        let (east, north) = (table.number(row, places.east.index)?, table.number(row, places.north.index)?);
        let spot = Spot::new(east, north, height.unwrap_or(f64::NAN));
        let written = code_column.map_or("", |column| row.cell(column));
        let (code, place) = (Code::new(written, settings), format!("line {}", row.line));
        let own_fields = || fields(table, &header, row, &used);
        let feature = |geometry: Geometry, name: &str| {
            let mut fields = own_fields();
            fields.push(("name".into(), name.into()));
            Feature::new(place.clone(), geometry, Some(code.name.as_str().into()), fields)
        };
        let is_manhole = settings.codes.is_empty() && MANHOLES.iter().any(|start| code.name.starts_with(start));
        // A list with no codes at all is one line, if the scene says what of.
        let is_joinable = !code.name.is_empty() || (code_column.is_none() && settings.utility.is_some());
        match if is_manhole { Some(Role::Manhole) } else { settings.role(Some(&code.name)) } {
            Some(Role::Ground) => records.spots.push(spot),
            Some(Role::Manhole) => {
                let name = places.name.map(|column| row.cell(column.index));
                let name = name.filter(|name| !name.is_empty() && name.parse::<u64>().is_err());
                records.features.push(feature(Geometry::Point(spot), name.unwrap_or(written)));
            }
            _ if !is_joinable && settings.codes.is_empty() => records.tally.count(
                "points were skipped: they have no code to join them by. `codes = { \"*\" = \"ground\" }` takes them as ground",
                &place,
            ),
            None => records.tally.count("points were skipped: their code is not in `codes`", &format!("{}, {place}", code.name)),
            Some(_) => {
                if code.begins || !open.contains_key(&code.name) {
                    open.insert(code.name.clone(), records.features.len());
                    let name = if code.name == written.to_uppercase() { written } else { &code.name };
                    records.features.push(feature(Geometry::Line(vec![Vec::new()]), name));
                }
                let line = &mut records.features[open[&code.name]];
                line.point_fields.push(own_fields());
                if let Geometry::Line(pieces) = &mut line.geometry {
                    pieces[0].push(spot);
                }
            }
        }
        if code.ends {
            open.remove(&code.name);
        }
    }
    Ok(())
}

/// The first column of codes that is not empty throughout.
fn code_column(table: &Table, header: &[String]) -> Option<usize> {
    let mut columns = CODE_HEADINGS.split(' ').filter_map(|name| Column::find(header, name)).map(|column| column.index);
    columns.find(|&column| table.rows.iter().any(|row| !row.cell(column).is_empty()))
}

fn unheaded(
    table: &Table,
    settings: &ImportSettings,
    warnings: &mut Vec<String>,
) -> Result<(PlaceColumns, Option<usize>)> {
    let order = match &settings.columns {
        Some(order) => order.to_uppercase(),
        None => {
            table.refuse_header("name them easting, northing, z and code, or give `columns = \"PNEZD\"`")?;
            let order = if table.rows[0].cells.len() < 4 { "NEZ" } else { "PNEZD" };
            let swapped = order.replace("NE", "EN");
            warnings.push(format!(
                "it has no headings, so its columns are taken as {order}; say `columns = \"{order}\"`, \
                 or \"{swapped}\" if the easting comes first"
            ));
            order.into()
        }
    };
    let at = |letter: char| order.find(letter).map(Column::at);
    let (east, north) = (at('E').unwrap_or(Column::at(0)), at('N').unwrap_or(Column::at(1)));
    Ok((PlaceColumns { east, north, height: at('Z'), name: at('P'), geographic: false }, order.find('D')))
}
