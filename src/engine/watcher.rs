//! The engine's first half: where each frame was taken from, and what moves in it.

use super::follower::{Follower, Sighting};
use super::report::Meter;
use super::vantage::is_near_home;
use crate::motion::{Displaced, Matte, MotionSettings, Segmenter, Steadier};
use crate::picture::{Format, Frame, Rect};
use crate::scene::Scene;
use crate::track::Viewpoint;
use std::sync::Arc;

/// The share of the picture's height by which a frame may lie off the model's key view, for good and for a moment. New
/// ground in that strip has no matte yet.
const KEY_REACH: f64 = 0.02;
const JOLT_REACH: f64 = 0.15;
/// Seconds that are such a moment. A camera that shakes is back sooner.
const JOLT: f64 = 0.5;
/// The share of the picture's height that the model can steady a frame by, without a warp.
const SHAKE_REACH: f64 = 0.08;
/// Pixels at 576 rows that are too few to matter to the plate.
const SHAKE: f64 = 4.0;

/// What a recording shows ahead of time.
#[derive(Default)]
pub(crate) struct Samples {
    pub frames: Vec<Frame>,
    /// Whether its camera moves, so that the cutaway may come anywhere in the picture.
    pub moves: bool,
}

/// What the first half hands to the second.
#[derive(Clone)]
pub(crate) struct Watched {
    pub matte: Matte,
    pub sighting: Sighting,
}

pub(crate) struct Watcher {
    segmenter: Segmenter,
    region: Rect,
    /// Nothing if the camera is said to be fixed.
    follower: Option<Follower>,
    /// The view that the model's street is in, and that of the latest frame.
    key: Option<Viewpoint>,
    last: Option<Viewpoint>,
    /// The second at which a frame last lay near that view.
    near_key: f64,
    meter: Arc<Meter>,
    /// The second of the latest frame.
    time: f64,
    warned: bool,
    sampled_ahead: bool,
}

impl Watcher {
    pub fn new(
        format: Format,
        region: Rect,
        settings: &MotionSettings,
        follower: Option<Follower>,
        meter: Arc<Meter>,
    ) -> Self {
        Self {
            segmenter: Segmenter::new(format, region, settings.park_after),
            region,
            follower,
            key: None,
            last: None,
            near_key: 0.0,
            meter,
            time: 0.0,
            warned: false,
            sampled_ahead: false,
        }
    }

    /// Learns the street from whole frames that are spread over time. `then` gets them as soon as they are free.
    pub fn learn(&mut self, Samples { frames: samples, moves }: Samples, then: impl FnOnce(Vec<Frame>)) {
        if moves {
            self.segmenter.expect_movement();
        }
        let parts: Vec<Frame> = samples.iter().map(|frame| frame.crop(self.region)).collect();
        then(samples);
        self.sampled_ahead = !parts.is_empty();
        if self.sampled_ahead {
            self.meter.time("prepare", || self.segmenter.seed(parts));
        }
    }

    /// Forgets the street, and learns it again from the next frames.
    pub fn relearn(&mut self) {
        self.segmenter.relearn();
        self.key = None;
    }

    /// Takes up the camera of an edited scene.
    pub fn edit(&mut self, scene: &Scene, format: Format) {
        if Follower::edit(&mut self.follower, scene, format.size) {
            // The street stays as it is, under the new name of its view.
            self.key = None;
        }
    }

    pub fn watch(&mut self, frame: &Frame) -> Watched {
        self.time = frame.time;
        let meter = self.meter.clone();
        let Some(follower) = &mut self.follower else {
            return Watched {
                matte: meter.time("segment", || self.segmenter.segment(frame)),
                sighting: Sighting::Home,
            };
        };
        let (view, sighting) = meter.time("track", || follower.follow(frame));
        if follower.has_restarted() {
            self.relearn();
        }
        if let Sighting::Moved { view, home } = sighting
            && !is_near_home(&view, &home)
        {
            self.widen(frame, &view);
        }
        Watched { matte: meter.time("segment", || self.segment(frame, view)), sighting }
    }

    /// Watches all of the picture from now on, since the cutaway may come anywhere in it.
    fn widen(&mut self, frame: &Frame, view: &Viewpoint) {
        let whole = Rect::whole(frame.format.size);
        if std::mem::replace(&mut self.region, whole) != whole {
            self.segmenter = self.segmenter.widened(self.key.unwrap_or(*view).warp_from(view).frame(frame));
        }
    }

    /// A mast that shakes is steadied by the model itself, which keeps all that it has learnt of the street.
    fn segment(&mut self, frame: &Frame, view: Option<Viewpoint>) -> Matte {
        let (size, has_stopped) = (frame.format.size, std::mem::replace(&mut self.last, view) == view);
        let may_shake = self.segmenter.has_stayed() && frame.time - self.near_key < JOLT;
        let Some(view) = view else {
            return if may_shake && self.key.is_some() {
                self.segmenter.segment(frame)
            } else {
                self.segmenter.nothing(frame)
            };
        };
        let key = *self.key.get_or_insert(view);
        let (apart, slight) = (view.distance(&key), SHAKE * f64::from(size.scale()));
        if view == key || apart < slight && self.segmenter.has_stayed() {
            self.near_key = frame.time;
            return self.segmenter.segment(frame);
        }
        let (to_key, to_frame) = (key.warp_from(&view), view.warp_from(&key));
        self.widen(frame, &view);
        let off = apart / size.width.min(size.height) as f64;
        if may_shake && off < JOLT_REACH && view.twist(&key) < 2.0 * slight {
            if off < SHAKE_REACH {
                self.near_key = frame.time;
            }
            return self.segmenter.segment_shaken(frame, &to_frame);
        }
        if off < KEY_REACH {
            self.near_key = frame.time;
        }
        let becomes_key = has_stopped || off > JOLT_REACH || frame.time - self.near_key > JOLT;
        if becomes_key {
            (self.key, self.near_key) = (Some(view), frame.time);
        }
        self.segmenter.segment_displaced(frame, &Displaced { to_key, to_frame, becomes_key })
    }

    /// What steadies each matte with the next, if the footage may be read ahead.
    pub fn steadier(&self) -> Option<Steadier> {
        self.sampled_ahead.then(Steadier::default)
    }

    /// What the user should be told of the camera, since this was last called. `ended` is for after the last frame.
    pub fn warnings(&mut self, ended: bool) -> Vec<String> {
        if let Some(follower) = &mut self.follower {
            return follower.warnings(ended);
        }
        let Some(pixels) = self.segmenter.knocked().filter(|_| !self.warned) else { return Vec::new() };
        self.warned = true;
        vec![format!(
            "the camera has moved by about {pixels:.0} pixels before {:.1} s, so its calibration no longer holds; \
             calibrate it again",
            self.time
        )]
    }
}
