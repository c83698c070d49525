//! Telling the user what a camera was guessed from, and how sure that is.

use super::console;
use crate::pipeline::Guessed;
use crate::street::{Estimate, Estimates};
use crate::video::{Hints, Input};
use crate::{Error, Result};
use std::path::Path;

/// Heights in metres that can be given, from a desk's webcam to an aeroplane.
const HEIGHTS: std::ops::RangeInclusive<f64> = 0.05..=10_000.0;

/// What to say when the footage does not give the camera.
pub(super) const TOO_LITTLE: &str =
    "shows too few straight lines and walking people to guess the camera from, and its metadata does not give it";

/// Checks the value of `--height`.
pub(super) fn height(given: Option<f64>) -> Result<Option<f64>> {
    match given {
        Some(metres) if !HEIGHTS.contains(&metres) => {
            Err(Error::input("--height", "give the camera's height above the ground in metres, from 0.05 to 10000"))
        }
        _ => Ok(given),
    }
}

/// Opens footage that has no scene yet, with the value of `--pixel-aspect`.
pub(super) fn footage(path: &Path, pixel_aspect: Option<f64>) -> Result<Input> {
    if pixel_aspect.is_some_and(|aspect| !Hints::PIXEL_ASPECTS.contains(&aspect)) {
        return Err(Error::input("--pixel-aspect", "give a pixel's width over its height, from 0.25 to 4"));
    }
    let input = Input::open(path, Hints { fps: None, pixel_aspect })?;
    for note in &input.info().notes {
        console::warn(&note.replace("set `video.pixel_aspect = 2`", "add --pixel-aspect 2"));
    }
    Ok(input)
}

fn listed(estimates: &Estimates) -> String {
    let parts = [
        ("focal length", estimates.focal, 0, " px"),
        ("tilt", estimates.tilt, 1, "°"),
        ("roll", estimates.roll, 1, "°"),
        ("height", estimates.height, 2, " m"),
    ];
    let said = parts.into_iter().filter_map(|(name, estimate, decimals, unit)| {
        estimate.map(|Estimate { value, sigma }| format!("{name} {value:.decimals$} ±{sigma:.decimals$}{unit}"))
    });
    let said: Vec<String> = said.collect();
    if said.is_empty() { "nothing".into() } else { said.join(", ") }
}

/// Prints what each source gave.
pub(super) fn print_sources(guessed: &Guessed) {
    let metadata = &guessed.metadata;
    let stated = [
        metadata.equivalent.map(|millimetres| format!("a {millimetres} mm equivalent lens")),
        metadata.place.map(|place| format!("latitude {:.6}, longitude {:.6}", place.y, place.x)),
        metadata.heading.map(|heading| format!("heading {:.1}°", heading.value)),
    ];
    let stated: Vec<String> = stated.into_iter().flatten().collect();
    if !stated.is_empty() {
        console::print(format_args!("The file states: {}", stated.join(", ")));
    }
    for (source, estimates) in &guessed.guess.sources {
        console::print(format_args!("From {source}: {}", listed(estimates)));
    }
}

/// Prints the camera, and what is assumed in it.
pub(super) fn print_camera(guessed: &Guessed) {
    let (pose, lens, uncertainty) = (guessed.camera.pose(), guessed.camera.lens(), guessed.uncertainty);
    let height = pose.position.z;
    console::print(format_args!(
        "Camera: height {height:.2} m, heading {:.1}°, tilt {:.1}°, roll {:.1}°",
        pose.heading, pose.tilt, pose.roll
    ));
    console::print(format_args!("Lens: focal length {:.0} px, {:.1}° across", lens.focal().x, lens.fov()));
    console::print(format_args!("This is a guess: {uncertainty}"));
    if uncertainty.scale_assumed {
        console::print(format_args!(
            "The scale is assumed: nothing gives the camera's height, so {height:.1} m is taken. Give it with --height."
        ));
    }
    if guessed.frame.is_some() && uncertainty.heading.is_none() {
        console::print("The file has a place but no heading, so north is taken. Two known points turn the camera.");
    }
}
