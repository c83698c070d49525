//! Control points, and the CSV file that lists them.

use crate::geo::{Crs, LocalFrame, Unit, median};
use crate::text::MIB;
use crate::text::table::{PlaceColumns, Row, Table, column};
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use std::path::Path;

/// Leave-one-out solves make the work grow with the square of this.
const MOST: usize = 500;

/// A pixel whose place is known.
#[derive(Clone, Debug, PartialEq)]
pub struct ControlPoint {
    /// What messages call it.
    pub name: String,
    /// Where it is in the picture.
    pub pixel: DVec2,
    /// Where it is in the world, in metres.
    pub position: DVec3,
}

/// The points of a file, with the frame that they were brought into if they are on the globe.
pub(crate) fn read(
    path: &Path,
    crs: Option<Crs>,
    unit: Option<Unit>,
) -> Result<(Vec<ControlPoint>, Option<LocalFrame>)> {
    let table = Table::open(path, MIB)?;
    if table.rows.len() > MOST {
        return Err(Error::file(path, format!("has over {MOST} points; keep those that are best spread")));
    }
    let pixels = |header: &[String]| {
        let across = column(header, "u pixelx px pixelu imagex imgx xpixel xpx col column");
        across.zip(column(header, "v pixely py pixelv imagey imgy ypixel ypx row"))
    };
    let header = table.header(|header| pixels(header).is_some()).unwrap_or_default();
    let ((u, v), places) = match pixels(header).zip(PlaceColumns::find(header)) {
        Some(columns) => columns,
        None => unheaded(&table)?,
    };
    let crs = crs.or(places.geographic.then(|| Crs::epsg(4326).ok()).flatten());
    let height_unit = unit.or(crs.as_ref().map(Crs::unit)).unwrap_or(Unit::METRE);
    let place = |row: &Row| Ok(DVec2::new(table.number(row, places.east)?, table.number(row, places.north)?));
    let all: Vec<DVec2> = table.rows.iter().map(place).collect::<Result<_>>()?;
    let origin = match column(header, "originlon originlongitude").zip(column(header, "originlat originlatitude")) {
        Some((east, north)) => {
            Some(DVec2::new(table.number(&table.rows[0], east)?, table.number(&table.rows[0], north)?))
        }
        None => None,
    };
    let middle = DVec2::from([0, 1].map(|axis| median(all.iter().map(|at| at[axis])).unwrap_or(0.0)));
    let frame =
        crs.map(|crs| origin.map_or(LocalFrame::near(crs.clone(), middle), |origin| LocalFrame::new(crs, origin, 0.0)));
    let frame = frame.transpose().map_err(|message| Error::file(path, message))?;
    let within = frame.clone().unwrap_or_default();
    let levelled = places
        .height
        .filter(|&column| table.rows.iter().any(|row| row.cells.get(column).is_some_and(|cell| !cell.is_empty())));
    let point = |(number, (row, &at)): (usize, (&Row, &DVec2))| {
        let local = within
            .local(&within.crs, unit, at)
            .ok_or_else(|| table.blame(row, "this is no place on the globe; correct it"))?;
        let name = places.name.and_then(|column| row.cells.get(column)).filter(|name| !name.is_empty());
        Ok(ControlPoint {
            name: name.map_or_else(|| (number + 1).to_string(), String::clone),
            pixel: DVec2::new(table.number(row, u)?, table.number(row, v)?),
            position: local.extend(levelled.map_or(Ok(0.0), |column| table.number(row, column))? * height_unit.0),
        })
    };
    Ok((table.rows.iter().zip(&all).enumerate().map(point).collect::<Result<_>>()?, frame))
}

/// The columns of a file without headings: u, v, x, y and perhaps z, after a name if there is one.
fn unheaded(table: &Table) -> Result<((usize, usize), PlaceColumns)> {
    let wanted = "name the columns u, v, x, y, z, or u, v, lat, lon";
    table.refuse_header(wanted)?;
    let cells = &table.rows[0].cells;
    let count = cells.iter().rposition(|cell| table.parse(cell).is_some()).map_or(0, |last| last + 1);
    let first = usize::from(count == 6 || table.parse(&cells[0]).is_none());
    if !(4..=5).contains(&(count - first)) {
        return Err(table.blame(&table.rows[0], format!("it has {count} columns and no headings; {wanted}")));
    }
    let (height, name) = (Some(first + 4), (first == 1).then_some(0));
    Ok(((first, first + 1), PlaceColumns { east: first + 2, north: first + 3, height, name, geographic: false }))
}
