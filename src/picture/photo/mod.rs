//! Photos. All are read one way: whole, upright and in sRGB. They are written as PNG or JPEG.

mod heif;
mod jpeg;
mod profile;

pub(crate) use heif::version as heif_version;

use super::Size;
use crate::output::Staged;
use crate::text::{self, MIB};
use crate::{Error, Result};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

/// The formats that are read, for messages, and their extensions.
pub(crate) const KINDS: &str = "JPEG, PNG, HEIC, AVIF, WebP, TIFF or BMP";
pub(crate) const EXTENSIONS: [&str; 12] =
    ["jpg", "jpeg", "jfif", "png", "heic", "heif", "hif", "avif", "webp", "tif", "tiff", "bmp"];
/// The most bytes of a file, and of its pixels: those of the largest picture at 16 bits with alpha.
const MOST_BYTES: u64 = 1024 * MIB;

/// Whether a file is read as a photo. A HEIC is one under any name, since FFmpeg would show one tile of it.
pub(crate) fn is_photo(path: &Path) -> bool {
    let (extension, mut head) = (path.extension().unwrap_or_default(), [0; heif::HEAD]);
    EXTENSIONS.iter().any(|own| extension.eq_ignore_ascii_case(own))
        || text::open(path).is_ok_and(|mut file| file.read_exact(&mut head).is_ok()) && heif::starts(&head)
}

/// The picture format that an output's name asks for.
pub(crate) fn format_of(path: &Path) -> Option<ImageFormat> {
    ImageFormat::from_path(path).ok().filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg))
}

/// Reads a photo as people see it.
pub(crate) fn read(path: &Path) -> Result<DynamicImage> {
    decode(&text::read_bytes(path, MOST_BYTES)?).map_err(|message| Error::file(path, message))
}

/// Reads a painted mask: white is on, and black or transparent is off.
pub(crate) fn read_mask(path: &Path) -> Result<image::GrayImage> {
    let painted = read(path)?.into_luma_alpha8();
    Ok(image::GrayImage::from_fn(painted.width(), painted.height(), |x, y| {
        let [grey, alpha] = painted.get_pixel(x, y).0.map(u16::from);
        image::Luma([(grey * alpha / 255) as u8])
    }))
}

/// Only the upper limit holds here: a model's texture may be a single pixel.
fn check_size(width: u32, height: u32) -> Result<(), String> {
    let size = Size::new(width as usize, height as usize);
    if size.width.max(size.height) > super::LONGEST_SIDE { size.check() } else { Ok(()) }
}

pub(crate) fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    if heif::starts(bytes) {
        return heif::decode(bytes);
    }
    let damaged = |error: &dyn std::fmt::Display| format!("is not a whole {KINDS} picture ({error}); export it again");
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| damaged(&error))?;
    if reader.format() == Some(ImageFormat::Jpeg) && !jpeg::reaches_its_end(bytes) {
        return Err("is cut off, and so is not a whole picture; copy it again".into());
    }
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MOST_BYTES);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(|error| damaged(&error))?;
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    let orientation = decoder.orientation().map_err(|error| damaged(&error))?;
    let own = decoder.icc_profile().ok().flatten().and_then(|icc| moxcms::ColorProfile::new_from_slice(&icc).ok());
    let mut image = DynamicImage::from_decoder(decoder).map_err(|error| damaged(&error))?;
    image.apply_orientation(orientation);
    Ok(profile::to_srgb(image, own))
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
