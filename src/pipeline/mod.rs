//! Threads, channels and shutdown.
//!
//! ```text
//! decode -> segment -> blend -> encode        bounded channels, pooled frames
//!                  plate |  ^ overlay
//!                   overlay builder
//! ```

mod blender;
mod compositor;
mod footage;
mod job;
mod layers;
#[cfg(feature = "viewer")]
mod live;
mod masks;
mod recorded;
mod reference;
mod report;
mod stages;
mod still;
mod stylize;

pub use job::{Event, Job};
pub(crate) use layers::Layer;
#[cfg(feature = "viewer")]
pub(crate) use live::{Live, Shown};
pub use masks::segment;
pub use recorded::render;
pub(crate) use reference::{plate_of, save_calibration};
pub use report::{Latency, Report, StageTime};
pub use stylize::stylize;
