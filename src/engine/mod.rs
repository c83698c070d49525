//! The one engine: it takes a frame and gives a frame.
//!
//! ```text
//! frame -> watcher -> blender -> frame
//!             plate |  ^ overlay
//!         scene -> builder, on a thread of its own
//! ```
//!
//! Files, stills, live sources and other programs all drive it. They differ only in their [`Pace`].

mod blender;
mod builder;
mod compositor;
mod follower;
mod layer;
mod pins;
mod report;
mod roaming;
mod scenery;
mod shop;
mod stack;
mod travels;
mod vantage;
mod watcher;

pub(crate) use blender::Blender;
pub use blender::Pace;
pub(crate) use follower::{Follower, Sighting, read_still};
pub(crate) use layer::Layer;
pub(crate) use report::Meter;
pub use report::{Latency, Report, StageTime};
pub(crate) use watcher::{Samples, Watched, Watcher};

use crate::picture::{Chroma, Format, Frame, Rect};
use crate::scene::Scene;
use crate::{Error, Result};
use builder::Builder;
use std::sync::Arc;

/// Puts a scene on the frames of one camera, which may move.
///
/// ```
/// use groundglass::picture::Frame;
/// use groundglass::{Engine, Pace, Scene};
///
/// let scene = Scene::open("scenes/street.toml", &[])?;
/// let road = Frame::from_rgb(&image::RgbImage::from_pixel(320, 180, [120; 3].into()));
/// let mut engine = Engine::new(&scene, road.format(), Pace::Recorded)?;
/// let result = engine.process(road)?.to_rgb();
/// assert!(result.pixels().any(|pixel| pixel[2] > 150 && pixel[0] < 60), "the water main is blue");
/// # Ok::<(), groundglass::Error>(())
/// ```
pub struct Engine {
    format: Format,
    /// Its two halves, which a driver may run on two threads.
    pub(crate) watcher: Watcher,
    pub(crate) blender: Blender,
    warnings: Vec<String>,
}

/// How a driver wants the engine to work.
pub(crate) struct Setup {
    pub pace: Pace,
    /// Whether results are at 4:4:4, whatever the frames are.
    pub full_colour: bool,
    /// Whether to look for what moves everywhere, and not only round the cutaway.
    pub watch_all: bool,
    pub meter: Arc<Meter>,
}

impl Setup {
    pub fn new(pace: Pace, meter: Arc<Meter>) -> Self {
        // A live scene may be edited, which moves the cutaway.
        Self { pace, full_colour: false, watch_all: pace == Pace::Live, meter }
    }
}

impl Engine {
    /// An engine for frames of one format. It learns the street from the frames that it is given.
    pub fn new(scene: &Scene, format: Format, pace: Pace) -> Result<Self> {
        Self::start(scene, format, Setup::new(pace, Arc::new(Meter::new())), || Ok(Samples::default()))
    }

    /// `samples` gives frames to learn the street from, in the first frame's view. It runs while the layers are being drawn.
    pub(crate) fn start(
        scene: &Scene,
        format: Format,
        setup: Setup,
        samples: impl FnOnce() -> Result<Samples>,
    ) -> Result<Self> {
        format.size.check().map_err(|why| Error::input("the frames", why))?;
        scene.camera(format.size)?;
        let Setup { pace, full_colour, watch_all, meter } = setup;
        let result = Format { chroma: if full_colour { Chroma::Yuv444 } else { format.chroma }, ..format };
        let builder = Builder::start(Arc::new(scene.clone()), result, watch_all, pace == Pace::Live, meter.clone())?;
        let (samples, mut warnings) = (samples()?, scene.warnings());
        let mut region = Rect::whole(format.size);
        if pace == Pace::Recorded {
            let drawn = builder.drawn()?;
            region = drawn.region;
            if !drawn.has_cutaway && warnings.is_empty() {
                warnings
                    .push("no part of the cutaway is in view; check the camera, the sections and `look.hide`".into());
            }
        }
        let follower = Follower::of(scene, format.size, pace)?;
        if samples.moves {
            region = Rect::whole(format.size);
        }
        let mut watcher = Watcher::new(format, region, &scene.settings.motion, follower, meter.clone());
        let mut blender = Blender::new(builder, result, pace, scene.settings.blend.refresh, meter);
        watcher.learn(samples, |samples| blender.learn(samples));
        Ok(Self { format, watcher, blender, warnings })
    }

    fn check(&self, frame: &Frame) -> Result<()> {
        if frame.format != self.format {
            let message =
                format!("is {:?}, but the engine was made for {:?}; make a new engine", frame.format, self.format);
            return Err(Error::input("a frame", message));
        }
        if !frame.time.is_finite() {
            return Err(Error::input("a frame", "its time is not a number; give the seconds since the first frame"));
        }
        Ok(())
    }

    /// Learns the street ahead of time, from some twenty frames that are spread over a minute or two. Without this,
    /// whoever stands in the first frames is taken for street until they move.
    pub fn learn(&mut self, samples: Vec<Frame>) -> Result<()> {
        samples.iter().try_for_each(|frame| self.check(frame))?;
        self.watcher.learn(Samples { frames: samples, moves: false }, |samples| self.blender.learn(samples));
        Ok(())
    }

    /// Puts the scene on the next frame. Frames come in order, each with its [`Frame::time`] set.
    pub fn process(&mut self, mut frame: Frame) -> Result<Frame> {
        self.check(&frame)?;
        let watched = self.watcher.watch(&frame);
        self.blender.blend(&mut frame, &watched)?;
        Ok(frame)
    }

    /// What the user should be told, since this was last called.
    pub fn warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).chain(self.watcher.warnings(false)).collect()
    }
}
