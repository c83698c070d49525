//! The `[motion]` table.

use crate::text::Fault;
use crate::text::range::within;

#[derive(Clone, Copy, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct MotionSettings {
    /// Seconds after which something that stands still joins the plate.
    pub park_after: f32,
    /// Whether a file's plate is seeded from frames spread over it. A live feed's cannot be.
    pub sample_ahead: bool,
}

impl Default for MotionSettings {
    fn default() -> Self {
        Self { park_after: 120.0, sample_ahead: true }
    }
}

impl MotionSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("park_after", self.park_after, 1.0..=86_400.0, "seconds")
    }
}
