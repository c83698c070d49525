//! A starter scene for a guessed camera, with example pipes on the ground that it sees.

use crate::camera::{CONFIRMING, Camera};
use crate::pipeline::Guessed;
use crate::site::Ground;
use glam::{DVec2, DVec3};

const TEMPLATE: &str = include_str!("example.txt");
/// The examples keep below this share of the picture's height, where a street is most often open.
const HIGHEST_ROW: f64 = 0.45;
/// They also leave this share of the rows under the horizon free, where the ground is far off and crowded.
const FAR_GROUND: f64 = 0.3;
/// Rows that are tried in the search for the horizon.
const ROWS: u32 = 100;
/// The main and the service, across the picture from 0 to 1, and down the open ground from 0 to 1.
const MAIN: [[f64; 2]; 3] = [[0.3, 0.85], [0.47, 0.42], [0.62, 0.08]];
const SERVICE: [[f64; 2]; 2] = [[0.25, 0.3], [0.78, 0.55]];
/// The main's diameter as a share of the picture's height: thick enough to read at a glance.
const THICKNESS: f64 = 0.035;
/// Diameters in metres that mains are made in.
const DIAMETERS: [f64; 11] = [0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.9, 1.2, 2.0];
/// The main's cover, in diameters, and the most in metres that is believable.
const COVER: f64 = 2.0;
const DEEPEST: f64 = 2.5;

/// The place on the ground for a point of [`MAIN`] or [`SERVICE`].
fn place(camera: &Camera, [across, down]: [f64; 2]) -> DVec3 {
    let (pose, size) = (camera.pose(), camera.lens().size());
    let ground = |row: f64| {
        let pixel = DVec2::new(across * size.width as f64, row * size.height as f64);
        Ground::default().hit(pose.position, camera.ray(pixel)?)
    };
    let horizon = (0..ROWS).map(|row| f64::from(row) / f64::from(ROWS)).find(|&row| ground(row).is_some());
    let top = horizon.map(|horizon| (horizon + FAR_GROUND * (1.0 - horizon)).max(HIGHEST_ROW));
    // With no ground in view, the pipes lie a few heights ahead.
    let ahead = || {
        let own = DVec2::new(4.0 * (across - 0.5), 6.0 - 4.0 * down) * pose.position.z;
        DVec2::from_angle(-pose.heading.to_radians()).rotate(own).extend(0.0)
    };
    top.and_then(|top| ground(top + down * (1.0 - top))).unwrap_or_else(ahead)
}

fn pair(place: DVec3) -> String {
    format!("[{:.2}, {:.2}]", place.x, place.y)
}

/// The keys under `[camera]`.
fn camera_keys(guessed: &Guessed) -> String {
    let (pose, lens) = (guessed.camera.pose(), guessed.camera.lens());
    let remarked = |key: String, remark: &str| format!("{key:<31} # {remark}");
    let height = if guessed.uncertainty.scale_assumed { "an assumed height" } else { "the height above the ground" };
    let mut lines = vec![format!("{CONFIRMING}guess = true")];
    lines.extend(toml::Value::try_from(guessed.uncertainty).map(|table| format!("uncertainty = {table}")));
    lines.extend([
        remarked(format!("position = [0.0, 0.0, {:.2}]", pose.position.z), &format!("x, y and {height}")),
        remarked(format!("heading = {:.2}", pose.heading), "degrees clockwise from +y"),
        remarked(format!("tilt = {:.2}", pose.tilt), "degrees below the horizon"),
        remarked(format!("roll = {:.2}", pose.roll), "degrees clockwise"),
        remarked(format!("fov = {:.2}", lens.fov()), "degrees across the picture"),
        format!("size = [{}, {}]", lens.size().width, lens.size().height),
    ]);
    if let Some(frame) = &guessed.frame {
        lines.extend([
            "crs = \"EPSG:4326\"".into(),
            format!("origin = [{:.7}, {:.7}]   # longitude and latitude; +y is north", frame.origin.x, frame.origin.y),
            remarked("above_ground = true".into(), "the height is not a level"),
        ]);
    }
    lines.join("\n")
}

/// The text of the scene. `input` is the footage, as seen from the scene's folder.
pub(super) fn scene(guessed: &Guessed, input: Option<&str>) -> String {
    let camera = &guessed.camera;
    let (main, service) = (MAIN.map(|at| place(camera, at)), SERVICE.map(|at| place(camera, at)));
    let size = camera.lens().size();
    let wanted = THICKNESS * size.width.min(size.height) as f64 * camera.pixel_span(main[1]);
    let diameter = DIAMETERS.into_iter().rfind(|&diameter| diameter <= wanted).unwrap_or(DIAMETERS[0]);
    let cover = (COVER * diameter).min(DEEPEST);
    let metres = |length: f64| format!("{:?}", (length * 1000.0).round() / 1000.0);
    let path = |places: &[DVec3]| places.iter().copied().map(pair).collect::<Vec<_>>().join(", ");
    let input =
        input.map_or_else(|| "# input = \"street.mp4\"".into(), |name| format!("input = {}", toml::Value::from(name)));
    // The user's text goes in last, so that nothing in it is taken for a blank.
    let blanks = [
        ("{camera}", camera_keys(guessed)),
        ("{main.diameter}", metres(diameter)),
        ("{main.cover}", metres(cover)),
        ("{main.path}", path(&main)),
        ("{service.diameter}", metres(diameter / 2.0)),
        ("{service.cover}", metres(cover / 2.0)),
        ("{service.path}", path(&service)),
        ("{margin}", metres(diameter)),
        ("{from}", pair(service[0])),
        ("{to}", pair(service[1])),
        ("{depth}", metres(2.0 * (cover + diameter))),
        ("{input}", input),
    ];
    blanks.iter().fold(TEMPLATE.into(), |text: String, (blank, value)| text.replace(blank, value))
}
