//! Putting a guessed camera on the map by two or three points.
//!
//! Its lens, tilt and roll say where each pixel meets the ground, as seen from its foot and in units of its height.
//! What is left is a shift, a turn and a scale in plan, which have a closed form.

use super::{ControlPoint, Fit, Unsolvable, different_places, refuse_outside};
use crate::camera::{Camera, Lens, Pose, Uncertainty};
use glam::DVec2;

/// Pixels at 576 rows by which a click misses.
const CLICK: f64 = 1.5;
/// Metres by which a recorded lid or mark is off.
const RECORD: f64 = 0.05;
/// The largest such error, as a share of the points' distance, that still gives a heading: about 20°.
const VAGUEST: f64 = 0.35;
/// The sine of the flattest line of sight, 1°, that still meets the ground at a known place.
const FLATTEST: f64 = 0.0175;
/// Rounds of the solve. Points at one level need one, and each more refines those at different levels.
const ROUNDS: usize = 20;
/// Standard deviations between two heights beyond which one of them is wrong.
const DISAGREEMENT: f64 = 3.0;
/// The residual, as a share of the picture's width, beyond which the guess or a point is wrong.
const LOOSE: f64 = 0.02;

fn mean(places: impl ExactSizeIterator<Item = DVec2>) -> DVec2 {
    let count = places.len() as f64;
    places.sum::<DVec2>() / count
}

/// A camera's pose among the points, and its height above their mean level.
struct Placing {
    pose: Pose,
    height: f64,
}

/// Solves position and heading, and the height too unless one is `held`.
fn placing(lens: Lens, guess: Pose, points: &[ControlPoint], held: Option<f64>) -> Result<Placing, Unsolvable> {
    let camera = Camera::new(lens, Pose { heading: 0.0, ..guess });
    let reach = |point: &ControlPoint| match camera.ray(point.pixel) {
        Some(ray) if ray.z < -FLATTEST => Ok(ray.truncate() / -ray.z),
        _ => Err(Unsolvable::AboveHorizon(point.name.clone())),
    };
    let reaches: Vec<DVec2> = points.iter().map(reach).collect::<Result<_, _>>()?;
    let level = points.iter().map(|point| point.position.z).sum::<f64>() / points.len() as f64;
    let middle = mean(points.iter().map(|point| point.position.truncate()));
    let highest = points.iter().map(|point| point.position.z - level).fold(0.0, f64::max);
    let (mut height, mut pose) = (held.unwrap_or(1.0 + 10.0 * highest), guess);
    for _ in 0..ROUNDS {
        let seen = reaches.iter().zip(points).map(|(reach, point)| *reach * (height + level - point.position.z));
        let seen_middle = mean(seen.clone());
        let (mut turn, mut spread) = (DVec2::ZERO, 0.0);
        for (seen, point) in seen.zip(points) {
            let (from, to) = (seen - seen_middle, point.position.truncate() - middle);
            turn += DVec2::new(from.dot(to), from.perp_dot(to));
            spread += from.length_squared();
        }
        let direction = turn.try_normalize().ok_or(Unsolvable::TooClose)?;
        pose.position = (middle - direction.rotate(seen_middle)).extend(level + height);
        pose.heading = -direction.to_angle().to_degrees();
        height = held.unwrap_or(height * turn.length() / spread);
    }
    Ok(Placing { pose, height: pose.position.z - level })
}

/// The error of a click and of a record, as a share of the points' distance.
fn vagueness(camera: &Camera, points: &[ControlPoint]) -> f64 {
    let widest = |gap: &dyn Fn(&ControlPoint, &ControlPoint) -> f64| {
        points.iter().flat_map(|a| points.iter().map(move |b| gap(a, b))).fold(0.0, f64::max)
    };
    let pixels = widest(&|a, b| a.pixel.distance(b.pixel));
    let metres = widest(&|a, b| a.position.truncate().distance(b.position.truncate()));
    (CLICK * f64::from(camera.lens().size().scale()) / pixels).hypot(RECORD / metres)
}

/// Places and turns `guess`, which stands over the ground z = 0. It keeps its lens, tilt and roll, and stays a guess.
pub(crate) fn place(guess: &Camera, doubt: Uncertainty, points: &[ControlPoint]) -> Result<Fit, Unsolvable> {
    let (lens, pose, count) = (*guess.lens(), guess.pose(), different_places(points).len());
    if count < 2 {
        return Err(Unsolvable::TooFewToPlace(count));
    }
    refuse_outside(points, lens.size())?;
    let vague = vagueness(guess, points);
    if vague > VAGUEST {
        return Err(Unsolvable::TooClose);
    }
    let free = placing(lens, pose, points, None)?;

    // The guess's own errors carry over, by as much as one standard deviation of each moves the result.
    let longer = lens.focal() * (1.0 + doubt.focal_percent.unwrap_or(0.0) / 100.0);
    let others = [
        (lens, Pose { tilt: pose.tilt + doubt.tilt.unwrap_or(0.0), ..pose }),
        (lens, Pose { roll: pose.roll + doubt.roll.unwrap_or(0.0), ..pose }),
        (Lens::new(lens.size(), longer, lens.center(), lens.distortion()), pose),
    ];
    let (mut share, mut radians) = (vague, vague);
    for other in others.into_iter().filter_map(|(lens, pose)| placing(lens, pose, points, None).ok()) {
        share = share.hypot(other.height / free.height - 1.0);
        radians = radians.hypot((other.pose.heading - free.pose.heading).to_radians().sin());
    }

    let own_share = doubt.height_percent.filter(|_| !doubt.scale_assumed).map(|percent| percent / 100.0);
    let is_told = own_share.is_none_or(|own| vague < own);
    let placed = if is_told { free.pose } else { placing(lens, pose, points, Some(pose.position.z))?.pose };
    let uncertainty = Uncertainty {
        height_percent: if is_told { Some(100.0 * share) } else { doubt.height_percent },
        heading: Some(radians.to_degrees()),
        position: None,
        scale_assumed: false,
        ..doubt
    };
    let mut fit = Fit::guessed(Camera::new(lens, placed), uncertainty, points);
    if own_share.is_some_and(|own| (free.height / pose.position.z).ln().abs() > DISAGREEMENT * own.hypot(share)) {
        fit.warnings.push(format!(
            "the points' distance makes the camera {:.1} m high, against {:.1} m without them; check their positions \
             and their unit",
            free.height, pose.position.z
        ));
    }
    if fit.rms > LOOSE * lens.size().width as f64 {
        fit.warnings.push(format!(
            "the points fit the guess only within {:.0} pixels; check that x and y are not swapped, or add a fourth \
             point to solve the whole camera",
            fit.rms
        ));
    }
    Ok(fit)
}
