//! Learning the street from frames spread over time, none of which need be empty.
//!
//! The plate is their temporal median. Unlike the plain median, each frame is first moved and relit to match the
//! first, blank frames are left out, and ghosts are taken out afterwards.

use super::background::Background;
use super::blank::is_blank;
use super::grid::{Reducer, Small};
use super::light::Light;
use super::lingering::Lingering;
use super::median::median_frame;
use super::plate::{self, Plate};
use super::shake::Tracker;
use super::shape::Shaper;
use crate::picture::{Frame, Plane, Rect};
use glam::Vec2;

/// Steps of light within which a sample is left as it is, since relighting adds rounding of its own.
const SAME_LIGHT: f32 = 2.0;

/// All that is known of the street.
pub(super) struct Street {
    pub plate: Plate,
    pub background: Background,
    pub tracker: Tracker,
    pub light: Light,
    pub lingering: Lingering,
}

impl Street {
    /// Weighs a frame that lies on the plate, shapes its mask, and learns from the rest.
    pub fn advance(&mut self, seen: &Small, shaper: &mut Shaper, blur: f32, step: f32, park_after: f32) {
        self.light = Light::fit(seen, self.background.plate(), Some(shaper.mask()));
        self.background.relight(seen, &self.light, shaper.near());
        self.background.weigh(seen, &self.light, blur);
        shaper.shape(seen, &self.background);

        self.background.learn(seen, &self.light, shaper.near(), step);
        if let Some(absorbed) = self.lingering.watch(seen, &self.background, shaper, step, park_after) {
            self.background.absorb(seen, &self.light, absorbed);
            self.plate.absorb(absorbed);
        }
    }
}

/// The street, in the place and the light of the first sample that shows it.
pub(super) fn street(mut samples: Vec<Frame>, reducer: &mut Reducer, shaper: &mut Shaper) -> Street {
    let (whole, factor) = (Rect::whole(samples[0].format.size), reducer.factor());
    let mut reduced = |frame: &Frame| {
        let mut small = Small::new(reducer.size());
        reducer.reduce(frame, whole, &mut small);
        small
    };
    let all: Vec<Small> = samples.iter().map(&mut reduced).collect();
    let mut shown = all.iter().map(|small| !all.iter().any(|other| is_blank(small, other)));
    samples.retain(|_| shown.next() == Some(true));
    drop(all);
    let mut smalls = vec![reduced(&samples[0])];
    let mut tracker = Tracker::default();
    for sample in &mut samples[1..] {
        let mut small = reduced(sample);
        let light = Light::fit(&small, &smalls[0], None);
        let shift = (tracker.track(&small.0[0], &smalls[0], &light, 0.0) * factor as f32).round();
        if shift != Vec2::ZERO || light.size() > SAME_LIGHT {
            *sample = plate::moved(sample, whole, shift);
            let light = Light::fit(&reduced(sample), &smalls[0], None);
            plate::relight(&mut sample.planes, sample.format, &light.inverse());
            small = reduced(sample);
        }
        smalls.push(small);
    }
    let middle = median_frame(&samples).unwrap_or_else(|| samples[0].clone());
    let mut background = Background::new(reduced(&middle));
    background.train(&smalls);

    // Someone who stood for most of the time is in the median, but missing from the first or the last sample.
    let (mut plate, mut lingering) = (Plate::new(middle, smalls[0].size(), factor), Lingering::new(smalls[0].size()));
    for index in [samples.len() - 1, 0] {
        shaper.forget();
        background.weigh(&smalls[index], &Light::SAME, 0.0);
        shaper.shape(&smalls[index], &background);
        let ghosts = lingering.ghosts(&smalls[index], &background, shaper);
        background.absorb(&smalls[index], &Light::SAME, ghosts);
        plate.absorb(ghosts);
        plate.update(&samples[index], whole, Vec2::ZERO, &Light::SAME, [&Plane::new(ghosts.size()); 2], 0.0);
    }
    Street { plate, background, tracker: Tracker::default(), light: Light::SAME, lingering }
}
