//! What the mouse does in the picture and the plan: it hands each tool its clicks and drags.

use super::canvas::{Fitted, SKY, YELLOW};
use super::document::{Edit, list, table};
use super::map::{Map, Side};
use super::tool::{Grip, Tool};
use super::window::Viewer;
use crate::camera::Camera;
use crate::cutaway::Kind;
use crate::engine::Layer;
use crate::picture::Framing;
use crate::scene::Scene;
use eframe::egui::{Color32, Painter, PointerButton, Pos2, Response, Shape, Stroke, Vec2};
use glam::DVec2;

/// The section nearest to a pixel: one of its ends if that is close, else all of it.
fn grip(scene: &Scene, camera: &Camera, pixel: DVec2, close: f64) -> Option<Grip> {
    let (view, ground) = (scene.view(camera), &scene.site.ground);
    let tops = view.walls.iter().enumerate().flat_map(|(number, wall)| {
        (0..=40).map(move |step| (number, step, wall.from.lerp(wall.to, f64::from(step) / 40.0)))
    });
    let seen = tops.filter_map(|(number, step, at)| Some((camera.project(ground.below(at, 0.0))?, number, step, at)));
    let (top, number, step, from) = seen.min_by(|a, b| a.0.distance(pixel).total_cmp(&b.0.distance(pixel)))?;
    let follows = match step {
        0..=1 if top.distance(pixel) < close => [1.0, 0.0],
        39.. if top.distance(pixel) < close => [0.0, 1.0],
        _ => [1.0; 2],
    };
    // The top of the wall keeps its place against the pointer, wherever on the face that is.
    Some(Grip::Section {
        number,
        ends: [view.walls[number].from, view.walls[number].to],
        offset: top - pixel,
        from,
        follows,
    })
}

impl Viewer {
    pub(super) fn choose(&mut self, tool: Tool) {
        let layer = |tool: &Tool| match tool {
            Tool::Points(_) => Layer::Plate,
            Tool::Standing(_) => Layer::Standing,
            _ => Layer::Result,
        };
        if layer(&self.tool) != layer(&tool) {
            self.showing.layer = layer(&tool);
        }
        (self.tool, self.selected) = (tool, None);
    }

    /// How far a view is dragged: by the middle button, or by one that the tool has no use for.
    pub(super) fn pan_asked(&self, response: &Response) -> Vec2 {
        let is_free = !self.tool.is_dragging() && !response.drag_started();
        let is_other = response.dragged_by(PointerButton::Secondary) && !matches!(self.tool, Tool::Standing(_));
        if is_free || is_other || response.dragged_by(PointerButton::Middle) {
            response.drag_delta()
        } else {
            Vec2::ZERO
        }
    }

    /// `pointer` is on the ground, in whichever view it is. The other view marks it.
    pub(super) fn use_tool(&mut self, response: &Response, painter: &Painter, map: Map, pointer: Option<DVec2>) {
        let is_placing = matches!(self.tool, Tool::Points(_));
        if let Some(at) = pointer.filter(|_| !response.hovered() && !is_placing).and_then(|at| map.place_on_ground(at))
        {
            painter.circle_stroke(at, 7.0, Stroke::new(4.0, Color32::BLACK));
            painter.circle_stroke(at, 7.0, Stroke::new(2.0, SKY));
        }
        match (&mut self.tool, map.side) {
            (Tool::Move(_), _) => self.select_or_drag(response, painter, map),
            (Tool::Draw(..), _) => self.draw_on_ground(response, painter, map, pointer),
            (Tool::Points(points), Side::Plan(chart)) => {
                points.in_plan(response, painter, chart, &self.document.scene())
            }
            (_, Side::Picture(fitted, _)) => self.draw_in_picture(response, painter, fitted),
            (_, Side::Plan(_)) => {}
        }
    }

    fn draw_in_picture(&mut self, response: &Response, painter: &Painter, fitted: Fitted) {
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).map(|at| fitted.pixel(at));
        let pointer = pointer.filter(|pixel| pixel.is_finite());
        match &mut self.tool {
            Tool::Move(_) | Tool::Draw(..) => {}
            Tool::Points(points) => {
                points.in_picture(response, painter, fitted, self.picture.as_ref().map(|own| own.id))
            }
            Tool::Standing(_) if response.dragged_by(PointerButton::Middle) => {}
            Tool::Standing(stroke) => {
                /// Pixels between the points that a stroke keeps.
                const SPACING: f64 = 4.0;
                let is_done = response.drag_stopped() || response.clicked() || response.secondary_clicked();
                let is_new = |pixel: &DVec2| stroke.last().is_none_or(|last| last.distance(*pixel) > SPACING);
                stroke.extend(pointer.filter(|_| is_done || response.dragged()).filter(is_new));
                fitted.line(painter, stroke, Stroke::new(3.0, YELLOW));
                if is_done && !stroke.is_empty() {
                    let stands = response.clicked() || response.drag_stopped_by(PointerButton::Primary);
                    let stroke = std::mem::take(stroke);
                    let points = self.as_written(&stroke);
                    self.edit(vec![Edit::Append(
                        "street.stroke",
                        table([("points", points), ("stands", stands.into())]),
                    )]);
                }
            }
            Tool::Occluder(pixels) => {
                let repeats = pointer.zip(pixels.last()).is_some_and(|(pointer, last)| pointer.distance(*last) < 2.0);
                pixels.extend(pointer.filter(|_| response.clicked() && !repeats));
                fitted.line(
                    painter,
                    &pixels.iter().copied().chain(pointer).collect::<Vec<_>>(),
                    Stroke::new(2.0, YELLOW),
                );
                painter.extend(pixels.iter().map(|&pixel| Shape::circle_filled(fitted.place(pixel), 3.5, YELLOW)));
                if (response.double_clicked() && repeats) || response.secondary_clicked() {
                    self.finish();
                }
            }
        }
    }

    fn select_or_drag(&mut self, response: &Response, painter: &Painter, map: Map) {
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.selected = self.pick(map, at);
        }
        let start = response.ctx.input(|input| input.pointer.press_origin());
        let start = start.filter(|_| response.drag_started_by(PointerButton::Primary));
        if let Some(start) = start {
            self.tool = Tool::Move(self.grip_selected(map, start));
        }
        let moved =
            response.interact_pointer_pos().filter(|_| response.drag_delta().length() > 0.0 || response.drag_stopped());
        match (&self.tool, moved, map.side) {
            (Tool::Move(Some(Grip::Corners { corners, from })), Some(at), _) => {
                self.move_corners(&corners.clone(), *from, map, at)
            }
            (Tool::Move(Some(Grip::Corners { .. })), ..) | (.., Side::Plan(_)) => {}
            (.., Side::Picture(fitted, _)) => self.drag_cut(response, painter, fitted, start, moved),
        }
        if response.drag_stopped() {
            self.tool = Tool::default();
        }
        self.draw_selection(painter, map);
    }

    /// Drags the wipe or a section. `start` is where a drag has just begun, and `moved` where it has just gone.
    fn drag_cut(
        &mut self,
        response: &Response,
        painter: &Painter,
        fitted: Fitted,
        start: Option<Pos2>,
        moved: Option<Pos2>,
    ) {
        let scene = self.document.scene();
        let Ok(camera) = scene.camera(self.size) else { return };
        let walls = if scene.settings.cutaway.kind == Kind::Section && response.hovered() {
            scene.view(&camera).walls
        } else {
            Vec::new()
        };
        for end in walls
            .iter()
            .flat_map(|wall| [wall.from, wall.to])
            .filter_map(|end| camera.project(scene.site.ground.below(end, 0.0)))
        {
            painter.circle(fitted.place(end), 5.0, Color32::WHITE, Stroke::new(1.5, Color32::BLACK));
        }
        if let Some(start) = start {
            let section = grip(&scene, &camera, fitted.pixel(start), f64::from(14.0 / fitted.zoom));
            let near = |share: &f32| {
                section.is_none() || (fitted.rect.left() + share * fitted.rect.width() - start.x).abs() < 24.0
            };
            self.tool = Tool::Move(self.showing.wipe.filter(near).map(|_| Grip::Wipe).or(section));
        }
        match (&self.tool, moved) {
            (Tool::Move(Some(Grip::Wipe)), Some(at)) => {
                self.showing.wipe = Some(((at.x - fitted.rect.left()) / fitted.rect.width()).clamp(0.0, 1.0))
            }
            (&Tool::Move(Some(Grip::Section { number, ends, offset, from, follows })), Some(at)) => {
                if let Some(to) = scene.ground_at(&camera, fitted.pixel(at) + offset) {
                    let [from, to] =
                        [0, 1].map(|end| list(&(ends[end] + (to.truncate() - from) * follows[end]).to_array()));
                    self.edit(match scene.settings.cutaway.section.is_empty() {
                        true => vec![Edit::Append("cutaway.section", table([("from", from), ("to", to)]))],
                        false => [("from", from), ("to", to)]
                            .map(|(key, end)| Edit::Put(format!("cutaway.section.{number}.{key}"), end))
                            .into(),
                    });
                }
            }
            _ => {}
        }
    }

    /// From the scene's pixels to the footage's.
    pub(super) fn framing(&self) -> Framing {
        self.document.scene().calibration.as_ref().map(|camera| camera.basis()).unwrap_or_default().framing(self.size)
    }

    /// Pixels of the footage as a scene writes them, to a tenth.
    fn as_written(&self, pixels: &[DVec2]) -> toml_edit::Value {
        let framing = self.framing().inverse();
        pixels.iter().map(|&pixel| list(&((framing.apply(pixel) * 10.0).round() / 10.0).to_array())).collect()
    }

    /// Adds what has been drawn to the scene.
    pub(super) fn finish(&mut self) {
        match &self.tool {
            Tool::Move(_) => {}
            Tool::Standing(_) => self.choose(Tool::default()),
            Tool::Points(_) => self.use_points(),
            Tool::Draw(drawn, places) => self.keep_drawn(*drawn, &places.clone()),
            Tool::Occluder(pixels) if pixels.len() < 3 => {
                self.say("Click three corners or more round the thing".into())
            }
            Tool::Occluder(pixels) => {
                self.edit(vec![Edit::Append("occluder", table([("polygon", self.as_written(pixels))]))]);
                self.choose(Tool::default());
            }
        }
    }
}
