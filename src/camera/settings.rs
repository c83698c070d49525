//! The `[camera]` table of a scene, and the camera file that holds the same keys.

use super::{Camera, Distortion, Lens, Pose, Uncertainty};
use crate::geo::{Crs, Incline, LocalFrame, Unit};
use crate::picture::{Basis, Side, Size};
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Model {
    Standard,
    Fisheye,
}

/// Whether the camera is followed when it moves.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Motion {
    #[default]
    Auto,
    Fixed,
}

/// Keys given beside `file` replace the file's.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CameraSettings {
    /// The version of a camera file.
    pub(super) format: Option<u32>,
    pub file: Option<PathBuf>,
    /// The mark of a camera that was guessed from the footage, and is not yet confirmed.
    pub(super) guess: Option<bool>,
    /// Of the lengths in another program's file.
    #[serde(skip_serializing)]
    pub(super) unit: Option<Unit>,
    pub(super) position: Option<[f64; 3]>,
    pub(super) heading: Option<f64>,
    pub(super) tilt: Option<f64>,
    pub(super) roll: Option<f64>,
    pub(super) size: Option<[usize; 2]>,
    /// For footage of another shape from the same sensor.
    pub(super) shared_side: Option<Side>,
    /// Horizontal degrees; instead of `focal`.
    pub fov: Option<f64>,
    pub(super) focal: Option<[f64; 2]>,
    pub(super) center: Option<[f64; 2]>,
    pub(super) model: Option<Model>,
    pub(super) distortion: Option<Vec<f64>>,
    /// The frame that `position` is in, if it is on the globe.
    pub(super) crs: Option<Crs>,
    pub(super) origin: Option<[f64; 2]>,
    /// Whether z is a height above the ground, though the camera is on the globe, where it would be a level.
    pub(super) above_ground: Option<bool>,
    /// The picture that the calibration was made on.
    pub(super) still: Option<PathBuf>,
    pub(super) motion: Option<Motion>,
    pub(super) ground: Option<Incline>,
    pub(super) uncertainty: Option<Uncertainty>,
    pub(super) fit: Option<Record>,
    #[serde(skip)]
    pub(super) warnings: Vec<String>,
}

/// How a solved camera fitted its points.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Record {
    pub rms_px: f64,
    pub ground_error_m: Option<f64>,
    #[serde(default)]
    pub point: Vec<RecordedPoint>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RecordedPoint {
    pub name: String,
    pub pixel: DVec2,
    pub position: DVec3,
    pub residual_px: f64,
}

/// A checked camera that is not yet fitted to a picture.
#[derive(Clone, Debug)]
pub(crate) struct Calibration {
    pub pose: Pose,
    lens: Lens,
    /// A bare field of view fits a picture of any shape.
    any_shape: bool,
    shared_side: Option<Side>,
    /// The frame that it came in, if it has its own.
    pub frame: Option<LocalFrame>,
    /// Whether z is a height above the ground, and not a level.
    pub is_above_ground: bool,
    /// How far off it may be, if it is a guess.
    pub guess: Option<Uncertainty>,
    /// The ground and the control points, as the solve had them.
    pub ground: Option<Incline>,
    pub control: Vec<super::ControlPoint>,
    /// The fit of those points in pixels, and the error to expect on the ground in metres.
    errors: Option<(f64, Option<f64>)>,
    pub still: Option<PathBuf>,
    pub motion: Motion,
    pub warnings: Vec<String>,
}

impl CameraSettings {
    pub(super) fn posed(Pose { position, heading, tilt, roll }: Pose) -> Self {
        Self {
            position: Some(position.into()),
            heading: Some(heading),
            tilt: Some(tilt),
            roll: Some(roll),
            ..Self::default()
        }
    }

    /// These keys, with those of `file` for the ones that are missing.
    pub(super) fn over(self, file: Self) -> Self {
        let own = self;
        let own_focal = own.fov.is_some() || own.focal.is_some();
        Self {
            position: own.position.or(file.position),
            heading: own.heading.or(file.heading),
            tilt: own.tilt.or(file.tilt),
            roll: own.roll.or(file.roll),
            size: own.size.or(file.size),
            shared_side: own.shared_side.or(file.shared_side),
            fov: if own_focal { own.fov } else { file.fov },
            focal: if own_focal { own.focal } else { file.focal },
            center: own.center.or(file.center),
            model: own.model.or(file.model),
            distortion: own.distortion.or(file.distortion),
            crs: own.crs.or(file.crs),
            origin: own.origin.or(file.origin),
            still: own.still.or(file.still),
            motion: own.motion.or(file.motion),
            ground: own.ground.or(file.ground),
            fit: own.fit.or(file.fit),
            guess: own.guess.or(file.guess),
            uncertainty: own.uncertainty.or(file.uncertainty),
            above_ground: own.above_ground.or(file.above_ground),
            ..file
        }
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        coordinates("position", self.position.iter().flatten())?;
        coordinates("origin", self.origin.iter().flatten())?;
        if let Some(Incline { point, slope }) = self.ground {
            coordinates("ground", point.as_ref())?;
            within("ground.slope", slope.length(), 0.0..=1.0, "")?;
        }
        self.uncertainty.iter().try_for_each(Uncertainty::check)?;
        coordinates("center", self.center.iter().flatten())?;
        coordinates("distortion", self.distortion.iter().flatten())?;
        within("heading", self.heading.unwrap_or(0.0), -360.0..=360.0, "degrees")?;
        within("tilt", self.tilt.unwrap_or(0.0), -90.0..=90.0, "degrees below the horizon")?;
        within("roll", self.roll.unwrap_or(0.0), -360.0..=360.0, "degrees")?;
        within("fov", self.fov.unwrap_or(60.0), 1.0..=175.0, "degrees")?;
        self.focal.iter().flatten().try_for_each(|&focal| within("focal", focal, 10.0..=1e6, "pixels"))?;
        if let Some([width, height]) = self.size {
            Size::new(width, height).check().map_err(|message| Fault::new("size", message))?;
        }
        if self.fov.is_some() && self.focal.is_some() {
            return Err(Fault::new("fov", "`fov` and `focal` say the same thing; keep one of them"));
        }
        Ok(())
    }

    fn distortion(&self) -> Result<Distortion, Fault> {
        let given = self.distortion.as_deref().unwrap_or(&[0.0; 4]);
        let padded = |index: usize| given.get(index).copied().unwrap_or(0.0);
        match (self.model.unwrap_or(Model::Standard), given.len()) {
            (Model::Standard, 4 | 5 | 8) => Ok(Distortion::Standard(std::array::from_fn(padded))),
            (Model::Fisheye, 4) => Ok(Distortion::Fisheye(std::array::from_fn(padded))),
            (Model::Standard, _) => Err(Fault::new("distortion", "give 4, 5 or 8 numbers: k1 k2 p1 p2 k3 k4 k5 k6")),
            (Model::Fisheye, _) => Err(Fault::new("distortion", "a fisheye lens has 4 numbers: k1 k2 k3 k4")),
        }
    }

    fn lens(&self) -> Result<Lens, Fault> {
        let size = match self.size {
            Some([width, height]) => Size::new(width, height),
            None if self.focal.is_none() && self.center.is_none() => Size::new(1280, 720),
            None => return Err(Fault::new("", "`focal` and `center` are in pixels; add size = [width, height]")),
        };
        let distortion = self.distortion()?;
        let focal = match (self.focal, self.fov, distortion) {
            (Some(focal), ..) => DVec2::from(focal),
            (None, Some(fov), Distortion::Fisheye(_)) => DVec2::splat(size.width as f64 / fov.to_radians()),
            (None, Some(fov), _) => Lens::from_fov(size, fov).focal(),
            (None, None, _) => {
                return Err(Fault::new("", "the lens is missing; add fov = 60.0, or `size` and `focal`"));
            }
        };
        Ok(Lens::new(size, focal, self.center.map_or(Lens::middle(size), DVec2::from), distortion))
    }

    pub(super) fn calibration(&self) -> Result<Calibration, Fault> {
        let missing = |what: &str| Fault::new("", format!("the camera's pose is missing; add {what}"));
        let pose = Pose {
            position: DVec3::from(self.position.ok_or_else(|| missing("position = [x, y, height]"))?),
            heading: self.heading.unwrap_or(0.0),
            tilt: self.tilt.ok_or_else(|| missing("`tilt`, in degrees below the horizon"))?,
            roll: self.roll.unwrap_or(0.0),
        };
        let frame = match (self.crs.clone(), self.origin) {
            (None, None) => None,
            (Some(crs), Some(origin)) => {
                Some(LocalFrame::new(crs, origin.into(), 0.0).map_err(|why| Fault::new("origin", why))?)
            }
            _ => {
                return Err(Fault::new(
                    "",
                    "`crs` and `origin` go together; give both, and `position` in metres from there",
                ));
            }
        };
        let control = |point: &RecordedPoint| super::ControlPoint {
            name: point.name.clone(),
            pixel: point.pixel,
            position: point.position,
        };
        Ok(Calibration {
            pose,
            lens: self.lens()?,
            any_shape: self.size.is_none(),
            shared_side: self.shared_side,
            frame,
            is_above_ground: self.above_ground == Some(true),
            guess: (self.guess == Some(true)).then(|| self.uncertainty.unwrap_or_default()),
            ground: self.ground,
            control: self.fit.iter().flat_map(|fit| &fit.point).map(control).collect(),
            errors: self.fit.as_ref().map(|fit| (fit.rms_px, fit.ground_error_m)),
            still: self.still.clone(),
            motion: self.motion.unwrap_or_default(),
            warnings: self.warnings.clone(),
        })
    }
}

impl Calibration {
    /// Carries it into another frame, by a map of places that keeps angles.
    pub(crate) fn carry(&mut self, map: impl Fn(DVec3) -> DVec3) {
        let (from, to) = (self.pose.position, map(self.pose.position));
        let turn = (map(from + DVec3::X) - to).truncate().normalize_or(DVec2::X);
        self.pose = Pose { position: to, heading: self.pose.heading - turn.to_angle().to_degrees(), ..self.pose };
        self.ground = self.ground.map(|ground| Incline { point: map(ground.point), slope: turn.rotate(ground.slope) });
        self.control.iter_mut().for_each(|point| point.position = map(point.position));
    }

    /// How it was found and how far off it may be, in a sentence or two.
    pub(crate) fn account(&self) -> String {
        let count = self.control.len();
        match (self.guess, self.errors) {
            (Some(doubt), _) if count > 0 => format!("The camera is a guess that {count} points have placed: {doubt}."),
            (Some(doubt), _) => format!("The camera is a guess from the footage: {doubt}."),
            (None, Some((pixels, Some(metres)))) => {
                format!(
                    "The camera fits {count} points within {pixels:.1} pixels. \
                     Expect {metres:.2} m of error on the ground among them."
                )
            }
            (None, Some((pixels, None))) => {
                format!(
                    "The camera fits {count} points within {pixels:.1} pixels. They are too few to give its error on the ground."
                )
            }
            (None, None) => "The camera was set by hand or by another program, so its error is not known.".into(),
        }
    }

    /// The size that the camera was calibrated at, if it has one.
    pub(crate) fn size(&self) -> Option<Size> {
        (!self.any_shape).then_some(self.lens.size())
    }

    /// The picture that the scene's pixels are counted in.
    pub(crate) fn basis(&self) -> Basis {
        Basis { size: self.size(), shared_side: self.shared_side }
    }

    /// Why footage of another shape does not fit, with the likeliest remedy first.
    fn misfit(&self, size: Size) -> String {
        // Two shapes of one sensor differ by less than this, and a recorder that saves space halves a side.
        const MOST_CROP: f64 = 1.6;
        let own = self.lens.size();
        let stretch = own.aspect() / size.aspect();
        let squeezed =
            format!("if the recorder squeezed it, set `video.pixel_aspect = {}`", (stretch * 1e3).round() / 1e3);
        let cropped = "if one is cut from the middle of the other, set `camera.shared_side` to \"width\" or \"height\", \
                       whichever shows the same in both";
        let remedy = match (own.aspect() >= 1.0, size.aspect() >= 1.0) {
            _ if size.has_shape_of(Size::new(own.height, own.width)) => "hold the camera as it was held then".into(),
            (true, true) | (false, false) if stretch.max(1.0 / stretch) < MOST_CROP => format!("{cropped}; {squeezed}"),
            _ => squeezed,
        };
        format!(
            "the camera is calibrated for {own}, but the picture is {size}, another aspect ratio; {remedy}; \
             or calibrate for this one"
        )
    }

    /// The camera for pictures of a size. `scene` is named in the error.
    pub(crate) fn fit(&self, size: Size, scene: &Path) -> Result<Camera> {
        let lens = if self.any_shape {
            let focal = self.lens.focal() * size.width as f64 / self.lens.size().width as f64;
            Lens::new(size, focal, Lens::middle(size), self.lens.distortion())
        } else if self.shared_side.is_some() && !size.has_shape_of(self.lens.size()) {
            let framing = self.basis().framing(size);
            Lens::new(
                size,
                self.lens.focal() * framing.scale,
                framing.apply(self.lens.center()),
                self.lens.distortion(),
            )
        } else {
            self.lens.scaled(size).ok_or_else(|| Error::file(scene, self.misfit(size)))?
        };
        Ok(Camera { is_guess: self.guess.is_some(), ..Camera::new(lens, self.pose) })
    }
}
