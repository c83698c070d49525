//! The gimbal's angles and the flying height, from the XMP of a DJI drone.

use super::{Estimate, Metadata};

/// Degrees by which a gimbal's tilt and roll are off.
const GIMBAL: f64 = 0.5;
/// Degrees by which a drone's compass is off.
const COMPASS: f64 = 3.0;
/// Metres by which the street may lie above or below the place of take-off, from which the height is counted.
const TERRAIN: f64 = 2.0;
/// The share by which a barometer's height is off.
const BAROMETER: f64 = 0.02;
/// Metres of height. Below these the drone has landed or is under its take-off; above them it cannot fly.
const FLYING: std::ops::Range<f64> = 1.0..10_000.0;

/// A property's number, whether it is written as an attribute or as an element.
fn number(text: &str, name: &str) -> Option<f64> {
    let (_, after) = text.split_once(&format!("drone-dji:{name}"))?;
    let value = after.trim_start().strip_prefix(['=', '>'])?.trim_start().trim_start_matches(['"', '\'']);
    value.split(['"', '\'', '<']).next()?.trim().parse().ok()
}

/// Adds what `text` says to `metadata`.
pub(super) fn read(text: &str, metadata: &mut Metadata) {
    let height = number(text, "RelativeAltitude").filter(|height| FLYING.contains(height));
    metadata.known.height = height.map(|value| Estimate { value, sigma: TERRAIN.hypot(BAROMETER * value) });

    let angle = |name: &str| number(text, name).filter(|degrees| degrees.abs() <= 360.0);
    let [pitch, roll, yaw] = ["GimbalPitchDegree", "GimbalRollDegree", "GimbalYawDegree"].map(angle);
    // Some models write zeros for angles that they do not know.
    if [pitch, roll, yaw].iter().all(|angle| angle.unwrap_or(0.0) == 0.0) {
        return;
    }
    // Near straight down, some write half a turn of roll, and take it off the yaw.
    let flip = roll.filter(|roll| roll.abs() > 135.0).map_or(0.0, |roll| 180_f64.copysign(roll));
    let steady = |value: f64| Estimate { value, sigma: GIMBAL };
    metadata.known.tilt = pitch.filter(|pitch| pitch.abs() < 91.0).map(|pitch| steady(-pitch.clamp(-90.0, 90.0)));
    metadata.known.roll = roll.map(|roll| steady(roll - flip));
    let heading = yaw.map(|yaw| Estimate { value: (yaw + flip).rem_euclid(360.0), sigma: COMPASS });
    metadata.heading = heading.or(metadata.heading);
}
