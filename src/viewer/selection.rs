//! Picking a thing in the picture or the plan, and moving or deleting one that the scene itself holds.

use super::canvas::{RED, YELLOW};
use super::document::{Edit, list};
use super::map::{Map, Side};
use super::tool::Grip;
use super::window::Viewer;
use crate::cutaway::Kind;
use crate::geo::polygon_distance;
use crate::scene::Scene;
use eframe::egui::{Color32, Painter, Pos2, Stroke};
use glam::{DVec2, DVec3};

/// Points within which the pointer is on a thing.
pub(super) const REACH: f32 = 10.0;
/// Pixels, of the footage or of the window if those are smaller, between the places along a pipe that are tried.
const SPACING: f64 = 2.0;

/// Each by its index in the site, or for the last two in the scene's list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Thing {
    /// With the point of its centreline that was picked.
    Pipe(usize, DVec3),
    Structure(usize),
    Dig(usize),
    Section(usize),
    Occluder(usize),
}

impl Thing {
    /// Its entry in the scene file, unless it came from records.
    pub fn entry(self, scene: &Scene) -> Option<String> {
        let settings = &scene.settings;
        let (key, index, count) = match self {
            Self::Pipe(index, _) => ("pipe", index, settings.pipe.len()),
            Self::Structure(index) => ("structure", index, settings.structure.len()),
            Self::Dig(index) => ("cutaway.dig", index, settings.cutaway.dig.len()),
            Self::Section(index) => ("cutaway.section", index, settings.cutaway.section.len()),
            Self::Occluder(index) => ("occluder", index, settings.occluder.len()),
        };
        (index < count).then(|| format!("{key}.{index}"))
    }

    /// The key and the numbers of each of its corners there.
    fn corners(self, scene: &Scene) -> Vec<(String, Vec<f64>)> {
        let Some(entry) = self.entry(scene) else { return Vec::new() };
        let single = ["position", "from", "to"].map(|key| format!("{entry}.{key}"));
        let listed = ["path", "polygon", "line"].into_iter().flat_map(|key| {
            let keys = (0..).map(|index: usize| format!("{entry}.{key}.{index}"));
            keys.map_while(|key| Some((key.clone(), scene.file.numbers(&key)?))).collect::<Vec<_>>()
        });
        single.into_iter().filter_map(|key| Some((key.clone(), scene.file.numbers(&key)?))).chain(listed).collect()
    }
}

fn pipe_at(scene: &Scene, map: Map, at: Pos2) -> Option<Thing> {
    let is_shown = |pipe: &crate::site::Pipe| !scene.settings.look.hide.contains(&pipe.utility);
    let (index, point, gap) = match map.side {
        Side::Plan(chart) => scene
            .site
            .nearest_pipe(chart.ground(at), is_shown)
            .map(|(index, point, gap)| (index, point, gap * chart.zoom))?,
        Side::Picture(fitted, camera) => {
            let (eye, range) = (camera.pose().position, scene.settings.cutaway.range(camera, map.ground));
            let near =
                scene.site.pipes.iter().enumerate().filter(|(_, pipe)| is_shown(pipe) && pipe.distance(eye) < range);
            let spacing = SPACING / f64::from(fitted.zoom).max(1.0);
            let gaps = near.flat_map(|(index, pipe)| {
                crate::cutaway::sampled(camera, &pipe.path, spacing).into_iter().flatten().map(move |(point, pixel)| {
                    let pixels =
                        pixel.distance(fitted.pixel_now(at)) - pipe.diameter() / 2.0 / camera.pixel_span(point);
                    (index, point, pixels * f64::from(fitted.zoom))
                })
            });
            gaps.min_by(|a, b| a.2.total_cmp(&b.2))?
        }
    };
    (gap < f64::from(REACH)).then_some(Thing::Pipe(index, point))
}

impl Viewer {
    /// The pointer in the terms of a thing's corners: the scene's pixels for an occluder, and else the ground.
    fn own_place(&self, thing: Thing, map: Map, at: Pos2) -> Option<DVec2> {
        match (thing, map.side) {
            (Thing::Occluder(_), Side::Picture(fitted, _)) => Some(self.framing().inverse().apply(fitted.pixel(at))),
            (Thing::Occluder(_), Side::Plan(_)) => None,
            _ => map.ground_at(at),
        }
    }

    /// Where a thing's corners are in the window.
    fn handles(&self, thing: Thing, map: Map) -> Vec<Option<Pos2>> {
        let place = |(_, numbers): (String, Vec<f64>)| match (thing, map.side) {
            (Thing::Occluder(_), Side::Picture(fitted, _)) => {
                Some(fitted.place(self.framing().apply(DVec2::from_slice(&numbers))))
            }
            (Thing::Occluder(_), Side::Plan(_)) => None,
            _ => map.place_on_ground(DVec2::from_slice(&numbers)),
        };
        thing.corners(&self.document.scene()).into_iter().map(place).collect()
    }

    fn is_within(&self, thing: Thing, map: Map, at: Pos2) -> bool {
        let outline: Vec<DVec2> =
            self.handles(thing, map).into_iter().flatten().map(|own| super::canvas::pair(own.to_vec2())).collect();
        polygon_distance(super::canvas::pair(at.to_vec2()), &outline) < f64::from(REACH)
    }

    pub(super) fn pick(&self, map: Map, at: Pos2) -> Option<Thing> {
        let scene = self.document.scene();
        let (site, settings) = (&scene.site, &scene.settings);
        let is_lid = |own: &crate::site::Structure| {
            own.has_chamber() && map.place(own.lid).is_some_and(|lid| lid.distance(at) < REACH)
        };
        let dig = || {
            map.ground_at(at).and_then(|at| site.digs.iter().position(|dig| polygon_distance(at, &dig.polygon) == 0.0))
        };
        let sections =
            (0..settings.cutaway.section.len()).filter(|_| settings.cutaway.kind == Kind::Section).map(Thing::Section);
        let mut others = sections.chain((0..settings.occluder.len()).map(Thing::Occluder));
        site.structures
            .iter()
            .position(is_lid)
            .map(Thing::Structure)
            .or_else(|| pipe_at(&scene, map, at))
            .or_else(|| dig().map(Thing::Dig))
            .or_else(|| others.find(|&thing| self.is_within(thing, map, at)))
    }

    /// Only what is selected is gripped, so that panning moves no pipe by accident.
    pub(super) fn grip_selected(&self, map: Map, at: Pos2) -> Option<Grip> {
        let (thing, scene) = (self.selected?, self.document.scene());
        let mut corners = thing.corners(&scene);
        match self
            .handles(thing, map)
            .iter()
            .position(|handle| handle.is_some_and(|handle| handle.distance(at) < REACH))
        {
            Some(index) => corners = vec![corners.swap_remove(index)],
            None => {
                let is_picked = self.pick(map, at).is_some_and(|own| own.entry(&scene) == thing.entry(&scene));
                let is_inside = !matches!(thing, Thing::Pipe(..)) && self.is_within(thing, map, at);
                corners.retain(|_| is_picked || is_inside);
            }
        }
        Some(Grip::Corners { from: self.own_place(thing, map, at).filter(|_| !corners.is_empty())?, corners })
    }

    pub(super) fn move_corners(&mut self, corners: &[(String, Vec<f64>)], from: DVec2, map: Map, at: Pos2) {
        let Some(to) = self.selected.and_then(|thing| self.own_place(thing, map, at)) else { return };
        let moved = |(key, numbers): &(String, Vec<f64>)| {
            let place = DVec2::from_slice(numbers) + to - from;
            Edit::Put(key.clone(), list(&[&place.to_array()[..], &numbers[2..]].concat()))
        };
        self.edit(corners.iter().map(moved).collect());
    }

    pub(super) fn delete_selected(&mut self) {
        let (Some(thing), scene) = (self.selected, self.document.scene()) else { return };
        let Some(entry) = thing.entry(&scene) else {
            return self.say("That is from the records, which are never changed here".into());
        };
        let cutaway = &scene.settings.cutaway;
        let ends_digs = matches!(thing, Thing::Dig(_)) && cutaway.dig.len() == 1 && cutaway.kind == Kind::Dig;
        let mut edits = vec![Edit::Remove(entry)];
        edits.extend(ends_digs.then(|| Edit::Put("cutaway.kind".into(), "tunnel".into())));
        if self.edit(edits) {
            self.selected = None;
        }
    }

    /// Marks what is selected, and what the digs come too close to.
    pub(super) fn draw_selection(&self, painter: &Painter, map: Map) {
        let (site, outline) = (&self.document.scene().site, Stroke::new(2.0, YELLOW));
        if matches!(self.selected, Some(Thing::Dig(_))) || matches!(map.side, Side::Plan(_)) {
            for stretch in self.conflicts.iter().flat_map(|conflict| &conflict.stretches) {
                map.line(painter, stretch, Stroke::new(9.0, RED.gamma_multiply(0.75)));
            }
        }
        let Some(thing) = self.selected else { return };
        let handles: Vec<Pos2> = self.handles(thing, map).into_iter().flatten().collect();
        match thing {
            Thing::Pipe(index, point) => {
                map.line_on_ground(painter, site.pipes[index].path.iter().map(|point| point.truncate()), outline);
                map.line(painter, &[point, map.ground.below(point.truncate(), 0.0)], outline);
                map.place(point).map(|at| painter.circle(at, 4.0, YELLOW, Stroke::new(1.0, Color32::BLACK)));
            }
            Thing::Structure(index) => {
                map.place(site.structures[index].lid).map(|at| painter.circle_stroke(at, REACH, outline));
            }
            Thing::Dig(index) => {
                let polygon = &site.digs[index].polygon;
                map.line_on_ground(painter, polygon.iter().chain(polygon.first()).copied(), outline);
            }
            Thing::Section(_) | Thing::Occluder(_) => {
                painter.add(eframe::egui::Shape::closed_line(handles.clone(), outline));
            }
        }
        for handle in handles {
            painter.circle(handle, 5.0, Color32::WHITE, Stroke::new(1.5, Color32::BLACK));
        }
    }
}
