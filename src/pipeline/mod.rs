//! What drives the engine: files, stills and live sources, with their threads, channels and shutdown.
//!
//! ```text
//! decode -> the engine's watcher -> its blender -> encode        bounded channels, pooled frames
//! ```

mod decompose;
mod footage;
mod guessing;
mod job;
#[cfg(feature = "viewer")]
mod live;
mod masks;
mod recorded;
mod reference;
mod sheet;
mod stages;
mod start;
mod still;
mod stylize;
mod target;
mod watching;

pub(crate) use decompose::{PARTS, decompose};
pub(crate) use guessing::{Given, Guessed};
pub use job::{Event, Job};
#[cfg(feature = "viewer")]
pub(crate) use live::{Command, Live, Remote, Showing, Shown, Status};
pub use masks::segment;
pub use recorded::render;
pub(crate) use reference::{plate_of, save_calibration};
pub(crate) use sheet::layer_files;
pub(crate) use still::Still;
pub use stylize::stylize;
