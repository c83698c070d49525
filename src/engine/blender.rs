//! The engine's second half: it puts the overlays on each frame, and has them built again as the plate changes.

use super::builder::Builder;
use super::follower::Sighting;
use super::layer::Layer;
use super::report::Meter;
use super::roaming::Roaming;
use super::shop::{Answer, Moved, Order};
use super::stack::Stack;
use super::watcher::Watched;
use crate::overlay::{Front, Refresh};
use crate::picture::{Format, Frame, Rect};
use crate::scene::Scene;
use crate::{Error, Result};
use crossbeam_channel::Receiver;
use image::DynamicImage;
use std::sync::Arc;

/// Seconds between looks at the plate, which changes slowly.
const PERIOD: f64 = 2.0;
/// The same for a camera that has moved, whose plate is noisier, so that each look builds more.
const MOVING_PERIOD: f64 = 6.0;
/// Seconds after which a recording takes up the answer. Tying it to the footage makes every run give the same output.
const LAG: f64 = 1.0;
/// The share by which the plate's level may change before it is looked at again at once.
const SUDDEN: f32 = 0.1;
/// Frames over which a refreshed overlay fades in, so that it does not pop.
const FADE: usize = 12;

/// Whether frames wait for the overlay to be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// They do, so the same frames give the same result on every run.
    Recorded,
    /// They never do. Until the first overlay is ready, they come back as they went in.
    Live,
}

pub(crate) struct Blender {
    builder: Builder,
    /// Of the results.
    format: Format,
    pace: Pace,
    refresh: Refresh,
    meter: Arc<Meter>,
    stack: Option<Stack>,
    /// The stack that is being faded to, and the frames that are left.
    fading: Option<(Stack, usize)>,
    /// The second of the last order, and whether its answer is still to come.
    asked: f64,
    waiting: bool,
    /// The level of the plate that was last sent.
    level: f32,
    /// Counts the changes of the overlays.
    version: u64,
    refusal: Option<Error>,
    /// Whether the builder has had frames to read the street from.
    knows_street: bool,
    roaming: Roaming,
    /// Whether frames get the labels and the legend. A window may set them itself.
    pub is_lettered: bool,
}

/// The mean luma of a sparse grid of pixels.
fn level_of(plate: &Frame) -> f32 {
    const STEP: usize = 32;
    let luma = &plate.planes[0];
    let samples = (0..luma.size().height).step_by(STEP).flat_map(|y| luma.row(y).iter().step_by(STEP));
    samples.map(|&sample| f32::from(sample)).sum::<f32>() / luma.size().reduced(STEP).area() as f32
}

impl Blender {
    pub(super) fn new(builder: Builder, format: Format, pace: Pace, refresh: Refresh, meter: Arc<Meter>) -> Self {
        Self {
            builder,
            format,
            pace,
            refresh,
            meter,
            stack: None,
            fading: None,
            asked: 0.0,
            waiting: false,
            level: 0.0,
            version: 0,
            refusal: None,
            knows_street: false,
            roaming: Roaming::default(),
            is_lettered: true,
        }
    }

    /// Changes the scene. Only a live engine watches enough of the picture for that.
    pub fn edit(&mut self, scene: Arc<Scene>) {
        self.refresh = scene.settings.blend.refresh;
        self.builder.order(Order::Edit(scene));
    }

    /// Has the street read from whole frames that are spread over time, if there are any.
    pub fn learn(&mut self, samples: Vec<Frame>) {
        if !samples.is_empty() {
            self.builder.order(Order::Street(samples));
            self.knows_street = true;
        }
    }

    /// Why the last edit could not be drawn, once.
    pub fn refusal(&mut self) -> Option<Error> {
        self.refusal.take()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Asks for a layer that [`Layer::is_drawn`]. The engine must watch the whole picture.
    pub fn picture(&self, layer: Layer) -> Receiver<DynamicImage> {
        let (reply, picture) = crossbeam_channel::bounded(1);
        self.builder.order(Order::Picture(layer, self.seen(), reply));
        picture
    }

    /// The same, waited for.
    pub fn wait_for_picture(&self, layer: Layer) -> Result<DynamicImage> {
        // A builder that gives no picture has ended, and its last answer says why.
        self.picture(layer).recv().or_else(|_| {
            loop {
                self.builder.wait()?;
            }
        })
    }

    /// Puts the overlays on a frame, and says whether there are any yet.
    pub fn blend(&mut self, frame: &mut Frame, watched: &Watched) -> Result<bool> {
        let Watched { matte, sighting } = watched;
        let mut plate = matte.plate.clone();
        if frame.format != self.format {
            (*frame, plate) = (frame.to_444(), Arc::new(plate.to_444()));
        }
        self.roaming.note(*sighting, frame.time);
        if !self.knows_street {
            self.learn(vec![frame.clone()]);
        }
        if matte.region.size() == self.format.size && *sighting != Sighting::Lost && self.needs_new_view(frame.time) {
            self.order_view(frame.time, &plate)?;
        }
        if *sighting != Sighting::Lost || self.stack.is_none() {
            self.order_overlays(frame, &plate, matte.region);
        }
        self.take_answers(frame.time)?;
        let meter = self.meter.clone();
        meter.time("blend", || {
            self.fade();
            let front = Front { region: matte.region, matte: &matte.alpha, plate: &plate };
            self.stack.iter().for_each(|stack| self.roaming.apply(stack, *sighting, frame, front, self.is_lettered));
        });
        Ok(self.stack.is_some())
    }

    /// The latest frame's view, unless it is the calibrated camera's.
    fn seen(&self) -> Option<Moved> {
        self.roaming.known.filter(|(view, home)| view != home)
    }

    /// Whether the camera has gone where the layers that there are will not do.
    fn needs_new_view(&self, time: f64) -> bool {
        let drawn = self.stack.as_ref().and_then(|stack| Some((stack.vantage.as_ref()?, &stack.depths)));
        match (self.seen(), drawn) {
            (None, drawn) => drawn.is_some(),
            (Some(_), None) => self.roaming.has_left_home(time, self.stack.as_ref().map_or(&[], |stack| &stack.depths)),
            (Some((view, home)), Some((vantage, depths))) => {
                let (is_live, has_stopped) = (self.pace == Pace::Live, self.roaming.has_arrived(time));
                vantage.home != home || !vantage.serves(&view, depths, is_live, has_stopped)
            }
        }
    }

    /// Has the layers drawn for the latest frame's view. A recording waits for them, so no pipe is ever out of place.
    fn order_view(&mut self, time: f64, plate: &Arc<Frame>) -> Result<()> {
        if self.pace == Pace::Recorded && self.waiting {
            self.take(self.builder.wait()?);
        }
        if !self.waiting {
            self.builder.order(Order::Move { plate: plate.clone(), seen: self.seen() });
            self.roaming.note_drawing(time);
            (self.asked, self.waiting, self.level) = (time, true, level_of(plate));
        }
        if self.pace == Pace::Recorded {
            self.take(self.builder.wait()?);
        }
        Ok(())
    }

    fn order_overlays(&mut self, frame: &Frame, plate: &Arc<Frame>, region: Rect) {
        let every_frame = self.refresh == Refresh::EveryFrame;
        let whole = every_frame || self.stack.is_none();
        let level = level_of(plate);
        let period = if self.seen().is_some() { MOVING_PERIOD } else { PERIOD };
        let is_relit = (level - self.level).abs() > SUDDEN * self.level;
        if !self.waiting && (whole || is_relit || frame.time - self.asked >= period) {
            self.level = level;
            let plate = if every_frame { Arc::new(frame.crop(region)) } else { plate.clone() };
            self.builder.order(Order::Build { plate, seen: self.seen(), whole });
            (self.asked, self.waiting) = (frame.time, true);
        }
    }

    fn take_answers(&mut self, time: f64) -> Result<()> {
        let is_due = self.stack.is_none() || self.refresh == Refresh::EveryFrame || time - self.asked >= LAG;
        match self.pace {
            Pace::Recorded if self.waiting && is_due => self.take(self.builder.wait()?),
            Pace::Recorded => {}
            Pace::Live => {
                while let Some(answer) = self.builder.poll()? {
                    self.take(answer);
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, answer: Answer) {
        self.waiting &=
            !matches!(answer, Answer::Unchanged | Answer::Refreshed(_) | Answer::Replaced(_) | Answer::Moved(_));
        match answer {
            Answer::Drawn(_) | Answer::Unchanged => return,
            Answer::Refused(error) => self.refusal = Some(error),
            Answer::Refreshed(stack) => self.fading = Some((stack, FADE)),
            Answer::Moved(stack) => {
                self.fading = None;
                self.roaming.retire(self.stack.replace(stack));
            }
            Answer::Replaced(stack) | Answer::Edited(stack) => (self.stack, self.fading) = (Some(stack), None),
        }
        self.version += 1;
    }

    fn fade(&mut self) {
        match (self.fading.take(), &mut self.stack) {
            (Some((target, steps @ 2..)), Some(stack)) => {
                stack.approach(&target, steps);
                self.fading = Some((target, steps - 1));
            }
            (Some((target, _)), _) => self.stack = Some(target),
            (None, _) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::motion::Segmenter;

    #[test]
    fn a_builder_that_panics_is_an_error_at_either_pace() {
        for pace in [Pace::Recorded, Pace::Live] {
            let mut frame = Frame::from_rgb(&image::RgbImage::new(32, 32));
            let (format, builder) = (frame.format, Builder::spawn(|_, _| panic!("as if by a fault")).unwrap());
            let matte = Segmenter::new(format, Rect::whole(format.size), 60.0).segment(&frame);
            let matte = Watched { matte, sighting: Sighting::Home };
            let mut blender = Blender::new(builder, format, pace, Refresh::Auto, Arc::new(Meter::new()));
            let attempt = |_| {
                std::thread::sleep(std::time::Duration::from_millis(10));
                blender.blend(&mut frame, &matte).err()
            };
            assert!((0..6000).find_map(attempt).unwrap().to_string().contains("builder has failed"));
        }
    }
}
