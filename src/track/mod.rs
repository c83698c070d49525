//! Following a camera that moves: the viewpoint of each frame.
//!
//! Each frame is registered to key views, of which the first is the calibration's own picture, and not to the frame
//! before it. A camera at rest costs a glance at a few landmarks. Nothing here knows of pipes.
//!
//! "The tracker's pixels" are those of a `Pyramid`'s first level, which has about 360 rows.

mod corners;
mod dense;
mod displacement;
mod fit;
mod leap;
mod map;
mod patch;
mod pyramid;
mod steady;
mod survey;
mod tracker;
mod trajectories;
mod viewpoint;

pub(crate) use displacement::displacement;
pub(crate) use steady::{aligned, stands_still};
pub(crate) use tracker::Tracker;
pub(crate) use trajectories::{Trajectories, Way};
pub(crate) use viewpoint::Viewpoint;
