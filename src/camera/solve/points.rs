//! Control points, and the CSV file that lists them.

use crate::geo::{Column, Crs, LocalFrame, PlaceColumns, Unit, bounds, look_like_degrees, median_place};
use crate::text::table::{Row, Table};
use crate::text::{MIB, read_bytes};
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

/// What a file of control points holds.
pub(crate) struct PointsFile {
    pub points: Vec<ControlPoint>,
    /// The frame that they were brought into, if they are on the globe.
    pub frame: Option<LocalFrame>,
    pub warnings: Vec<String>,
}

/// `crs` and `unit` come before what the headings say.
pub(crate) fn read(path: &Path, crs: Option<Crs>, unit: Option<Unit>) -> Result<PointsFile> {
    let table = Table::parse(path, &read_bytes(path, MIB)?)?;
    if table.rows.len() > MOST {
        return Err(Error::file(path, format!("has over {MOST} points; keep those that are best spread")));
    }
    let pixels = |header: &[String]| {
        let across = Column::find(header, "u pixelx px pixelu imagex imgx xpixel xpx col column")?;
        Some((across.index, Column::find(header, "v pixely py pixelv imagey imgy ypixel ypx row")?.index))
    };
    let header = table.header(|header| pixels(header).is_some()).unwrap_or_default();
    let ((u, v), places) = match pixels(&header).zip(PlaceColumns::filled(&table, &header)) {
        Some(columns) => columns,
        None => unheaded(&table)?,
    };
    let place =
        |row: &Row| Ok(DVec2::new(table.number(row, places.east.index)?, table.number(row, places.north.index)?));
    let all: Vec<DVec2> = table.rows.iter().map(place).collect::<Result<_>>()?;

    let mut warnings: Vec<String> = table.warning.iter().cloned().collect();
    let (low, high) = bounds(all.iter().copied());
    let in_degrees = places.geographic || look_like_degrees(&all, low.distance(high));
    let crs = match crs.or_else(|| PlaceColumns::system(&table, &header).filter(|_| !in_degrees)) {
        Some(crs) if in_degrees && !crs.is_geographic() => {
            let message = format!("its positions are degrees, not coordinates in {}; name no system", crs.name());
            return Err(Error::file(path, message));
        }
        None if in_degrees => {
            warnings.extend((!places.geographic).then(|| "x and y are taken as longitude and latitude".into()));
            Some(Crs::wgs84().map_err(|why| Error::file(path, why))?)
        }
        crs => crs,
    };
    let height = places.height.or(Column::find(&header, "groundlevel groundelevation ground surfacelevel gl invert"));
    let height = height.filter(|column| table.rows.iter().any(|row| !row.cell(column.index).is_empty()));
    let vertical = crs.as_ref().and_then(|crs| Some(crs.vertical()?.unit));
    let height_unit = height.and_then(|column| column.unit).or(unit).or(vertical).or(places.unit());
    let height_unit = height_unit.or(crs.as_ref().map(Crs::unit)).unwrap_or(Unit::METRE);
    let unit = unit.or(places.unit());
    if crs.is_none() && unit.is_none() && height_unit != Unit::METRE {
        let message =
            format!("its heights are in {}, but x and y name no unit; add it to their headings", height_unit.name());
        return Err(Error::file(path, message));
    }

    let middle = median_place(&all).unwrap_or_default() * crs.as_ref().map_or(1.0, |crs| crs.per(unit));
    if let Some(crs) = crs.as_ref().filter(|crs| !crs.covers(middle)) {
        warnings.push(format!("its points lie outside the area of {}; check the system and the unit", crs.name()));
    }
    let origin = stated_origin(&table, &header)?;
    let frame =
        crs.map(|crs| origin.map_or(LocalFrame::near(crs.clone(), middle), |origin| LocalFrame::new(crs, origin, 0.0)));
    let frame = frame.transpose().map_err(|message| Error::file(path, message))?;
    let within = frame.clone().unwrap_or_default();
    let point = |(number, (row, &at)): (usize, (&Row, &DVec2))| {
        let local = within
            .local(&within.crs, unit, at)
            .ok_or_else(|| table.blame(row, "this is no place on the globe; correct it"))?;
        let name = places.name.map(|column| row.cell(column.index)).filter(|name| !name.is_empty());
        Ok(ControlPoint {
            name: name.map_or_else(|| (number + 1).to_string(), String::from),
            pixel: DVec2::new(table.number(row, u)?, table.number(row, v)?),
            position: local.extend(height.map_or(Ok(0.0), |column| table.number(row, column.index))? * height_unit.0),
        })
    };
    let points = table.rows.iter().zip(&all).enumerate().map(point).collect::<Result<_>>()?;
    Ok(PointsFile { points, frame, warnings })
}

fn stated_origin(table: &Table, header: &[String]) -> Result<Option<DVec2>> {
    let columns =
        Column::find(header, "originlon originlongitude").zip(Column::find(header, "originlat originlatitude"));
    let number = |column: Column| table.number(&table.rows[0], column.index);
    columns.map(|(east, north)| Ok(DVec2::new(number(east)?, number(north)?))).transpose()
}

/// The columns of a file without headings: u, v, x, y and perhaps z, after a name if there is one.
fn unheaded(table: &Table) -> Result<((usize, usize), PlaceColumns)> {
    let wanted = "name the columns u, v, x, y, z, or u, v, lat, lon";
    table.refuse_header(wanted)?;
    let cells = &table.rows[0].cells;
    let count = cells.iter().rposition(|cell| table.value(cell).is_some()).map_or(0, |last| last + 1);
    let first = usize::from(count == 6 || table.value(&cells[0]).is_none());
    if !(4..=5).contains(&(count - first)) {
        return Err(table.blame(&table.rows[0], format!("it has {count} columns and no headings; {wanted}")));
    }
    let [east, north, height] = [2, 3, 4].map(|index| Column::at(first + index));
    let name = (first == 1).then_some(Column::at(0));
    Ok(((first, first + 1), PlaceColumns { east, north, height: Some(height), name, geographic: false }))
}
