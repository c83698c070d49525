//! What the mouse does on the picture: dragging a section or the wipe, and drawing pipes and occluders.

use super::canvas::{Fitted, YELLOW};
use super::document::{Edit, list, number, table};
use super::tool::{Grip, Tool};
use super::window::Viewer;
use crate::camera::Camera;
use crate::cutaway::Kind;
use crate::engine::Layer;
use crate::scene::Scene;
use eframe::egui::{Color32, Painter, PointerButton, Response, Shape, Stroke};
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
        self.tool = tool;
    }

    pub(super) fn use_tool(&mut self, response: &Response, painter: &Painter, fitted: Fitted) {
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).map(|at| fitted.pixel(at));
        let pointer = pointer.filter(|pixel| pixel.is_finite());
        match &mut self.tool {
            Tool::Move(_) => self.drag(response, painter, fitted),
            Tool::Points(points) => points.interact(response, painter, fitted, self.picture.id),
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
            Tool::Pipe { pixels, .. } | Tool::Occluder(pixels) => {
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

    fn drag(&mut self, response: &Response, painter: &Painter, fitted: Fitted) {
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
        if let Some(start) =
            response.ctx.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started())
        {
            let section = grip(&scene, &camera, fitted.pixel(start), f64::from(14.0 / fitted.zoom));
            let near = |share: &f32| {
                section.is_none() || (fitted.rect.left() + share * fitted.rect.width() - start.x).abs() < 24.0
            };
            self.tool = Tool::Move(self.showing.wipe.filter(near).map(|_| Grip::Wipe).or(section));
        }
        let moved =
            response.interact_pointer_pos().filter(|_| response.drag_delta().length() > 0.0 || response.drag_stopped());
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
        if response.drag_stopped() {
            self.tool = Tool::default();
        }
    }

    /// Pixels of the footage as a scene writes them: those of the camera's own size, to a tenth.
    fn as_written(&self, pixels: &[DVec2]) -> toml_edit::Value {
        let basis = self.document.scene().calibration.as_ref().map(|camera| camera.basis()).unwrap_or_default();
        let framing = basis.framing(self.size).inverse();
        pixels.iter().map(|&pixel| list(&((framing.apply(pixel) * 10.0).round() / 10.0).to_array())).collect()
    }

    /// Adds what has been drawn to the scene.
    pub(super) fn finish(&mut self) {
        let scene = self.document.scene();
        let Ok(camera) = scene.camera(self.size) else { return };
        let edit = match &self.tool {
            Tool::Move(_) => return,
            Tool::Standing(_) => return self.choose(Tool::default()),
            Tool::Points(_) => return self.use_points(),
            Tool::Pipe { pixels, utility, diameter, cover } => {
                let path = pixels
                    .iter()
                    .filter_map(|&pixel| scene.ground_at(&camera, pixel))
                    .map(|place| list(&[place.x, place.y]));
                Edit::Append(
                    "pipe",
                    table([
                        ("utility", utility.key().into()),
                        ("diameter", number(*diameter)),
                        ("cover", number(*cover)),
                        ("path", path.collect()),
                    ]),
                )
            }
            Tool::Occluder(pixels) => Edit::Append("occluder", table([("polygon", self.as_written(pixels))])),
        };
        self.edit(vec![edit]);
        self.choose(Tool::default());
    }
}
