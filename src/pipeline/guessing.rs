//! Guessing a camera from footage: gathering its metadata and its frames, and making a camera of the answer.

use crate::camera::{CONFIRMING, Camera, Distortion, Fit, Lens, Pose, Uncertainty};
use crate::geo::{Crs, LocalFrame};
use crate::motion::{SEED_FRAMES, median_frame};
use crate::picture::Frame;
use crate::street::{self, Estimate, Guess, Metadata};
use crate::video::{EARLY, Input};
use crate::{Error, Result};
use glam::{DVec2, DVec3};

/// Seconds from the start of the footage that are looked at.
const REACH: f64 = 90.0;
/// Seconds between frames, in which a walker has moved on.
const SPACING: f64 = 0.3;
/// More frames than this add time, and no accuracy.
const MOST_FRAMES: usize = 100;
/// The most pixels that those frames may hold together, to bound the memory.
const MOST_PIXELS: usize = 120_000_000;
/// The fewest frames whose median is clear of people.
const FEWEST_FRAMES: usize = 9;
/// The share by which a height or a lens that the user gives is taken to be off.
const GIVEN: f64 = 0.005;
/// Metres by which the receiver of a phone or a drone is off.
const RECEIVER: f64 = 5.0;

/// What the user knows of the camera.
#[derive(Clone, Copy, Default)]
pub(crate) struct Given {
    /// Metres above the ground.
    pub height: Option<f64>,
    pub lens: Option<Lens>,
}

/// A guessed camera, and what it was guessed from.
pub(crate) struct Guessed {
    /// The street with nobody in it.
    pub plate: Frame,
    pub metadata: Metadata,
    pub guess: Guess,
    /// It stands over the origin, and the ground is z = 0.
    pub camera: Camera,
    pub uncertainty: Uncertainty,
    /// Where that origin is on the globe, if the footage says. Its y points to true north.
    pub frame: Option<LocalFrame>,
}

impl Guessed {
    /// From a video, a photo or a sequence of photos.
    pub(crate) fn from_footage(input: &Input, given: Given) -> Result<Self> {
        let info = input.info();
        let metadata = match &info.location {
            Some(tag) => Metadata::of_location(tag),
            None => input.first_photo().map(|photo| Metadata::of_photo(photo, info.format.size)).unwrap_or_default(),
        };
        let count = (MOST_PIXELS / info.format.size.area()).clamp(FEWEST_FRAMES, MOST_FRAMES);
        let mut frames = super::reference::in_first_view(input, input.sample(0.0..REACH, count)?)?;
        let few: Vec<Frame> = frames.iter().step_by(frames.len().div_ceil(SEED_FRAMES).max(1)).cloned().collect();
        let plate = median_frame(&few).ok_or_else(|| Error::file(input.path(), "holds no frame that can be read"))?;
        drop(few);
        frames.dedup_by(|later, kept| later.time + EARLY < kept.time + SPACING);
        if input.photo().is_some() {
            frames.clear();
        }
        Ok(Self::new(plate, frames, metadata, given))
    }

    /// From one frame of a live source.
    pub(crate) fn from_frame(frame: &Frame) -> Self {
        Self::new(frame.clone(), Vec::new(), Metadata::default(), Given::default())
    }

    fn new(plate: Frame, frames: Vec<Frame>, metadata: Metadata, given: Given) -> Self {
        let sure = |value: f64| Estimate { value, sigma: GIVEN * value };
        let mut known = metadata.known.clone();
        known.height = given.height.map(sure).or(known.height);
        known.focal = given.lens.map(|lens| sure(lens.focal().y)).or(known.focal);
        let guess = street::guess(&plate, frames.into_iter(), &known);

        let size = plate.format.size;
        let pinhole = || Lens::new(size, DVec2::splat(guess.focal.value), Lens::middle(size), Distortion::NONE);
        let pose = Pose {
            position: DVec3::Z * given.height.unwrap_or(guess.height.value),
            heading: metadata.heading.map_or(0.0, |heading| heading.value),
            tilt: guess.tilt.value.clamp(-90.0, 90.0),
            roll: guess.roll.value,
        };
        let frame = metadata.place.and_then(|place| LocalFrame::new(Crs::wgs84().ok()?, place, 0.0).ok());
        let percent = |estimate: Estimate| 100.0 * estimate.sigma / estimate.value;
        let uncertainty = Uncertainty {
            tilt: Some(guess.tilt.sigma),
            roll: Some(guess.roll.sigma),
            focal_percent: Some(if given.lens.is_some() { 0.0 } else { percent(guess.focal) }),
            height_percent: Some(if given.height.is_some() { 0.0 } else { percent(guess.height) }),
            heading: metadata.heading.map(|heading| heading.sigma),
            position: frame.as_ref().map(|_| RECEIVER),
            scale_assumed: guess.height_is_assumed,
        };
        let camera = Camera::new(given.lens.unwrap_or_else(pinhole), pose);
        Self { plate, metadata, guess, camera, uncertainty: uncertainty.rounded(), frame }
    }

    /// The keys under `[camera]`.
    pub(crate) fn keys(&self) -> String {
        let (pose, lens) = (self.camera.pose(), self.camera.lens());
        let remarked = |key: String, remark: &str| format!("{key:<31} # {remark}");
        let height = if self.uncertainty.scale_assumed { "an assumed height" } else { "the height above the ground" };
        let mut lines = vec![format!("{CONFIRMING}guess = true")];
        lines.extend(toml::Value::try_from(self.uncertainty).map(|table| format!("uncertainty = {table}")));
        lines.extend([
            remarked(format!("position = [0.0, 0.0, {:.2}]", pose.position.z), &format!("x, y and {height}")),
            remarked(format!("heading = {:.2}", pose.heading), "degrees clockwise from +y"),
            remarked(format!("tilt = {:.2}", pose.tilt), "degrees below the horizon"),
            remarked(format!("roll = {:.2}", pose.roll), "degrees clockwise"),
            remarked(format!("fov = {:.2}", lens.fov()), "degrees across the picture"),
            format!("size = [{}, {}]", lens.size().width, lens.size().height),
        ]);
        if let Some(frame) = &self.frame {
            lines.extend([
                "crs = \"EPSG:4326\"".into(),
                format!(
                    "origin = [{:.7}, {:.7}]   # longitude and latitude; +y is north",
                    frame.origin.x, frame.origin.y
                ),
                remarked("above_ground = true".into(), "the height is not a level"),
            ]);
        }
        lines.join("\n")
    }

    /// As a solved camera without points.
    pub(crate) fn fit(&self) -> Fit {
        Fit::guessed(self.camera.clone(), self.uncertainty, &[])
    }
}
