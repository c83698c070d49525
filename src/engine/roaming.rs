//! What the second half keeps for a camera that moves: the fades, and whether it has stopped.

use super::follower::Sighting;
use super::pins::overlay_of;
use super::stack::{self, Stack};
use super::vantage;
use crate::annotate;
use crate::overlay::{Front, Overlay};
use crate::picture::Frame;
use crate::track::Viewpoint;
use glam::DVec3;

/// Seconds over which the overlay goes when the ground is lost, and comes when it is found. It goes fast, since it is
/// no longer in its place.
const FADE_OUT: f64 = 0.12;
const FADE_IN: f64 = 0.3;
/// Frames over which a drawing for a new view takes over from the last.
const CROSS_FADE: usize = 4;
/// A camera has stopped if it has stayed within this many pixels at 576 rows for this many seconds.
const STOPPED: (f64, f64) = (1.0, 0.25);
/// Seconds within which a camera that was only jolted is back near home.
const JOLT: f64 = 0.5;

#[derive(Default)]
pub(super) struct Roaming {
    /// How much of the overlay shows, and the second of the frame that this is for.
    shown: Option<(f32, f64)>,
    /// The latest view that was known, and the calibrated camera's.
    pub known: Option<(Viewpoint, Viewpoint)>,
    /// The view that the camera has stayed near, and since when.
    pause: Option<(Viewpoint, f64)>,
    /// The second at which it was last near home.
    near_home: Option<f64>,
    /// The view of the latest drawing, if the camera had stopped there.
    drawn_at_rest: Option<Viewpoint>,
    /// The stack that is fading away, and the frames that it has left.
    outgoing: Option<(Stack, usize)>,
    /// Frames since the last was retired.
    frames_shown: usize,
    scratch: Option<Overlay>,
    badge: Option<Overlay>,
}

impl Roaming {
    pub fn note(&mut self, sighting: Sighting, time: f64) {
        let is_lost = sighting == Sighting::Lost;
        let step = |(shown, then): (f32, f64)| {
            let seconds = (time - then).max(f64::from(f32::EPSILON));
            (shown + (seconds / if is_lost { -FADE_OUT } else { FADE_IN }) as f32).clamp(0.0, 1.0)
        };
        self.shown = Some((self.shown.map_or(f32::from(!is_lost), step), time));
        self.known = match sighting {
            Sighting::Home => self.known.map(|(_, home)| (home, home)),
            Sighting::Moved { view, home } => Some((view, home)),
            Sighting::Lost => self.known,
        };
        if !is_lost && self.known.is_none_or(|(view, home)| vantage::is_near_home(&view, &home)) {
            self.near_home = Some(time);
        }
        if let Some((view, _)) = self.known {
            let is_near = |(own, _): &(Viewpoint, f64)| view.distance(own) < STOPPED.0 * f64::from(view.size().scale());
            self.pause = self.pause.filter(is_near).or(Some((view, time)));
        }
    }

    /// Whether the layers that were drawn for the calibrated camera will no longer do. They show `depths`.
    pub fn has_left_home(&self, time: f64, depths: &[DVec3]) -> bool {
        let was_near = self.near_home.is_some_and(|then| time - then < JOLT);
        self.known.is_some_and(|(view, home)| {
            !(vantage::is_near_home(&view, &home) || was_near && vantage::is_jolted_off_home(&view, &home, depths))
        })
    }

    /// Whether the camera has stopped at a new place. One exact drawing there is enough: the tracker's own noise would
    /// else ask for more, for as long as a mast sways.
    pub fn has_arrived(&self, time: f64) -> bool {
        let views = self.known.zip(self.drawn_at_rest);
        self.has_stopped(time) && !views.is_some_and(|((view, _), drawn)| vantage::is_within_sway(&view, &drawn))
    }

    /// Notes that the layers are being drawn for the latest view.
    pub fn note_drawing(&mut self, time: f64) {
        self.drawn_at_rest = self.known.map(|(view, _)| view).filter(|_| self.has_stopped(time));
    }

    fn has_stopped(&self, time: f64) -> bool {
        self.pause.is_some_and(|(_, since)| time - since >= STOPPED.1)
    }

    /// Lets a stack fade away under the one that replaces it. Where drawings follow each other closely, a fade would
    /// only make the pipes lag.
    pub fn retire(&mut self, stack: Option<Stack>) {
        let is_seldom = std::mem::take(&mut self.frames_shown) > CROSS_FADE;
        self.outgoing = stack.filter(|_| is_seldom).map(|stack| (stack, CROSS_FADE - 1));
    }

    pub fn apply(&mut self, stack: &Stack, sighting: Sighting, frame: &mut Frame, front: Front, is_lettered: bool) {
        let (format, shown) = (frame.format, self.shown.map_or(1.0, |(shown, _)| shown));
        self.frames_shown += 1;
        let outgoing = self.outgoing.take().filter(|(_, left)| *left > 0);
        if sighting == Sighting::Home && shown == 1.0 && stack.vantage.is_none() && outgoing.is_none() {
            return stack.apply(frame, front, is_lettered);
        }
        let scratch = self.scratch.get_or_insert_with(|| Overlay::over(format));
        if shown > 0.0 {
            let old = outgoing.as_ref().map(|(stack, left)| (stack, shown * *left as f32 / CROSS_FADE as f32));
            let stacks: Vec<_> = old.into_iter().chain([(stack, shown - old.map_or(0.0, |old| old.1))]).collect();
            let unmoved = Viewpoint::unknown(format.size);
            let (view, home) = self.known.unwrap_or((unmoved, unmoved));
            stack::apply_moved(&stacks, (&view, &home), scratch, frame, front, is_lettered);
        }
        self.outgoing = outgoing.map(|(stack, left)| (stack, left - 1));
        if sighting == Sighting::Lost {
            if self.badge.is_none() {
                self.badge = annotate::lost(format.size).and_then(|sheet| overlay_of(&sheet, format));
            }
            self.badge.iter().for_each(|badge| badge.apply(frame, None));
        }
    }
}
