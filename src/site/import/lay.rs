//! Laying a survey's pipes and structures under the site's ground, with defaults for what it lacks.

use super::survey::{Node, Run};
use super::{Survey, Tally};
use crate::site::pipe::Level;
use crate::site::{Ground, Palette, Pipe, Profile, Shape, Site, Structure};
use glam::{DVec2, DVec3};

/// Sizes outside this, in metres, suggest the wrong unit.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.008..=6.0;

impl Survey<'_> {
    /// Adds to a site whose z = 0 is at the level `datum`, and gives the warnings.
    pub(crate) fn lay(mut self, site: &mut Site, datum: f64, palette: Palette) -> Vec<String> {
        let (mut tally, first) = (std::mem::take(&mut self.tally), site.pipes.len());
        for run in std::mem::take(&mut self.runs) {
            site.pipes.extend(self.pipes(run, &site.ground, datum, palette, &mut tally));
        }
        site.structures.extend(self.nodes.iter().map(|node| structure(node, &site.ground, datum, palette, &mut tally)));
        if site.pipes.len() == first && self.nodes.is_empty() && self.surface.is_empty() && self.spots.is_empty() {
            self.warnings.push("no pipe, structure or ground was taken from it".into());
        }
        let named = |warning: String| format!("{}: {warning}", self.settings.file.display());
        self.warnings.into_iter().chain(tally.lines()).map(named).collect()
    }

    fn pipes(&self, run: Run, ground: &Ground, datum: f64, palette: Palette, tally: &mut Tally) -> Vec<Pipe> {
        let diameter = self.settings.diameter.map_or(Pipe::DIAMETER, f64::from);
        let profile = run.profile.unwrap_or(Profile { shape: Shape::Round, width: diameter, height: diameter });
        let usual_cover = self.settings.cover.map_or(Pipe::COVER, f64::from);
        let (cover, mut pipes) = (run.cover.unwrap_or(usual_cover), Vec::<Pipe>::new());
        let levelled = fill_levels(&run.pieces.concat());
        let (mut levels, mut assumed_depth) = (levelled.iter(), false);
        for piece in &run.pieces {
            let mut follows_ground = run.level == Level::Cover;
            let centre = |point: &DVec3| {
                let known = point.z.is_finite();
                assumed_depth |= run.cover.is_none() && (!known || run.level == Level::Ground);
                follows_ground |= !known;
                let (level, value) = match run.level {
                    _ if !known => (Level::Cover, cover),
                    Level::Cover => (Level::Cover, point.z),
                    level => (level, point.z - datum),
                };
                level.centre(point.truncate(), value, profile.height, cover, ground)
            };
            let mut path: Vec<DVec3> = levels.by_ref().take(piece.len()).map(centre).collect();
            path.dedup_by(|a, b| a.distance(*b) < 1e-4);
            if let ([point], true) = (&path[..], piece.len() > 1 && run.pieces.len() == 1) {
                tally.count("pipes have no length in plan, and are drawn as short risers", &run.place);
                path = vec![*point, *point + DVec3::Z * profile.height.min(cover).max(0.01)];
            }
            if path.len() < 2 {
                continue;
            }
            pipes.push(Pipe {
                name: run.name.clone(),
                utility: run.utility,
                color: palette.color(run.utility),
                profile,
                path: if follows_ground { ground.draped(&path) } else { path },
                material: run.material.clone(),
                owner: run.owner.clone(),
                accuracy: run.accuracy,
                assumed_size: run.profile.is_none(),
                assumed_depth,
                continues: !pipes.is_empty(),
            });
        }
        let Some(pipe) = pipes.last() else {
            tally.count("lines were skipped: they have fewer than two points", &format!("{}, {}", run.name, run.place));
            return pipes;
        };
        let depths = || {
            pipes.iter().flat_map(|pipe| [pipe.path[0], pipe.path[pipe.path.len() - 1]]).map(|end| ground.depth(end))
        };
        let remarks = [
            (
                pipe.assumed_size,
                format!("pipes have no diameter, and are drawn as assumed at {:.0} mm", diameter * 1000.0),
            ),
            (
                assumed_depth,
                format!(
                    "pipes have no depth at one or both ends, and are drawn as assumed under {usual_cover:.2} m of cover"
                ),
            ),
            (
                !PLAUSIBLE.contains(&pipe.diameter()),
                "pipes have an implausible size, under 8 mm or over 6 m, and are kept; check `diameter_unit`".into(),
            ),
            (
                depths().all(|depth| depth < 0.0),
                "pipes lie above the ground; check `level`, `height_unit` and the ground".into(),
            ),
            (
                depths().any(|depth| depth > 60.0),
                "pipes lie over 60 m deep; check `level`, `height_unit` and the ground".into(),
            ),
        ];
        remarks.into_iter().filter(|remark| remark.0).for_each(|remark| tally.count(remark.1, &run.place));
        pipes
    }
}

/// Heights between two known ones, by the distance along the line.
fn fill_levels(points: &[DVec3]) -> Vec<DVec3> {
    let mut points = points.to_vec();
    let known: Vec<usize> = (0..points.len()).filter(|&index| points[index].z.is_finite()).collect();
    for ends in known.windows(2) {
        let gap = &mut points[ends[0]..=ends[1]];
        let steps: Vec<f64> = gap.windows(2).map(|pair| (pair[1] - pair[0]).truncate().length()).collect();
        let grade = (gap[steps.len()].z - gap[0].z) / steps.iter().sum::<f64>().max(1e-9);
        (1..steps.len()).for_each(|index| gap[index].z = gap[index - 1].z + grade * steps[index - 1]);
    }
    points
}

fn structure(node: &Node, ground: &Ground, datum: f64, palette: Palette, tally: &mut Tally) -> Structure {
    let surface = ground.below(node.at, 0.0);
    let lid = node.lid.map_or(surface.z, |lid| lid - datum);
    let floor = node.floor.map(|floor| floor - datum).or(node.depth.map(|depth| lid - depth));
    let floor = floor.filter(|floor| (0.05..200.0).contains(&(surface.z - floor)));
    let size = node.size.filter(|size| size.min_element() >= 0.05 && size.max_element() <= 50.0);
    let remarks = [
        (floor.is_none(), "structures have no depth, and are drawn as assumed at 1.5 m"),
        (size.is_none(), "structures have no plausible size, and are drawn 1 m wide"),
    ];
    remarks.into_iter().filter(|remark| remark.0 && !node.joint).for_each(|remark| tally.count(remark.1, &node.place));
    Structure {
        name: node.name.clone(),
        utility: node.utility,
        color: palette.color(node.utility),
        lid: surface,
        floor: if node.joint { surface.z } else { floor.unwrap_or(surface.z - Structure::DEPTH) },
        size: size.unwrap_or(DVec2::splat(Structure::DIAMETER)),
        round: node.round,
        heading: 0.0,
        assumed: floor.is_none(),
    }
}
