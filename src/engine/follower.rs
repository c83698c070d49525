//! The tracker, tied to a scene's camera, and what the user is told of it.

use super::blender::Pace;
use crate::Result;
use crate::camera::{Camera, Lens, Motion};
use crate::picture::{Basis, Frame, Size, photo};
use crate::scene::Scene;
use crate::track::{Tracker, Viewpoint};
use std::path::{Path, PathBuf};

/// Seconds for which footage with no calibration may be lost before it counts as a cut to another place.
const CUT: f64 = 0.3;
/// The most losses that are told one by one.
const MOST_TOLD: usize = 20;

/// Where a frame was taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it is copied once for each frame")]
pub(crate) enum Sighting {
    /// Where the camera was calibrated.
    Home,
    Moved {
        view: Viewpoint,
        home: Viewpoint,
    },
    Lost,
}

impl Sighting {
    /// The camera of its frame, given the calibrated one.
    pub fn camera(&self, calibrated: Camera) -> Option<Camera> {
        match self {
            Self::Home => Some(calibrated),
            Self::Moved { view, .. } => Some(view.camera(Size::default()).marked_like(&calibrated)),
            Self::Lost => None,
        }
    }
}

pub(crate) struct Follower {
    tracker: Tracker,
    home: Viewpoint,
    /// The picture that the calibration belongs to, and its file if it is a still.
    anchor: Option<Frame>,
    still: Option<PathBuf>,
    /// Nothing for footage with no calibration.
    pace: Option<Pace>,
    last: Option<Sighting>,
    /// The seconds of the latest frame, and of the first that was lost.
    time: f64,
    lost_since: Option<f64>,
    has_been_found: bool,
    restarted: bool,
    losses: usize,
    warnings: Vec<String>,
}

/// A camera's still, at the size of its frames.
pub(crate) fn read_still(path: &Path, basis: Basis, size: Size) -> Result<Frame> {
    Ok(Frame::from_rgb(&basis.fitted(&photo::read(path)?, size).into_rgb8()))
}

impl Follower {
    fn new(home: Viewpoint, anchor: Option<Frame>, pace: Option<Pace>) -> Self {
        Self {
            tracker: Tracker::new(home, anchor.clone()),
            home,
            anchor,
            still: None,
            pace,
            last: None,
            time: 0.0,
            lost_since: None,
            has_been_found: false,
            restarted: false,
            losses: 0,
            warnings: Vec::new(),
        }
    }

    /// For footage with no scene. It starts afresh wherever it is lost, and says nothing.
    pub fn uncalibrated(size: Size) -> Self {
        Self::new(Viewpoint::unknown(size), None, None)
    }

    /// Nothing if the scene says that its camera is fixed.
    pub fn of(scene: &Scene, size: Size, pace: Pace) -> Result<Option<Self>> {
        let calibration = scene.calibration()?;
        if calibration.motion == Motion::Fixed {
            return Ok(None);
        }
        let home = scene.viewpoint(size)?;
        Ok(Some(match calibration.still.as_ref().map(|path| read_still(path, calibration.basis(), size)).transpose() {
            Ok(still) => Self { still: calibration.still.clone(), ..Self::new(home, still, Some(pace)) },
            Err(error) => Self {
                warnings: vec![format!("{error}. Without that still, a camera that has moved goes unnoticed")],
                ..Self::new(home, None, Some(pace))
            },
        }))
    }

    /// Takes up the camera of an edited live scene, and says whether it is another.
    pub fn edit(own: &mut Option<Self>, scene: &Scene, size: Size) -> bool {
        let (Ok(calibration), Ok(home)) = (scene.calibration(), scene.viewpoint(size)) else { return false };
        // A new calibration may have replaced the still's file.
        let is_current = |old: &Self| old.still.is_none() || old.home == home || old.last == Some(Sighting::Home);
        match own.take() {
            Some(old) if calibration.motion == Motion::Auto && old.still == calibration.still && is_current(&old) => {
                let is_other = old.home != home;
                // A camera that is at home need not be sought again, which keeps a drag smooth.
                let sought = old.anchor.clone().filter(|_| is_other && old.last != Some(Sighting::Home));
                *own = Some(if is_other { Self { tracker: Tracker::new(home, sought), home, ..old } } else { old });
                is_other
            }
            _ => {
                *own = Self::of(scene, size, Pace::Live).ok().flatten();
                true
            }
        }
    }

    /// The next frame's viewpoint, unless it is lost, and what that means for the picture.
    pub fn follow(&mut self, frame: &Frame) -> (Option<Viewpoint>, Sighting) {
        self.time = frame.time;
        if self.pace == Some(Pace::Live) && self.anchor.is_none() {
            self.anchor = Some(frame.clone());
        }
        self.restarted = self.pace.is_none() && self.lost_since.is_some_and(|since| frame.time - since > CUT);
        if self.restarted {
            self.tracker = Tracker::new(self.home, None);
        }
        let view = self.tracker.track(frame);
        let sighting = match view {
            Some(view) if view == self.home => Sighting::Home,
            Some(view) => Sighting::Moved { view, home: self.home },
            None => Sighting::Lost,
        };
        match (view, self.lost_since) {
            (None, None) => self.lose(),
            (None, Some(_)) => {}
            (Some(view), _) => self.find(&view),
        }
        self.last = Some(sighting);
        (view, sighting)
    }

    /// Whether the latest frame began another shot.
    pub fn has_restarted(&self) -> bool {
        self.restarted
    }

    fn lose(&mut self) {
        (self.lost_since, self.losses) = (Some(self.time), self.losses + 1);
        match &self.still {
            Some(still) if !self.has_been_found => self.warnings.push(format!(
                "the picture does not match {}, so no pipes are shown until it does; aim the camera as it was, \
                 calibrate it again, or set `camera.motion = \"fixed\"` if only the light has changed",
                still.display()
            )),
            _ if self.pace == Some(Pace::Live) => self.warnings.push(format!(
                "the ground was lost at {:.1} s, so no pipes are shown; aim the camera back at where it was",
                self.time
            )),
            _ => {}
        }
    }

    fn find(&mut self, view: &Viewpoint) {
        self.tell_loss(&format!("{:.1} s", self.time));
        let is_first = !std::mem::replace(&mut self.has_been_found, true);
        let middle = Lens::middle(view.size());
        if let Some(still) = self.still.as_ref().filter(|_| is_first && *view != self.home)
            && let Some(shift) = self.home.carry(middle, view).map(|place| place - middle)
        {
            self.warnings.push(format!(
                "the camera has moved by {:.0} pixels ({:.0} right, {:.0} down) and {:.2} m since {} was taken; \
                 the pipes have been moved to match",
                shift.length(),
                shift.x.round() + 0.0,
                shift.y.round() + 0.0,
                view.position().distance(self.home.position()),
                still.display()
            ));
        }
    }

    /// Gives the times of a recording's loss that has ended.
    fn tell_loss(&mut self, until: &str) {
        let Some(since) = self.lost_since.take().filter(|_| self.pace == Some(Pace::Recorded)) else { return };
        if self.losses <= MOST_TOLD {
            let more = if self.losses == MOST_TOLD { "; later losses are not listed" } else { "" };
            self.warnings.push(format!(
                "the ground was lost from {since:.1} s to {until}, so no pipes are shown then; \
                 move the camera slowly, and keep it near where it was calibrated{more}"
            ));
        }
    }

    pub fn warnings(&mut self, ended: bool) -> Vec<String> {
        if ended {
            self.tell_loss(&format!("the end, at {:.1} s", self.time));
        }
        std::mem::take(&mut self.warnings)
    }
}
