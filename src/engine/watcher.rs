//! The engine's first half: what moves in each frame.

use super::report::Meter;
use crate::motion::{Matte, MotionSettings, Segmenter, Steadier};
use crate::picture::{Format, Frame, Rect};
use std::sync::Arc;

pub(crate) struct Watcher {
    segmenter: Segmenter,
    region: Rect,
    meter: Arc<Meter>,
    /// The second of the latest frame.
    time: f64,
    warned: bool,
    sampled_ahead: bool,
}

impl Watcher {
    pub fn new(format: Format, region: Rect, settings: &MotionSettings, meter: Arc<Meter>) -> Self {
        Self {
            segmenter: Segmenter::new(format, region, settings.park_after),
            region,
            meter,
            time: 0.0,
            warned: false,
            sampled_ahead: false,
        }
    }

    /// Learns the street from whole frames that are spread over time. `then` gets them as soon as they are free.
    pub fn learn(&mut self, samples: Vec<Frame>, then: impl FnOnce(Vec<Frame>)) {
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
    }

    pub fn watch(&mut self, frame: &Frame) -> Matte {
        self.time = frame.time;
        self.meter.time("segment", || self.segmenter.segment(frame))
    }

    /// What steadies each matte with the next, if the footage may be read ahead.
    pub fn steadier(&self) -> Option<Steadier> {
        self.sampled_ahead.then(|| Steadier::new(self.region))
    }

    /// Says once that the camera has been knocked.
    pub fn warning(&mut self) -> Option<String> {
        let pixels = self.segmenter.knocked().filter(|_| !self.warned)?;
        self.warned = true;
        Some(format!(
            "the camera has moved by about {pixels:.0} pixels before {:.1} s, so its calibration no longer holds; \
             calibrate it again",
            self.time
        ))
    }
}
