//! Laying a survey's pipes and structures under the site's ground, with defaults for what it lacks.

use super::Survey;
use super::depth::{self, Bed, Doubt};
use super::reading::{Node, Run};
use super::tally::Tally;
use crate::site::{Dig, Model, Palette, Part, Pipe, Source, Structure};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// Sizes outside this, in metres, suggest the wrong unit.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.008..=6.0;
/// Metres of cover that few pipes have.
const UNUSUALLY_DEEP: f64 = 6.0;

/// What a survey adds to the site.
pub(crate) struct Laid {
    pub pipes: Vec<Pipe>,
    pub structures: Vec<Structure>,
    pub digs: Vec<Dig>,
    pub scan: Option<Model>,
    pub warnings: Vec<String>,
}

struct Laying<'a> {
    bed: Bed<'a>,
    palette: Palette<'a>,
    file: Arc<str>,
    usual_cover: f64,
    tally: Tally,
}

impl Survey<'_> {
    pub(crate) fn lay(mut self, bed: Bed, palette: Palette) -> Laid {
        let file: Arc<str> = self.settings.file.display().to_string().into();
        let usual_cover = self.settings.cover.map_or(Pipe::COVER, f64::from);
        let mut laying = Laying { bed, palette, file, usual_cover, tally: self.tally };
        let pipes: Vec<Pipe> = self.runs.iter().flat_map(|run| laying.pipes(run)).collect();
        let structures: Vec<Structure> = self.nodes.iter().map(|node| laying.structure(node)).collect();
        let has_ground = self.grid.is_some() || !self.surface.is_empty() || !self.spots.is_empty();
        if pipes.is_empty() && structures.is_empty() && !has_ground && self.scan.is_empty() {
            self.warnings.push("no pipe, structure or ground was taken from it".into());
        }
        self.scan.iter_mut().flatten().for_each(|vertex| vertex.position.z -= bed.datum);
        let scan = Some(Part { triangles: self.scan, texture: None }).filter(|part| !part.triangles.is_empty());
        let named = |warning: String| format!("{}: {warning}", laying.file);
        Laid {
            pipes,
            structures,
            digs: self.digs,
            scan: scan.map(|part| Model { utility: None, parts: Arc::new(vec![part]) }),
            warnings: self.warnings.into_iter().chain(laying.tally.lines()).map(named).collect(),
        }
    }
}

impl Doubt {
    /// What `check --list` says is assumed.
    fn assumption(self) -> &'static str {
        match self {
            Self::GuessedGround => "its depth, since the ground's level is not known",
            Self::Missing => "its depth, of which there is no record",
            Self::Disagreement => "its depth, since its level and its depth disagree",
            Self::AboveGround => "its depth, since its level is above the ground",
            Self::Absurd => "its depth, since its record cannot be true",
        }
    }
}

impl Laying<'_> {
    /// One pipe for each piece of a run.
    fn pipes(&mut self, run: &Run) -> Vec<Pipe> {
        let (ground, height) = (self.bed.ground, run.profile.height);
        let depths = depth::resolve(run, self.bed, self.usual_cover);
        let mut centres = run
            .stations
            .iter()
            .zip(&depths.covers)
            .map(|(station, cover)| ground.below(station.at, cover + height / 2.0));
        let assumed = [run.assumed_size.then_some("its size"), depths.doubt.map(Doubt::assumption)];
        let assumptions: Vec<&str> = assumed.into_iter().flatten().chain(run.guesses.iter().copied()).collect();
        let mut pipes = Vec::new();
        for &count in &run.pieces {
            let mut path: Vec<DVec3> = centres.by_ref().take(count).collect();
            path.dedup_by(|a, b| a.distance(*b) < 1e-4);
            if let ([point], true) = (&path[..], count > 1 && run.pieces.len() == 1) {
                self.tally.count("pipes have no length in plan, and are drawn as short risers", &run.place);
                path = vec![*point, *point + DVec3::Z * height.min(depths.covers[0]).max(0.01)];
            }
            if path.len() < 2 {
                continue;
            }
            pipes.push(Pipe {
                name: run.name.clone(),
                utility: run.utility,
                color: run.color.unwrap_or(self.palette.color(run.utility)),
                profile: run.profile,
                path: if depths.follows_ground { ground.draped(&path) } else { path },
                material: run.material.clone(),
                owner: run.owner.clone(),
                accuracy: run.accuracy,
                shift: run.shift,
                scatter: run.scatter,
                assumed_size: run.assumed_size,
                assumed_depth: depths.doubt.is_some(),
                source: Arc::new(Source {
                    file: self.file.clone(),
                    place: run.place.clone(),
                    assumptions: assumptions.clone(),
                }),
                continues: run.continues || !pipes.is_empty(),
            });
        }
        match pipes.first() {
            Some(pipe) => self.remark(run, pipe, &depths),
            None => self
                .tally
                .count("lines were skipped: they have fewer than two points", &format!("{}, {}", run.name, run.place)),
        }
        pipes
    }

    fn remark(&mut self, run: &Run, pipe: &Pipe, depths: &depth::Depths) {
        const CHECK: &str = "check `level`, `height_unit` and the ground";
        let (tally, named) = (&mut self.tally, || format!("`{}`, {}", run.name, run.place));
        if run.assumed_size {
            let millimetres = pipe.diameter() * 1000.0;
            tally
                .count(&format!("pipes have no diameter, and are drawn as assumed at {millimetres:.0} mm"), &run.place);
        }
        if !PLAUSIBLE.contains(&pipe.diameter()) {
            let what = "pipes have an implausible size, under 8 mm or over 6 m, and are kept; check `diameter_unit`";
            tally.count(what, &run.place);
        }
        let what = match depths.doubt {
            Some(Doubt::Missing) if run.assumed_depth => {
                return tally.count("pipes had an assumed depth when they were exported, and still have", &run.place);
            }
            Some(Doubt::Missing) => {
                let cover = self.usual_cover;
                let what = format!(
                    "pipes have no depth at one or both ends, and are drawn as assumed under {cover:.2} m of cover"
                );
                return tally.count(&what, &run.place);
            }
            Some(Doubt::Disagreement) => {
                "have a level and a depth that disagree, and are drawn as assumed at the shallower"
            }
            Some(Doubt::AboveGround) => "lie above the ground by their level, and are drawn as assumed just under it",
            Some(Doubt::Absurd) => {
                "have a level or depth that gives an absurd cover or grade, and are drawn as assumed without it"
            }
            None if depths.covers.iter().all(|&cover| cover < -run.profile.height / 2.0) => "lie above the ground",
            None if depths.covers.iter().any(|&cover| cover > UNUSUALLY_DEEP) => "lie over 6 m deep, which is rare",
            _ => return,
        };
        tally.name(&format!("pipes {what}; {CHECK}"), &named());
    }

    fn structure(&mut self, node: &Node) -> Structure {
        let (surface, datum) = (self.bed.ground.below(node.at, 0.0), self.bed.datum);
        let lid = node.lid.map_or(surface.z, |lid| lid - datum);
        let floor = node.floor.map(|floor| floor - datum).or(node.depth.map(|depth| lid - depth));
        let floor = floor.filter(|floor| (0.05..200.0).contains(&(surface.z - floor)));
        let size = node.size.filter(|size| size.min_element() >= 0.05 && size.max_element() <= 50.0);
        if floor.is_none() && !node.joint {
            self.tally.count("structures have no depth, and are drawn as assumed at 1.5 m", &node.place);
        }
        if size.is_none() && !node.joint {
            self.tally.count("structures have no plausible size, and are drawn 1 m wide", &node.place);
        }
        Structure {
            name: node.name.clone(),
            utility: node.utility,
            color: self.palette.color(node.utility),
            lid: surface,
            floor: if node.joint { surface.z } else { floor.unwrap_or(surface.z - Structure::DEPTH) },
            size: size.unwrap_or(DVec2::splat(Structure::DIAMETER)),
            round: node.round,
            heading: node.heading,
            assumed: floor.is_none() || node.assumed_depth,
        }
    }
}
