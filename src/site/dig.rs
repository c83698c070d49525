//! A planned dig, and the pipes that it hits or comes near.

use super::{Pipe, Site};
use crate::geo::{Length, Units, bounds, polygon_distance, segment_distance, sides};
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use glam::{DVec2, DVec3};

/// A hole with upright walls, whose floor follows the ground.
#[derive(Clone, Debug)]
pub(crate) struct Dig {
    pub name: String,
    pub polygon: Vec<DVec2>,
    pub depth: f64,
    pub clearance: f64,
}

#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DigSettings {
    pub(super) name: Option<String>,
    pub(super) polygon: Vec<[f64; 2]>,
    pub(super) depth: Length,
    pub(super) clearance: Option<Length>,
}

/// A pipe that a dig hits, or passes within its clearance.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The dig's name.
    pub dig: String,
    /// The pipe's name.
    pub pipe: String,
    /// From the pipe's outside to the dig; 0 if it is hit.
    pub distance_m: f64,
    /// Whether it counts only because its position is uncertain.
    pub by_tolerance: bool,
    /// Which pipe of the site it is, its nearest point, and the stretches of its centreline that are too close.
    #[serde(skip)]
    pub(crate) index: usize,
    #[serde(skip)]
    pub(crate) nearest: DVec3,
    #[serde(skip)]
    pub(crate) stretches: Vec<Vec<DVec3>>,
}

impl Conflict {
    /// What the dig does to the pipe, in words.
    pub(crate) fn verdict(&self, units: Units) -> String {
        match self.distance_m {
            0.0 => "hit".into(),
            metres if self.by_tolerance => {
                format!("{} away, but its place is too uncertain to be sure", units.length(metres))
            }
            metres => format!("only {} away", units.length(metres)),
        }
    }
}

impl DigSettings {
    pub(crate) fn resolve(&self, number: usize) -> Result<Dig, Fault> {
        let clearance = self.clearance.map_or(0.5, f64::from);
        coordinates("polygon", self.polygon.as_flattened())?;
        within("depth", self.depth, 0.05..=200.0, "metres")?;
        within("clearance", clearance, 0.0..=50.0, "metres")?;
        let mut polygon: Vec<DVec2> = self.polygon.iter().map(|&corner| corner.into()).collect();
        polygon.dedup();
        polygon.truncate(polygon.len() - usize::from(polygon.len() > 1 && polygon.first() == polygon.last()));
        let (low, high) = bounds(polygon.iter().copied());
        if polygon.len() > 500 || (polygon.len() > 2 && low.distance(high) > 2000.0) {
            return Err(Fault::new("polygon", "a dig may have 500 corners and be 2 km long; split it"));
        }
        let parts =
            |(a, b): (DVec2, DVec2), (c, d): (DVec2, DVec2)| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
        let crossed = sides(&polygon).any(|one| sides(&polygon).any(|other| parts(one, other) && parts(other, one)));
        if crossed || sides(&polygon).map(|(a, b)| (a - low).perp_dot(b - low)).sum::<f64>().abs() < 1e-3 {
            return Err(Fault::new(
                "polygon",
                "list three or more corners in order round the dig, so that no sides cross",
            ));
        }
        Ok(Dig {
            name: self.name.clone().unwrap_or_else(|| format!("Dig {}", number + 1)),
            polygon,
            depth: self.depth.0,
            clearance,
        })
    }
}

impl Site {
    /// For each dig the pipes that conflict with it, nearest first.
    pub(crate) fn conflicts(&self) -> Vec<Conflict> {
        self.digs.iter().flat_map(|dig| self.conflicts_of(dig)).collect()
    }

    pub(crate) fn conflicts_of(&self, dig: &Dig) -> Vec<Conflict> {
        let mut all: Vec<Conflict> = (0..self.pipes.len()).filter_map(|index| self.conflict(dig, index)).collect();
        all.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
        all
    }

    fn conflict(&self, dig: &Dig, index: usize) -> Option<Conflict> {
        const STEP: f64 = 0.02;
        let (pipe, (low, high)) = (&self.pipes[index], bounds(dig.polygon.iter().copied()));
        let middle = low.midpoint(high).extend(0.0);
        let mut close: Vec<(f64, DVec3)> = Vec::new();
        for (a, b) in pipe.segments() {
            let deepest = self.ground.depth(a).max(self.ground.depth(b)).clamp(0.0, 200.0);
            let doubt = pipe.doubt(deepest, DVec2::ZERO).x;
            let reach = low.distance(high) / 2.0 + dig.clearance + pipe.diameter() + doubt;
            if segment_distance(middle, a.with_z(0.0), b.with_z(0.0)) > reach {
                continue;
            }
            let (along, run) =
                (crate::geo::nearest_fraction(middle, a.with_z(0.0), b.with_z(0.0)), (b - a).truncate().length());
            let [from, to] = [-1.0, 1.0].map(|side| a.lerp(b, (along + side * reach / run).clamp(0.0, 1.0)));
            let steps = (from.distance(to) / STEP).ceil().clamp(1.0, 200_000.0);
            let points = (0..=steps as usize).map(|step| from.lerp(to, step as f64 / steps));
            close.extend(points.filter_map(|point| Some((self.gap(dig, pipe, point)?, point))));
        }
        let distance = close.iter().map(|(gap, _)| *gap).reduce(f64::min)?;
        let nearest: Vec<DVec3> =
            close.iter().filter(|(gap, _)| *gap < distance + 1e-3).map(|(_, point)| *point).collect();
        let stretch =
            |run: &[(f64, DVec3)]| run.iter().step_by(10).chain(run.last()).map(|(_, point)| *point).collect();
        Some(Conflict {
            dig: dig.name.clone(),
            pipe: pipe.name.clone(),
            distance_m: (distance * 1000.0).round() / 1000.0,
            by_tolerance: distance > dig.clearance,
            index,
            nearest: nearest[nearest.len() / 2],
            stretches: close.chunk_by(|a, b| a.1.distance(b.1) < 2.0 * STEP).map(stretch).collect(),
        })
    }

    /// From the pipe's outside at a point to the dig, if it may be within the clearance.
    fn gap(&self, dig: &Dig, pipe: &Pipe, point: DVec3) -> Option<f64> {
        let depth = self.ground.depth(point);
        let away = DVec2::new(polygon_distance(point.truncate(), &dig.polygon), (depth - dig.depth).max(0.0));
        let half = pipe.profile.half();
        let gap = |away: DVec2| match pipe.profile.shape {
            super::Shape::Round | super::Shape::Egg => {
                (away.length() - (half * away.normalize_or_zero()).length()).max(0.0)
            }
            _ => (away - half).max(DVec2::ZERO).length(),
        };
        // A depth that has no bound, or was never recorded, could be any.
        let mut doubt = pipe.doubt(depth, DVec2::new(0.0, depth));
        if pipe.assumed_depth {
            doubt.y = depth;
        }
        (gap((away - doubt).max(DVec2::ZERO)) <= dig.clearance).then(|| gap(away))
    }
}
