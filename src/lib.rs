//! An augmented-reality X-ray compositor: it shows the pipes under a street in a camera's video.
//!
//! The features `cli`, `viewer` and `webcam` are on by default, and only the `groundglass` command needs them. With
//! `default-features = false` the library builds no argument parser, no window and no webcam driver.

// Parts of the shared modules serve only the command and its window. The full build finds what is really unused.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

mod annotate;
#[cfg(feature = "bench")]
pub mod bench;
mod brief;
pub mod camera;
#[cfg(feature = "cli")]
pub mod cli;
mod cutaway;
mod engine;
mod error;
mod export;
mod filter;
mod fit;
mod geo;
mod gis;
mod gpu;
mod guard;
mod intrinsic;
mod motion;
mod output;
mod overlay;
pub mod picture;
mod pipeline;
mod scene;
mod site;
mod solve;
mod street;
mod style;
mod text;
mod trace;
mod track;
mod video;
#[cfg(feature = "viewer")]
mod viewer;

pub use brief::brief;
pub use engine::{Engine, Latency, Pace, Report, StageTime};
pub use error::{Error, Result};
pub use export::export;
pub use pipeline::{Event, Job, render, segment, stylize};
pub use scene::{PipeEntry, Scene, Summary};
pub use site::Conflict;
pub use video::Encoder;
