//! PNG and JPEG files.

use super::Size;
use crate::output::Staged;
use crate::text::{self};
use crate::{Error, Result};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::{Path, PathBuf};

/// The picture format that a file's name asks for.
pub(crate) fn format_of(path: &Path) -> Option<ImageFormat> {
    ImageFormat::from_path(path).ok().filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg))
}

/// Reads a photo as people see it: turned by its EXIF orientation.
pub(crate) fn read(path: &Path) -> Result<DynamicImage> {
    decode(BufReader::new(text::open(path)?)).map_err(|message| Error::file(path, message))
}

/// Reads a painted mask: white is on, and black or transparent is off.
pub(crate) fn read_mask(path: &Path) -> Result<image::GrayImage> {
    let painted = read(path)?.into_luma_alpha8();
    Ok(image::GrayImage::from_fn(painted.width(), painted.height(), |x, y| {
        let [grey, alpha] = painted.get_pixel(x, y).0.map(u16::from);
        image::Luma([(grey * alpha / 255) as u8])
    }))
}

pub(crate) fn decode(bytes: impl BufRead + Seek) -> Result<DynamicImage, String> {
    let damaged =
        |error: &dyn std::fmt::Display| format!("is not a whole PNG or JPEG picture ({error}); export it again");
    let reader = ImageReader::new(bytes).with_guessed_format().map_err(|error| damaged(&error))?;
    let mut decoder = reader.into_decoder().map_err(|error| damaged(&error))?;
    let (width, height) = decoder.dimensions();
    // Only the upper limit holds here: a model's texture may be a single pixel.
    if width.max(height) as usize > super::LONGEST_SIDE {
        Size::new(width as usize, height as usize).check()?;
    }
    let orientation = decoder.orientation().map_err(|error| damaged(&error))?;
    let mut image = DynamicImage::from_decoder(decoder).map_err(|error| damaged(&error))?;
    image.apply_orientation(orientation);
    Ok(image)
}

/// Writes a picture in the format of its name. `quality`, from 1 to 100, applies to JPEG.
pub(crate) fn write(file: Staged, image: &DynamicImage, quality: Option<u8>) -> Result<PathBuf> {
    let mut bytes = Cursor::new(Vec::new());
    let encoded = match format_of(file.target()) {
        Some(ImageFormat::Jpeg) => image
            .write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, quality.unwrap_or(92))),
        Some(format) => image.write_to(&mut bytes, format),
        None => return Err(Error::file(file.target(), "a picture's name must end in .png or .jpg")),
    };
    encoded.map_err(|error| Error::Output { path: file.target().into(), message: error.to_string() })?;
    file.write(bytes.get_ref())
}

/// Writes a picture with the default quality.
pub(crate) fn save(path: &Path, image: impl Into<DynamicImage>) -> Result<()> {
    write(Staged::new(path)?, &image.into(), None).map(drop)
}
