//! The lens, the place and the heading in a photo's EXIF.

use super::{Estimate, Metadata};
use crate::picture::Size;
use exif::{Exif, In, Tag, Value};
use glam::DVec2;
use std::io::{BufRead, Seek};

/// The frame of 35 mm film, in millimetres.
const FILM: DVec2 = DVec2::new(36.0, 24.0);
/// The share by which a stated focal length is off: it is rounded, and changes with the focus.
const STATED: f64 = 0.03;
/// The same for a picture that is wider than film, and so cut from a sensor whose shape is not stated.
const STATED_WIDE: f64 = 0.05;
/// The share by which the shape of a picture may change through resizing. More means that it was cropped.
const SAME_SHAPE: f64 = 0.02;
/// Focal lengths that a lens without fisheye can have, in long sides of the picture.
const LENSES: std::ops::Range<f64> = 0.2..50.0;
/// Degrees by which a phone's compass is off in a street.
const COMPASS: f64 = 10.0;
/// The same for a heading from magnetic north, whose declination is not corrected.
const MAGNETIC: f64 = 15.0;

pub(super) fn read(file: &mut (impl BufRead + Seek), size: Size) -> Option<Metadata> {
    let read = || {
        let whole = exif::Reader::new().continue_on_error(true).read_from_container(file);
        whole.or_else(|error| error.distill_partial_result(drop)).ok()
    };
    let exif = crate::guard::guarded(read).ok()??;
    let mut metadata = Metadata { place: place(&exif), heading: heading(&exif), ..Metadata::default() };
    metadata.known.focal = focal(&exif, size);
    metadata.equivalent = metadata.known.focal.and(positive(&exif, Tag::FocalLengthIn35mmFilm));
    Some(metadata)
}

fn number(exif: &Exif, tag: Tag, index: usize) -> Option<f64> {
    let number = match &exif.get_field(tag, In::PRIMARY)?.value {
        Value::Rational(numbers) => numbers.get(index)?.to_f64(),
        Value::SRational(numbers) => numbers.get(index)?.to_f64(),
        other => other.get_uint(index)?.into(),
    };
    number.is_finite().then_some(number)
}

/// Zero stands for a number that is not known.
fn positive(exif: &Exif, tag: Tag) -> Option<f64> {
    number(exif, tag, 0).filter(|&number| number > 0.0)
}

fn letter(exif: &Exif, tag: Tag) -> Option<u8> {
    let Value::Ascii(texts) = &exif.get_field(tag, In::PRIMARY)?.value else { return None };
    texts.first()?.first().map(u8::to_ascii_uppercase)
}

/// In pixels. Only long and short sides are compared, so neither turning nor resizing the picture matters.
fn focal(exif: &Exif, size: Size) -> Option<Estimate> {
    let sides = |a: f64, b: f64| (a.max(b), a.min(b));
    let (long, short) = sides(size.width as f64, size.height as f64);
    let taken = positive(exif, Tag::PixelXDimension).zip(positive(exif, Tag::PixelYDimension));
    let (taken_long, taken_short) = taken.map_or((long, short), |(width, height)| sides(width, height));
    if (long / short * taken_short / taken_long - 1.0).abs() > SAME_SHAPE {
        return None;
    }
    // The equivalent goes by the sensor's diagonal. A 16:9 picture has lost the sensor's top and bottom.
    let sensor_short = short.max(long * FILM.y / FILM.x);
    let by_film = positive(exif, Tag::FocalLengthIn35mmFilm).map(|millimetres| {
        let share = if sensor_short > short * (1.0 + SAME_SHAPE) { STATED_WIDE } else { STATED };
        (millimetres * long.hypot(sensor_short) / FILM.length(), share)
    });
    let by_sensor = || {
        let unit_mm = match number(exif, Tag::FocalPlaneResolutionUnit, 0) {
            None | Some(2.0) => 25.4,
            Some(3.0) => 10.0,
            Some(_) => return None,
        };
        let pixels = positive(exif, Tag::FocalLength)? * positive(exif, Tag::FocalPlaneXResolution)? / unit_mm;
        taken.map(|_| (pixels * long / taken_long, STATED))
    };
    let (value, share) = by_film.or_else(by_sensor)?;
    LENSES.contains(&(value / long)).then_some(Estimate { value, sigma: share * value })
}

fn place(exif: &Exif) -> Option<DVec2> {
    let angle = |tag: Tag, side: Tag, [plus, minus]: [u8; 2]| {
        let part = |index: usize| number(exif, tag, index);
        let degrees = part(0)? + part(1).unwrap_or(0.0) / 60.0 + part(2).unwrap_or(0.0) / 3600.0;
        let side = letter(exif, side).filter(|side| [plus, minus].contains(side))?;
        Some(if side == minus { -degrees } else { degrees })
    };
    let longitude = angle(Tag::GPSLongitude, Tag::GPSLongitudeRef, *b"EW")?;
    let latitude = angle(Tag::GPSLatitude, Tag::GPSLatitudeRef, *b"NS")?;
    // A void measurement is the receiver's last fix, from anywhere.
    super::on_globe(longitude, latitude).filter(|_| letter(exif, Tag::GPSStatus) != Some(b'V'))
}

fn heading(exif: &Exif) -> Option<Estimate> {
    let value = number(exif, Tag::GPSImgDirection, 0).filter(|degrees| (0.0..=360.0).contains(degrees))?;
    let is_magnetic = letter(exif, Tag::GPSImgDirectionRef) == Some(b'M');
    Some(Estimate { value, sigma: if is_magnetic { MAGNETIC } else { COMPASS } })
}
