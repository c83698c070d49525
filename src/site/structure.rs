//! Manholes and chambers, and the `[[structure]]` table that describes one.

use super::{Ground, Palette, Utility};
use crate::geo::Length;
use crate::picture::Color;
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use glam::{DVec2, DVec3};

#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub name: String,
    pub utility: Utility,
    pub color: Color,
    /// The middle of its lid, and the level of its floor.
    pub lid: DVec3,
    pub floor: f64,
    /// Across and along; both are the diameter of a round one.
    pub size: DVec2,
    pub round: bool,
    /// Degrees clockwise from +y.
    pub heading: f64,
    /// Whether its depth is a default, for want of a record.
    pub assumed: bool,
}

impl Structure {
    /// What a manhole has where nothing says otherwise.
    pub(crate) const DIAMETER: f64 = 1.0;
    pub(crate) const DEPTH: f64 = 1.5;

    /// A mere joint or outfall has no depth, and nothing to draw.
    pub(crate) fn has_chamber(&self) -> bool {
        self.floor < self.lid.z
    }
}

#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StructureSettings {
    name: Option<String>,
    #[serde(default)]
    utility: Utility,
    position: [f64; 2],
    depth: Option<Length>,
    diameter: Option<Length>,
    /// Width and length of a rectangular one.
    size: Option<[Length; 2]>,
    #[serde(default)]
    heading: f64,
}

impl StructureSettings {
    /// The structure that is entry `number` of the scene, from 0.
    pub(crate) fn resolve(&self, number: usize, ground: &Ground, palette: Palette) -> Result<Structure, Fault> {
        let depth = self.depth.map_or(Structure::DEPTH, f64::from);
        let size = self
            .size
            .or(self.diameter.map(|diameter| [diameter; 2]))
            .map_or([Structure::DIAMETER; 2], |size| size.map(f64::from));
        coordinates("position", &self.position)?;
        within("depth", depth, 0.05..=200.0, "metres")?;
        within("heading", self.heading, -360.0..=360.0, "degrees")?;
        size.iter().try_for_each(|&side| {
            within(if self.size.is_some() { "size" } else { "diameter" }, side, 0.05..=50.0, "metres")
        })?;
        let lid = ground.below(self.position.into(), 0.0);
        Ok(Structure {
            name: self.name.clone().unwrap_or_else(|| format!("Manhole {}", number + 1)),
            utility: self.utility,
            color: palette.color(self.utility),
            lid,
            floor: lid.z - depth,
            size: size.into(),
            round: self.size.is_none(),
            heading: self.heading,
            assumed: false,
        })
    }
}
