//! The `[blend]` table. Lengths are in pixels of a picture with 576 rows, and scale with it.

use crate::cutaway::Kind;
use crate::filter::Flow;
use crate::picture::{Color, Size};
use crate::text::Fault;
use crate::text::range::within;
use serde::Deserialize;

/// When the overlay is built again.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Refresh {
    /// When the plate has changed.
    Auto,
    /// From each frame, as in the thesis.
    EveryFrame,
}

/// The colour of the street's lines.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub(crate) enum EdgeColor {
    /// Its paint, kerbs and lids, each in its own.
    Street,
    /// Its edges, in one, as in the thesis.
    Ink(Color),
}

impl TryFrom<String> for EdgeColor {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("street") {
            return Ok(Self::Street);
        }
        Color::try_from(text).map(Self::Ink).map_err(|why| why + ", or \"street\"")
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct BlendSettings {
    /// How strongly the street's structure shows through the cutaway.
    pub beta: f32,
    /// The opacity of the second focus.
    pub gamma: f32,
    /// The width of the fade inside the cutaway's border.
    pub feather: Option<f32>,
    /// The opacity of the street's lines; 0 for none.
    pub edges: Option<f32>,
    pub edge_color: EdgeColor,
    /// How much of the street's structure is kept: from 0, only the boldest edges, to 1, its grain too.
    pub detail: f32,
    pub flow: Flow,
    /// Local unsharp masking round the lines; 0 for none.
    pub unsharp: f32,
    /// The radius of bilateral pre-smoothing; 0 for none.
    pub smooth: f32,
    pub refresh: Refresh,
}

impl Default for BlendSettings {
    fn default() -> Self {
        Self {
            beta: 40.0,
            gamma: 0.65,
            feather: None,
            edges: None,
            edge_color: EdgeColor::Street,
            detail: 0.35,
            flow: Flow::default(),
            unsharp: 0.5,
            smooth: 0.0,
            refresh: Refresh::Auto,
        }
    }
}

impl BlendSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("beta", self.beta, 0.0..=1000.0, "")?;
        within("gamma", self.gamma, 0.0..=1.0, "")?;
        within("feather", self.feather.unwrap_or(0.0), 0.0..=100.0, "pixels")?;
        within("edges", self.edges(), 0.0..=1.0, "")?;
        within("detail", self.detail, 0.0..=1.0, "")?;
        within("unsharp", self.unsharp, 0.0..=10.0, "")?;
        within("smooth", self.smooth, 0.0..=20.0, "pixels")
    }

    /// A trench has a rim that says where it starts; a section's wall has to melt into the street.
    pub(crate) fn feather(&self, kind: Kind) -> f32 {
        self.feather.unwrap_or(match (kind, self.edge_color) {
            (Kind::Section, EdgeColor::Ink(_)) => 7.0,
            (Kind::Section, EdgeColor::Street) => 4.0,
            (_, EdgeColor::Ink(_)) => 2.5,
            (_, EdgeColor::Street) => 0.0,
        })
    }

    /// Paint is nearly opaque, while ink would be too heavy.
    pub(crate) fn edges(&self) -> f32 {
        self.edges.unwrap_or(if self.edge_color == EdgeColor::Street { 0.8 } else { 0.55 })
    }

    /// The standard deviation of the fade of the street's lines outside the cutaway.
    pub(super) fn outside(&self, kind: Kind) -> f32 {
        (1.5 * self.feather(kind)).max(5.0)
    }

    /// How many pixels round the cutaway the overlay and its filters need.
    pub(crate) fn margin(&self, kind: Kind, size: Size) -> usize {
        ((2.5 * self.outside(kind) + 10.0) * size.scale()).ceil() as usize
    }
}
