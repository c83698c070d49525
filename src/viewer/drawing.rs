//! The tools that work on the ground, in the picture and in the plan alike: pipes, digs and measuring.

use super::canvas::{SKY, YELLOW, color_of, note};
use super::document::{Edit, list, number, table};
use super::map::Map;
use super::selection::Thing;
use super::tool::{Drawn, Tool};
use super::window::Viewer;
use crate::scene::Scene;
use eframe::egui::{Align2, Color32, Painter, Response, Stroke, vec2};
use glam::DVec2;

/// Points within which a click repeats the one before, as the second of a double click does.
const SAME: f32 = 3.0;
/// Metres that a dig starts with.
const DIG_DEPTH: f64 = 1.2;

/// What the measure says: the length so far, and the way from its end to the nearest pipe, be that hidden or not.
pub(super) fn measured(scene: &Scene, places: &[DVec2]) -> Vec<String> {
    let (site, units) = (&scene.site, scene.settings.annotate.units);
    let length: f64 = places.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
    let nearest = places.last().and_then(|&at| site.nearest_pipe(at, |_| true)).map(|(index, point, gap)| {
        let pipe = &site.pipes[index];
        let (cover, assumed) =
            (units.length(pipe.cover_at(point, &site.ground)), if pipe.assumed_depth { " (assumed)" } else { "" });
        format!("{} to the side of {}, cover {cover}{assumed}", units.length(gap), pipe.name)
    });
    (length > 0.0).then(|| format!("{} on the ground", units.length(length))).into_iter().chain(nearest).collect()
}

impl Viewer {
    /// `pointer` is on the ground, in whichever view it is.
    pub(super) fn draw_on_ground(&mut self, response: &Response, painter: &Painter, map: Map, pointer: Option<DVec2>) {
        let scene = self.document.scene();
        let Tool::Draw(drawn, places) = &mut self.tool else { return };
        let at = response.interact_pointer_pos();
        let last = places.last().and_then(|&last| map.place_on_ground(last));
        let repeats = at.zip(last).is_some_and(|(at, last)| at.distance(last) < SAME);
        places.extend(at.filter(|_| response.clicked() && !repeats).and_then(|at| map.ground_at(at)));

        let line: Vec<DVec2> = places.iter().copied().chain(pointer).collect();
        let closing = line.first().copied().filter(|_| *drawn == Drawn::Dig);
        map.line_on_ground(painter, line.iter().copied().chain(closing), Stroke::new(2.0, YELLOW));
        for at in places.iter().filter_map(|&at| map.place_on_ground(at)) {
            painter.circle_filled(at, 3.5, YELLOW);
        }
        if let (Drawn::Measure, Some(&end)) = (*drawn, line.last()) {
            if let Some((index, point, _)) = scene.site.nearest_pipe(end, |_| true) {
                map.line_on_ground(painter, [end, point.truncate()], Stroke::new(2.0, SKY));
                map.line(
                    painter,
                    &[map.ground.below(point.truncate(), 0.0), point],
                    Stroke::new(2.0, color_of(scene.site.pipes[index].color)),
                );
            }
            if let Some(at) =
                map.place_on_ground(end).filter(|_| response.hovered() && !measured(&scene, &line).is_empty())
            {
                note(
                    painter,
                    at + vec2(0.0, 28.0),
                    Align2::CENTER_TOP,
                    measured(&scene, &line).join("\n"),
                    Color32::WHITE,
                );
            }
        }
        if (response.double_clicked() && repeats) || response.secondary_clicked() {
            self.finish();
        }
    }

    /// Adds what has been drawn on the ground to the scene, and selects it. Too few points are kept, with a hint.
    pub(super) fn keep_drawn(&mut self, drawn: Drawn, places: &[DVec2]) {
        let (scene, points) = (self.document.scene(), places.iter().map(|place| list(&place.to_array())).collect());
        let (edit, thing) = match drawn {
            Drawn::Measure => return self.choose(Tool::Draw(Drawn::Measure, Vec::new())),
            Drawn::Pipe { .. } if places.len() < 2 => {
                return self.say("Click two places or more above the pipe".into());
            }
            Drawn::Dig if places.len() < 3 => return self.say("Click three corners or more round the dig".into()),
            Drawn::Pipe { utility, diameter, cover } => {
                let keys = [
                    ("utility", utility.key().into()),
                    ("diameter", number(diameter)),
                    ("cover", number(cover)),
                    ("path", points),
                ];
                (
                    Edit::Append("pipe", table(keys)),
                    Thing::Pipe(scene.settings.pipe.len(), scene.site.ground.below(places[0], cover)),
                )
            }
            Drawn::Dig => {
                let keys = [("polygon", points), ("depth", number(DIG_DEPTH))];
                (Edit::Append("cutaway.dig", table(keys)), Thing::Dig(scene.settings.cutaway.dig.len()))
            }
        };
        let is_kept = self.edit(vec![edit]);
        self.choose(Tool::default());
        self.selected = is_kept.then_some(thing);
        self.grid &= !is_kept;
    }
}
