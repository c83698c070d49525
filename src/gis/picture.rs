//! An aerial photo or a scanned drawing, with its place on the map.

use super::{Driver, Sandbox};
use gdal::Dataset;
use gdal::errors::GdalError;
use gdal::raster::{ColorInterpretation, RasterBand, ResampleAlg};
use glam::{DAffine2, DVec2, UVec2};
use image::RgbaImage;

pub(crate) struct MapPicture {
    dataset: Dataset,
    pub system: Option<String>,
    /// From the corners of its pixels to its coordinates.
    pub to_map: DAffine2,
    pub size: UVec2,
}

impl MapPicture {
    pub(crate) fn open(sandbox: &mut Sandbox, name: &str) -> Result<Self, String> {
        sandbox.read_auxiliary_files();
        let unread = |why: String| format!("is not a picture that GDAL can read ({why:.200}); export it as a GeoTIFF");
        let dataset = sandbox.open(name, Driver::Picture).map_err(unread)?;
        let to_map = super::raster::placement(&dataset)
            .ok_or("does not say where it lies; export it as a GeoTIFF, or put its world file beside it")?;
        let (columns, rows) = dataset.raster_size();
        let system = dataset.spatial_ref().ok().as_ref().and_then(super::vector::definition);
        Ok(Self { dataset, system, to_map, size: UVec2::new(columns as u32, rows as u32) })
    }

    /// A terrain model has one band, of more than a byte.
    pub(crate) fn shows_colours(&self) -> bool {
        self.dataset.raster_count() > 2 || self.dataset.rasterband(1).is_ok_and(|band| band.band_type().bytes() == 1)
    }

    pub(crate) fn middle(&self) -> DVec2 {
        self.to_map.transform_point2(self.size.as_dvec2() / 2.0)
    }

    /// A part of it, reduced to a size.
    pub(crate) fn read(&self, corner: UVec2, sides: UVec2, size: UVec2) -> Result<RgbaImage, String> {
        let read = || {
            let mut picture = RgbaImage::from_pixel(size.x, size.y, [u8::MAX; 4].into());
            let bands: Vec<RasterBand> = self.dataset.rasterbands().take(4).collect::<Result<_, _>>()?;
            for (index, band) in bands.iter().enumerate() {
                let channels = match band.color_interpretation() {
                    ColorInterpretation::AlphaBand => 3..4,
                    _ if bands.len() < 3 && index == 0 => 0..3,
                    _ if bands.len() >= 3 && index < 3 => index..index + 1,
                    _ => continue,
                };
                for (pixel, color) in picture.pixels_mut().zip(colors(band, corner, sides, size)?) {
                    pixel.0[channels.clone()].copy_from_slice(&color[channels.clone()]);
                }
            }
            Ok(picture)
        };
        read().map_err(|why: GdalError| format!("is damaged or cut off ({:.200}); export it again", why.to_string()))
    }
}

/// One band, through its palette or as grey. Samples of more than 8 bits are scaled to the brightest.
fn colors(band: &RasterBand, corner: UVec2, sides: UVec2, size: UVec2) -> Result<Vec<[u8; 4]>, GdalError> {
    let (pair, palette) = (|pair: UVec2| (pair.x as usize, pair.y as usize), band.color_table());
    let resampling = if palette.is_some() { ResampleAlg::NearestNeighbour } else { ResampleAlg::Average };
    let samples =
        band.read_as::<f32>((corner.x as isize, corner.y as isize), pair(sides), pair(size), Some(resampling))?;
    let gain = 255.0 / samples.data().iter().copied().fold(255.0, f32::max);
    let entries =
        palette.iter().flat_map(|table| (0..table.entry_count()).filter_map(|index| table.entry_as_rgb(index)));
    let entries: Vec<[u8; 4]> =
        entries.map(|entry| [entry.r, entry.g, entry.b, entry.a].map(|part| part as u8)).collect();
    let color = |&sample: &f32| entries.get(sample as usize).copied().unwrap_or([(sample * gain) as u8; 4]);
    Ok(samples.data().iter().map(color).collect())
}
