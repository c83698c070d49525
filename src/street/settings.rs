//! The `[street]` table.

use crate::picture::{Basis, Size};
use crate::text::Fault;
use crate::text::range::within;
use glam::DVec2;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Finding {
    #[default]
    Auto,
    Off,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct StreetSettings {
    /// Whether what stands on the ground is found.
    pub standing: Finding,
    /// A picture of strokes, by which fixed shadows are told from the street's own lines.
    pub light: Option<PathBuf>,
    /// The user's corrections, in order.
    stroke: Vec<StrokeSettings>,
}

/// Points are pixels of the camera's `size`, or of the footage if the camera has none.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StrokeSettings {
    points: Vec<[f64; 2]>,
    stands: bool,
}

impl StreetSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        for (number, stroke) in self.stroke.iter().enumerate() {
            let key = format!("stroke.{number}.points");
            if stroke.points.is_empty() {
                return Err(Fault::new(&key, "a stroke needs a point or more, each [u, v] in pixels"));
            }
            stroke.points.iter().flatten().try_for_each(|&value| within(&key, value, -1e5..=1e5, "pixels"))?;
        }
        Ok(())
    }

    /// The strokes on a picture of `size`. They were drawn on `basis`.
    pub(crate) fn strokes(&self, basis: Basis, size: Size) -> Vec<super::Stroke> {
        let scaled = |point: &[f64; 2]| basis.framing(size).apply(DVec2::from(*point));
        let stroke = |stroke: &StrokeSettings| super::Stroke {
            pixels: stroke.points.iter().map(scaled).collect(),
            stands: stroke.stands,
        };
        self.stroke.iter().map(stroke).collect()
    }
}
