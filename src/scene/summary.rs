//! What a scene holds.

use super::Scene;
use crate::site::{Conflict, Pipe};

/// What `groundglass check` reports.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many pipes there are.
    pub pipes: usize,
    /// How many manholes, chambers and models.
    pub structures: usize,
    /// The pipes' length seen from above.
    pub length_m: f64,
    /// The smallest and the largest diameter, if there is a pipe.
    pub diameter_mm: Option<[f64; 2]>,
    /// How many rows the imported lists of points have.
    pub points: usize,
    /// The site's coordinate system, or `local`.
    pub crs: String,
    /// Where the scene's (0, 0, 0) is in that system, with its level in metres.
    pub origin: [f64; 3],
    /// The pipes that planned digs hit or come near.
    pub conflicts: Vec<Conflict>,
    /// What is probably a mistake.
    pub warnings: Vec<String>,
}

pub(super) fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl Scene {
    /// Counts what the scene holds and looks for mistakes. It needs no camera and no footage.
    pub fn summary(&self) -> Summary {
        let pipes = &self.site.pipes;
        let diameters = pipes.iter().map(|pipe| [rounded(1000.0 * pipe.diameter()); 2]);
        Summary {
            pipes: pipes.iter().filter(|pipe| !pipe.continues).count(),
            structures: self.site.structures.len() + self.site.models.len(),
            length_m: rounded(pipes.iter().map(Pipe::plan_length).sum()),
            diameter_mm: diameters.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            points: self.records.iter().flat_map(|import| &import.parts).map(|records| records.points).sum(),
            crs: self.frame.crs.name().into(),
            origin: self.frame.origin.extend(rounded(self.frame.datum)).into(),
            conflicts: self.site.conflicts(),
            warnings: self.warnings(),
        }
    }
}
