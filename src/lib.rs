//! An augmented-reality X-ray compositor: it shows the pipes under a street in a fixed camera's video.

macro_rules! p {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f32> =
            std::sync::LazyLock::new(|| std::env::var(concat!("P_", $name)).map_or($default, |v| v.parse().unwrap()));
        *VALUE
    }};
}

mod annotate;
pub mod camera;
pub mod cli;
mod cutaway;
mod error;
mod filter;
mod geo;
mod gpu;
mod motion;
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
pub use scene::{Scene, Summary};
pub use site::Conflict;
pub use video::Encoder;
