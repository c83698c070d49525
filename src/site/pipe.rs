//! A pipe, and the `[[pipe]]` table that describes one.

use super::{Ground, Utility};
use crate::picture::Color;
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use glam::{DVec2, DVec3};

#[derive(Clone, Debug)]
pub(crate) struct Pipe {
    pub name: String,
    pub utility: Utility,
    pub color: Color,
    pub diameter: f64,
    /// The centreline: two points or more, no two neighbours alike.
    pub path: Vec<DVec3>,
}

impl Pipe {
    pub(crate) fn segments(&self) -> impl Iterator<Item = (DVec3, DVec3)> + '_ {
        self.path.windows(2).map(|ends| (ends[0], ends[1]))
    }

    /// Its length seen from above.
    pub(crate) fn plan_length(&self) -> f64 {
        self.segments().map(|(a, b)| (b - a).truncate().length()).sum()
    }
}

#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PipeSettings {
    name: Option<String>,
    #[serde(default)]
    utility: Utility,
    color: Option<Color>,
    diameter: Option<f64>,
    /// From the ground to the top of the pipe, for points without z.
    cover: Option<f64>,
    path: Vec<Vec<f64>>,
}

impl PipeSettings {
    /// The pipe that is entry `number` of the scene, from 0.
    pub(crate) fn resolve(&self, number: usize, ground: &Ground) -> Result<Pipe, Fault> {
        let (diameter, cover) = (self.diameter.unwrap_or(0.2), self.cover.unwrap_or(0.8));
        within("diameter", diameter, 0.001..=20.0, "metres")?;
        within("cover", cover, 0.0..=200.0, "metres")?;
        let mut path = Vec::new();
        for (index, point) in self.path.iter().enumerate() {
            let key = format!("path.{index}");
            coordinates(&key, point)?;
            path.push(match point[..] {
                [x, y] => ground.below(DVec2::new(x, y), cover + diameter / 2.0),
                [x, y, z] => DVec3::new(x, y, z),
                _ => return Err(Fault::new(&key, "write a point as [x, y] or [x, y, z]")),
            });
        }
        path.dedup_by(|a, b| a.distance(*b) < 1e-4);
        if path.len() < 2 {
            return Err(Fault::new("path", "a pipe needs two different points or more"));
        }
        let name = self.name.clone().unwrap_or_else(|| format!("Pipe {}", number + 1));
        Ok(Pipe { name, utility: self.utility, color: self.color.unwrap_or(self.utility.apwa()), diameter, path })
    }
}
