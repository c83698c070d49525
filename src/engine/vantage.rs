//! The view that layers are drawn for when the camera has moved, and when that view no longer serves.

use crate::camera::Camera;
use crate::picture::{Plane, Rect, Size};
use crate::track::Viewpoint;
use glam::DVec3;

/// The share of the picture's height that is drawn beyond each of its sides, for what is about to come into view.
const MARGIN: f64 = 0.16;
/// Pixels that the margin is a multiple of, so that the frame starts on a whole cell of every grid.
const ALIGNMENT: usize = 16;
/// The share of the margin that may be used up. Live, the next drawing takes a while to come.
const USED_IN_FILES: f64 = 1.0;
const USED_LIVE: f64 = 0.5;
/// How many times larger or smaller than it was drawn an overlay may be shown.
const MAGNIFICATION: f64 = 1.2;
/// The share of its height that the camera may be carried, whatever the parallax.
const STRIDE: f64 = 0.5;
/// Pixels at 576 rows by which a pipe may be off its true place, while the camera moves and once it has stopped.
const PARALLAX: f64 = 1.5;
const PARALLAX_AT_REST: f64 = 0.3;
/// Those by which the camera may leave home before anything is drawn anew.
const NEAR_HOME: f64 = 4.0;
/// Those by which a gust may shift the picture of a camera on a mast.
const SWAY: f64 = 12.0;
/// The share of the picture's height that must be new for a camera that has stopped to have it read.
const UNREAD: f64 = 0.03;
/// The share of its height by which the camera may leave the place that trenches are dug toward. Within that they stay
/// as they are and show parallax. Beyond, they follow, or their rims would hide the pipes.
const LEASH: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vantage {
    /// The frame that it was chosen at, and the calibrated camera.
    pub seen: Viewpoint,
    pub home: Viewpoint,
    /// What the layers cover: that frame and a margin.
    pub canvas: Viewpoint,
    pub margin: Size,
}

impl Vantage {
    pub fn new(seen: Viewpoint, home: Viewpoint) -> Self {
        let size = seen.size();
        let side = ((MARGIN * size.width.min(size.height) as f64) as usize).next_multiple_of(ALIGNMENT);
        let margin = Size::new(side, side);
        Self { seen, home, canvas: seen.plain(margin), margin }
    }

    pub fn camera(&self) -> Camera {
        self.seen.camera(self.margin)
    }

    /// The part of a smaller picture of the canvas that the frame covers.
    pub fn framed(&self, small: &Plane<u8>) -> Plane<u8> {
        let size = small.size();
        let margin = self.margin.width * size.width / self.canvas.size().width;
        small.crop(Rect { left: margin, top: margin, right: size.width - margin, bottom: size.height - margin })
    }

    /// The place that trenches are dug toward. It depends on no earlier frame, so a still shows what a video does.
    pub fn eye(&self) -> DVec3 {
        let position = self.seen.position();
        position + (self.home.position() - position).clamp_length_max(LEASH * self.seen.height())
    }

    /// Whether its layers will do for a view. `depths` are points of what lies under the ground.
    pub fn serves(&self, view: &Viewpoint, depths: &[DVec3], is_live: bool, has_stopped: bool) -> bool {
        let (size, margin) = (view.size(), self.margin.height as f64);
        let beyond = view.overhang(&self.canvas) + margin;
        let allowed = margin * if is_live { USED_LIVE } else { USED_IN_FILES };
        let allowed = if has_stopped { UNREAD * size.height as f64 } else { allowed };
        (beyond < allowed || view.distance(&self.seen) < allowed)
            && (view.focal() / self.canvas.focal()).ln().abs() < MAGNIFICATION.ln()
            && view.position().distance(self.seen.position()) < STRIDE * view.height()
            && are_in_place(depths, view, &self.canvas, if has_stopped { PARALLAX_AT_REST } else { PARALLAX })
    }
}

/// Whether the layers that were drawn for the calibrated camera will do for a view.
pub(super) fn is_near_home(view: &Viewpoint, home: &Viewpoint) -> bool {
    view.distance(home) < NEAR_HOME * f64::from(view.size().scale())
}

/// Whether they will do for a moment.
pub(super) fn is_jolted_off_home(view: &Viewpoint, home: &Viewpoint, depths: &[DVec3]) -> bool {
    is_within_sway(view, home) && are_in_place(depths, view, home, PARALLAX)
}

pub(super) fn is_within_sway(view: &Viewpoint, other: &Viewpoint) -> bool {
    view.distance(other) < SWAY * f64::from(view.size().scale())
}

/// Whether the points in view are off by less than `parallax`, in pixels at 576 rows, if they were drawn for `drawn`.
fn are_in_place(depths: &[DVec3], view: &Viewpoint, drawn: &Viewpoint, parallax: f64) -> bool {
    let in_view = depths.iter().filter(|&&point| view.project(point).is_some_and(|pixel| view.holds(pixel)));
    let mut misses = in_view.filter_map(|&point| view.parallax(point, drawn));
    misses.all(|pixels| pixels < parallax * f64::from(view.size().scale()))
}
