//! A grid of heights from a GeoTIFF.

use super::{Driver, Sandbox};
use glam::{DAffine2, DVec2};

/// 11,585 cells square: over 5 km at half a metre.
const MOST_CELLS: usize = 1 << 27;

#[derive(Debug)]
pub(crate) struct Raster {
    pub system: Option<String>,
    /// From a cell's column and row to the coordinates of its centre.
    pub to_map: DAffine2,
    pub columns: usize,
    /// Row after row, with NaN where there is no height.
    pub heights: Vec<f32>,
    /// The unit of the heights, in the file's words.
    pub unit: String,
}

/// From the corners of a raster's cells to its coordinates.
pub(super) fn placement(dataset: &gdal::Dataset) -> Option<DAffine2> {
    let [east, east_by_column, east_by_row, north, north_by_column, north_by_row] = dataset.geo_transform().ok()?;
    Some(DAffine2::from_cols_array(&[east_by_column, north_by_column, east_by_row, north_by_row, east, north]))
}

pub(crate) fn read_raster(sandbox: &Sandbox, name: &str) -> Result<Raster, String> {
    let damaged = |why: String| format!("is not a whole GeoTIFF ({why:.200}); export it again");
    let dataset = sandbox.open(name, Driver::GeoTiff).map_err(damaged)?;
    if dataset.raster_count() > 2 {
        return Err("is a picture, not heights; give a terrain model with one band".into());
    }
    let corner = placement(&dataset).ok_or("does not say where it lies; export it as a GeoTIFF with its position")?;
    let (columns, rows) = dataset.raster_size();
    if columns.saturating_mul(rows) > MOST_CELLS {
        return Err(format!("has over {MOST_CELLS} cells; cut it down to the site's area"));
    }
    let band = dataset.rasterband(1).map_err(|why| damaged(why.to_string()))?;
    let cells = band.read_band_as::<f32>().map_err(|why| damaged(sandbox.failure().unwrap_or(why.to_string())))?;
    let (none, scale, offset) = (band.no_data_value(), band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0));
    let (_, mut heights) = cells.into_shape_and_vec();
    for height in &mut heights {
        let is_none = none.is_some_and(|none| none as f32 == *height);
        *height = if is_none { f32::NAN } else { (f64::from(*height) * scale + offset) as f32 };
    }
    Ok(Raster {
        system: dataset.spatial_ref().ok().as_ref().and_then(super::vector::definition),
        to_map: corner * DAffine2::from_translation(DVec2::splat(0.5)),
        columns,
        heights,
        unit: band.unit(),
    })
}
