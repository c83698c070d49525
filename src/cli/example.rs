//! A starter scene for a guessed camera, with example pipes on the ground that it sees.

use crate::camera::Camera;
use crate::picture::Plane;
use crate::pipeline::Guessed;
use crate::site::Ground;
use crate::street::{Standing, Traffic};
use glam::{DVec2, DVec3};

const TEMPLATE: &str = include_str!("example.txt");
/// The examples keep below this share of the picture's height, where a street is most often open.
const HIGHEST_ROW: f64 = 0.45;
/// The same where the horizon is not known, and may well be in the middle.
const HIGHEST_UNSURE_ROW: f64 = 0.6;
/// They also leave this share of the rows under the horizon free, where the ground is far off and crowded.
const FAR_GROUND: f64 = 0.3;
/// Rows that are tried in the search for the horizon.
const ROWS: u32 = 100;
/// The main and the service, across and down their patch from 0 to 1.
const MAIN: [[f64; 2]; 3] = [[0.3, 0.85], [0.47, 0.42], [0.62, 0.08]];
const SERVICE: [[f64; 2]; 2] = [[0.25, 0.3], [0.78, 0.55]];
/// The corners of the patches that are tried, in shares of that lower part: all of it, each side, near and far.
const PATCHES: [[[f64; 2]; 2]; 7] = [
    [[0.0, 0.0], [1.0, 1.0]],
    [[0.0, 0.3], [1.0, 1.0]],
    [[0.0, 0.0], [1.0, 0.6]],
    [[-0.1, 0.0], [0.65, 1.0]],
    [[0.35, 0.0], [1.1, 1.0]],
    [[-0.1, 0.3], [0.65, 1.0]],
    [[0.35, 0.3], [1.1, 1.0]],
];
/// The cost of giving up all the area, as a share of the pipes that is blocked. It keeps the examples large.
const SHRINKING: f64 = 0.15;
/// Steps along each stretch of pipe at which it is tested for what stands there.
const PROBES: u32 = 16;
/// The main's diameter as a share of the picture's height: thick enough to read at a glance.
const THICKNESS: f64 = 0.035;
/// Diameters in metres that mains are made in.
const DIAMETERS: [f64; 11] = [0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.9, 1.2, 2.0];
/// The main's cover, in diameters, and the most in metres that is believable.
const COVER: f64 = 2.0;
const DEEPEST: f64 = 2.5;

/// The part of the picture that the examples are laid in, in shares of its width and height.
#[derive(Clone, Copy)]
struct Patch {
    low: DVec2,
    high: DVec2,
}

impl Patch {
    fn at(self, share: [f64; 2]) -> DVec2 {
        self.low + DVec2::from(share) * (self.high - self.low)
    }

    /// The share of the pipes' course on which something stands.
    fn blocked(self, standing: &Plane<u8>) -> f64 {
        let size = DVec2::new(standing.size().width as f64, standing.size().height as f64);
        let mut blocked = Vec::new();
        for ends in MAIN.windows(2).chain(SERVICE.windows(2)) {
            for probe in 0..=PROBES {
                let at = self.at(ends[0]).lerp(self.at(ends[1]), f64::from(probe) / f64::from(PROBES)) * size;
                blocked.push(f64::from(standing.at(at.x as usize, at.y as usize)) / f64::from(u8::MAX));
            }
        }
        blocked.iter().sum::<f64>() / blocked.len() as f64
    }
}

/// Where the camera sees the ground at a point that is given in shares of the picture.
fn ground(camera: &Camera, at: DVec2) -> Option<DVec3> {
    let size = camera.lens().size();
    Ground::default().hit(camera.pose().position, camera.ray(at * DVec2::new(size.width as f64, size.height as f64))?)
}

/// The most open patch of the lower picture, if any ground is in view.
fn open_patch(guessed: &Guessed) -> Option<Patch> {
    let (camera, plate) = (&guessed.camera, &guessed.plate);
    let is_ground = |row: &f64| [0.0, 1.0].iter().all(|&side| ground(camera, DVec2::new(side, *row)).is_some());
    let horizon = (0..ROWS).map(|row| f64::from(row) / f64::from(ROWS)).find(is_ground)?;
    let highest = if guessed.guess.is_usable { HIGHEST_ROW } else { HIGHEST_UNSURE_ROW };
    let top = (horizon + FAR_GROUND * (1.0 - horizon)).max(highest);
    let lower = Patch { low: DVec2::new(0.0, top), high: DVec2::ONE };
    let standing = Standing::read(plate, &Traffic::of(plate, &[]), camera, &Ground::default());
    let standing = standing.mask(plate.format.size, &[]);
    let costed = PATCHES.map(|[low, high]| {
        let patch = Patch { low: lower.at(low), high: lower.at(high) };
        let unused = 1.0 - (high[0] - low[0]) * (high[1] - low[1]);
        (patch.blocked(&standing) + SHRINKING * unused, patch)
    });
    costed.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, patch)| patch)
}

/// The place on the ground for a point of [`MAIN`] or [`SERVICE`].
fn place(camera: &Camera, patch: Option<Patch>, [across, down]: [f64; 2]) -> DVec3 {
    // With no ground in view, the pipes lie a few heights ahead.
    let ahead = || {
        let own = DVec2::new(4.0 * (across - 0.5), 6.0 - 4.0 * down) * camera.pose().position.z;
        DVec2::from_angle(-camera.pose().heading.to_radians()).rotate(own).extend(0.0)
    };
    patch.and_then(|patch| ground(camera, patch.at([across, down]))).unwrap_or_else(ahead)
}

fn pair(place: DVec3) -> String {
    format!("[{:.2}, {:.2}]", place.x, place.y)
}

/// The text of the scene. `input` is the footage, as seen from the scene's folder.
pub(super) fn scene(guessed: &Guessed, input: Option<&str>, pixel_aspect: Option<f64>) -> String {
    let (camera, patch) = (&guessed.camera, open_patch(guessed));
    let (main, service) = (MAIN.map(|at| place(camera, patch, at)), SERVICE.map(|at| place(camera, patch, at)));
    let size = camera.lens().size();
    let wanted = THICKNESS * size.width.min(size.height) as f64 * camera.pixel_span(main[1]);
    let diameter = DIAMETERS.into_iter().rfind(|&diameter| diameter <= wanted).unwrap_or(DIAMETERS[0]);
    let cover = (COVER * diameter).min(DEEPEST);
    let metres = |length: f64| format!("{:?}", (length * 1000.0).round() / 1000.0);
    let path = |places: &[DVec3]| places.iter().copied().map(pair).collect::<Vec<_>>().join(", ");
    let input =
        input.map_or_else(|| "# input = \"street.mp4\"".into(), |name| format!("input = {}", toml::Value::from(name)));
    let input = input + &pixel_aspect.map_or_else(String::new, |aspect| format!("\npixel_aspect = {aspect}"));
    // The user's text goes in last, so that nothing in it is taken for a blank.
    let blanks = [
        ("{camera}", guessed.keys()),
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
