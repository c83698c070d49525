//! An augmented-reality X-ray compositor: it shows the pipes under a street in a fixed camera's video.

mod annotate;
#[cfg(feature = "bench")]
pub mod bench;
pub mod camera;
pub mod cli;
mod cutaway;
mod error;
mod filter;
mod geo;
mod gis;
mod gpu;
mod guard;
mod motion;
mod output;
mod overlay;
pub mod picture;
mod pipeline;
mod scene;
mod site;
mod style;
mod text;
mod video;
mod viewer;

pub use error::{Error, Result};
pub use pipeline::{Event, Job, Latency, Report, StageTime, render, segment, stylize};
pub use scene::{PipeEntry, Scene, Summary};
pub use site::Conflict;
pub use video::Encoder;
