//! Lists of points from a total station, joined into lines by their code.

use super::settings::Role;
use super::{Feature, Geometry, ImportSettings, LARGEST, Records, Spot};
use crate::Result;
use crate::geo::Crs;
use crate::text::table::{PlaceColumns, Row, Table, column};
use std::collections::HashMap;
use std::path::Path;

/// Words after a code that start a new line, and that end one.
const BEGIN: [&str; 5] = ["B", "BEG", "BEGIN", "ST", "START"];
const END: [&str; 2] = ["E", "END"];

pub(super) fn read(path: &Path, settings: &ImportSettings) -> Result<Records> {
    let (table, mut records) = (Table::open(path, LARGEST)?, Records::default());
    let header = table
        .header(|header| PlaceColumns::find(header).is_some())
        .filter(|_| settings.columns.is_none())
        .unwrap_or_default();
    let (places, code) = match PlaceColumns::find(header) {
        Some(places) => (places, column(header, "code featurecode line string description desc rawdescription d")),
        None => unheaded(&table, settings, &mut records.warnings)?,
    };
    records.crs = places.geographic.then(|| Crs::epsg(4326).ok()).flatten();
    records.height_unit = places.height.and_then(|column| super::fields::unit_in(header.get(column)?));
    records.unit = header.get(places.east).and_then(|heading| super::fields::unit_in(heading));
    records.points = table.rows.len();
    let mut open: HashMap<String, usize> = HashMap::new();
    for row in &table.rows {
        let height = places.height.map(|column| table.optional(row, column)).transpose()?.flatten();
        let spot =
            Spot::new(table.number(row, places.east)?, table.number(row, places.north)?, height.unwrap_or(f64::NAN));
        let written = code.and_then(|column| row.cells.get(column)).map_or("", String::as_str);
        let description = written.to_uppercase();
        let words: Vec<&str> = description.split_whitespace().collect();
        let marked = |marks: &[&str]| words.iter().skip(1).any(|word| marks.contains(word));
        let whole = words
            .iter()
            .enumerate()
            .filter(|(index, word)| *index == 0 || !(BEGIN.contains(word) || END.contains(word)));
        let whole = whole.map(|(_, word)| *word).collect::<Vec<_>>().join(" ");
        // What follows a listed code is a remark.
        let code = words
            .first()
            .filter(|first| settings.listed(&whole).is_none() && settings.listed(first).is_some())
            .map_or(whole, |first| (*first).into());
        let place = format!("line {}", row.line);
        let is_manhole =
            settings.codes.is_empty() && ["MH", "SMH", "MANHOLE"].iter().any(|start| code.starts_with(start));
        let feature = |geometry: Geometry, name: &str| Feature {
            place: place.clone(),
            geometry,
            code: Some(code.clone()),
            fields: fields(&table, header, row, &places).chain([("name".into(), name.into())]).collect(),
        };
        match if is_manhole { Some(Role::Manhole) } else { settings.role(Some(&code)) } {
            Some(Role::Ground) => records.spots.push(spot),
            Some(Role::Manhole) => {
                let name =
                    places.name.and_then(|column| row.cells.get(column)).filter(|name| name.parse::<u64>().is_err());
                records.features.push(feature(Geometry::Point(spot), name.map_or(written, String::as_str)));
            }
            _ if code.is_empty() && settings.codes.is_empty() => {
                records.tally.count("points were skipped: they have no code to join them by. `codes = { \"*\" = \"ground\" }` takes them as ground", &place);
            }
            None => {
                records.tally.count("points were skipped: their code is not in `codes`", &format!("{code}, {place}"))
            }
            Some(Role::Pipe(_)) => {
                match open.get(&code).filter(|_| !marked(&BEGIN)).map(|&index| &mut records.features[index].geometry) {
                    Some(Geometry::Line(pieces)) => pieces[0].push(spot),
                    _ => {
                        open.insert(code.clone(), records.features.len());
                        records.features.push(feature(
                            Geometry::Line(vec![vec![spot]]),
                            if code == description { written } else { &code },
                        ));
                    }
                }
            }
        }
        if marked(&END) {
            open.remove(&code);
        }
    }
    Ok(records)
}

/// A row's other cells, with numbers in their plain form.
fn fields<'a>(
    table: &'a Table,
    header: &'a [String],
    row: &'a Row,
    places: &'a PlaceColumns,
) -> impl Iterator<Item = (String, String)> + 'a {
    let used = [Some(places.east), Some(places.north), places.height, places.name];
    let cells = header.iter().zip(&row.cells).enumerate().filter(move |(column, _)| !used.contains(&Some(*column)));
    cells.map(|(_, (heading, cell))| {
        (heading.clone(), table.parse(cell).map_or_else(|| cell.clone(), |number| number.to_string()))
    })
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
            warnings.push(format!("it has no headings, so its columns are taken as {order}; say `columns = \"{order}\"`, or \"{}\" if the easting comes first", order.replace("NE", "EN")));
            order.into()
        }
    };
    let at = |letter: char| order.find(letter);
    let (east, north) = (at('E').unwrap_or(0), at('N').unwrap_or(1));
    Ok((PlaceColumns { east, north, height: at('Z'), name: at('P'), geographic: false }, at('D')))
}
