//! The `[cutaway]` and `[look]` tables.

use crate::camera::Camera;
use crate::geo::Length;
use crate::picture::Color;
use crate::site::{DigSettings, Ground, Palette, Scheme, Utility};
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Tunnel,
    Section,
    /// Only the planned digs are opened.
    Dig,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct CutawaySettings {
    pub kind: Kind,
    /// Metres of trench floor on each side of a pipe.
    pub margin: f64,
    /// Metres that a trench wall leans out per metre of depth.
    pub slope: f64,
    /// The flattest line of sight, in degrees, that a near wall leans back for.
    pub sight_line: f64,
    /// Metres that a pipe stands out of a section before it is cut.
    pub stub: f64,
    /// Without any, a section is placed across the pipes in view.
    pub section: Vec<SectionSettings>,
    pub dig: Vec<DigSettings>,
    /// Metres from the camera up to which pipes are drawn.
    range: Option<Length>,
}

impl Default for CutawaySettings {
    fn default() -> Self {
        Self {
            kind: Kind::Tunnel,
            margin: 0.3,
            slope: 0.25,
            sight_line: 5.0,
            stub: 1.0,
            section: Vec::new(),
            dig: Vec::new(),
            range: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub(crate) struct SectionSettings {
    pub from: [f64; 2],
    pub to: [f64; 2],
    /// Metres; without it, deep enough for the pipes that cross.
    pub depth: Option<Length>,
}

impl CutawaySettings {
    /// Unless the scene says, as far as the ground is seen at 3 degrees; beyond that a trench is a sliver.
    pub(crate) fn range(&self, camera: &Camera, ground: &Ground) -> f64 {
        self.range.map_or_else(|| (-20.0 * ground.depth(camera.pose().position)).clamp(60.0, 2000.0), f64::from)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("margin", self.margin, 0.01..=10.0, "metres")?;
        within("slope", self.slope, 0.0..=3.0, "")?;
        within("sight_line", self.sight_line, 1.0..=90.0, "degrees")?;
        within("stub", self.stub, 0.0..=1000.0, "metres")?;
        within("range", self.range.unwrap_or(Length(100.0)), 1.0..=5000.0, "metres")?;
        if self.kind == Kind::Dig && self.dig.is_empty() {
            return Err(Fault::new(
                "kind",
                "there is no dig to show; add a [[cutaway.dig]] with `polygon` and `depth`",
            ));
        }
        let mut sections = self.section.iter().enumerate();
        sections.try_for_each(|(index, section)| section.check().map_err(|fault| fault.under(index).under("section")))
    }
}

impl SectionSettings {
    fn check(&self) -> Result<(), Fault> {
        coordinates("from", &self.from)?;
        coordinates("to", &self.to)?;
        if glam::DVec2::from(self.from).distance(self.to.into()) < 0.05 {
            return Err(Fault::new("to", "`from` and `to` are the same place; give the two ends of the section"));
        }
        within("depth", self.depth.unwrap_or(Length(2.0)), 0.05..=200.0, "metres below the ground")
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Shading {
    /// Photorealistic: soil, light and shadows.
    Pr,
    /// An illustration: X-toon bands and lines.
    Npr,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct LookSettings {
    pub shading: Shading,
    /// Metres between the lines on the cut; 0 for none.
    pub height_lines: f64,
    /// Utilities that are left out.
    pub hide: Vec<Utility>,
    palette: Scheme,
    colors: BTreeMap<Utility, Color>,
}

impl Default for LookSettings {
    fn default() -> Self {
        Self {
            shading: Shading::Pr,
            height_lines: 0.5,
            hide: Vec::new(),
            palette: Scheme::Apwa,
            colors: BTreeMap::new(),
        }
    }
}

impl LookSettings {
    pub(crate) fn palette(&self) -> Palette<'_> {
        Palette(self.palette, &self.colors)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("height_lines", self.height_lines, 0.0..=100.0, "metres")
    }
}
