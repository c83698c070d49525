//! What a camera wrote about itself into a photo or a video. Whatever is missing, damaged or absurd is left out.

mod drone;
mod location;
mod photo;

use super::{Estimate, Estimates};
use crate::picture::Size;
use glam::DVec2;
use std::io::{BufReader, Read};
use std::path::Path;

/// Bytes at the start of a photo that are searched for XMP, which comes before the pixels.
const HEAD: u64 = 1 << 20;

#[derive(Clone, Default)]
pub(crate) struct Metadata {
    pub known: Estimates,
    /// The focal length in millimetres on 35 mm film, as it was stated.
    pub equivalent: Option<f64>,
    /// Longitude and latitude in WGS 84.
    pub place: Option<DVec2>,
    /// Degrees clockwise from true north.
    pub heading: Option<Estimate>,
}

impl Metadata {
    /// From EXIF and XMP. `size` is the photo's as it is shown.
    pub(crate) fn of_photo(path: &Path, size: Size) -> Self {
        let open = || crate::text::open(path).ok().map(BufReader::new);
        let mut metadata = open().and_then(|mut file| photo::read(&mut file, size)).unwrap_or_default();
        let mut head = Vec::new();
        if open().is_some_and(|file| file.take(HEAD).read_to_end(&mut head).is_ok()) {
            drone::read(&String::from_utf8_lossy(&head), &mut metadata);
        }
        metadata
    }

    /// From a video's location tag.
    pub(crate) fn of_location(tag: &str) -> Self {
        Self { place: location::parse(tag), ..Self::default() }
    }
}

/// A place, unless it is off the globe, or the zeros of a receiver that had no fix.
fn on_globe(longitude: f64, latitude: f64) -> Option<DVec2> {
    let place = DVec2::new(longitude, latitude);
    (longitude.abs() <= 180.0 && latitude.abs() < 89.9 && place != DVec2::ZERO).then_some(place)
}
