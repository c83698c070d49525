//! Calibrating in the window: points are clicked on the plate, and the camera is solved as they move.

use super::Viewer;
use super::document::{Edit, table};
use super::stage::{Fitted, RED, YELLOW, magnifier, note};
use super::tools::Tool;
use crate::camera::{ControlPoint, Fit, Lens, Optics, Unsolvable, solve};
use crate::output::free_name;
use crate::picture::Size;
use crate::pipeline::save_calibration;
use crate::scene::Scene;
use eframe::egui::{self, Align2, DragValue, Painter, Response, Stroke, TextureId, Ui, vec2};
use glam::{DVec2, DVec3};

pub(super) struct Points {
    size: Size,
    points: Vec<ControlPoint>,
    /// If set, the points are the corners of a rectangle of these sides, in order round it.
    rectangle: Option<DVec2>,
    lens: Lens,
    keep_lens: bool,
    dragged: Option<usize>,
    solved: Result<Fit, Unsolvable>,
}

impl Points {
    pub fn fit(&self) -> Option<&Fit> {
        self.solved.as_ref().ok()
    }

    fn solve(&mut self) {
        let optics = if self.keep_lens { Optics::Known(self.lens) } else { Optics::Unknown(self.size) };
        if let Some(sides) = self.rectangle {
            self.points.truncate(4);
            // Corners that are clicked clockwise go the other way round the same rectangle.
            let turn: f64 = crate::geo::sides(&self.points.iter().map(|point| point.pixel).collect::<Vec<_>>())
                .map(|(a, b)| a.perp_dot(b))
                .sum();
            for (point, corner) in self.points.iter_mut().zip([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]) {
                point.position = (corner * sides * DVec2::new(1.0, -turn.signum()) + 0.0).extend(0.0);
            }
        }
        self.solved = solve(&self.points, optics);
    }

    pub fn interact(&mut self, response: &Response, painter: &Painter, fitted: Fitted, texture: TextureId) {
        let under = |at: egui::Pos2| self.points.iter().position(|point| fitted.place(point.pixel).distance(at) < 12.0);
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).filter(|&at| fitted.rect.contains(at));
        if response.drag_started() {
            self.dragged = response.ctx.input(|input| input.pointer.press_origin()).and_then(under);
        }
        match (pointer, self.dragged) {
            (Some(at), Some(index)) if response.drag_delta().length() > 0.0 => {
                self.points[index].pixel = fitted.pixel(at);
                self.solve();
            }
            (Some(at), _) if response.clicked() && under(at).is_none() => {
                // A new point starts where the camera so far would put it.
                let ground = self.fit().and_then(|fit| {
                    crate::site::Ground::Plane(fit.ground())
                        .hit(fit.camera.pose().position, fit.camera.ray(fitted.pixel(at))?)
                });
                let number =
                    self.points.iter().filter_map(|point| point.name.parse::<usize>().ok()).max().unwrap_or(0) + 1;
                self.points.push(ControlPoint {
                    name: number.to_string(),
                    pixel: fitted.pixel(at),
                    position: (ground.unwrap_or_default() * 100.0).round() / 100.0,
                });
                self.solve();
            }
            _ => {}
        }
        self.dragged = self.dragged.filter(|_| response.dragged());
        for (index, point) in self.points.iter().enumerate() {
            let (at, residual) = (fitted.place(point.pixel), self.fit().map(|fit| &fit.residuals[index]));
            let color = if residual.is_some_and(|residual| residual.blunder) { RED } else { YELLOW };
            painter.circle_stroke(at, 6.0, Stroke::new(1.5, color));
            painter.circle_filled(at, 1.2, color);
            let text =
                residual.map_or(point.name.clone(), |residual| format!("{}: {:.1} px", point.name, residual.pixels));
            note(painter, at + vec2(18.0, -10.0), Align2::LEFT_BOTTOM, text, color);
        }
        if let Some(at) = pointer {
            magnifier(painter, texture, fitted, at);
        }
    }

    /// The list of points. Says whether any has changed.
    fn list(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
        let (mut changed, mut removed) = (false, None);
        let eye = scene.calibration.as_ref().map_or(DVec3::ZERO, |camera| camera.pose.position);
        for (index, point) in self.points.iter_mut().enumerate() {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                ui.label(format!("{:.4}", point.name));
                for value in point.position.as_mut() {
                    let field =
                        DragValue::new(value).speed(0.01).max_decimals(3).range(-1e8..=1e8).update_while_editing(false);
                    changed |= ui.add_enabled(self.rectangle.is_none(), field).changed();
                }
                if self.rectangle.is_none() && !scene.site.structures.is_empty() {
                    ui.menu_button("Pick", |ui| {
                        let mut lids: Vec<_> = scene.site.structures.iter().collect();
                        lids.sort_by(|a, b| a.lid.distance(eye).total_cmp(&b.lid.distance(eye)));
                        if let Some(chosen) =
                            lids.into_iter().take(20).filter(|own| ui.button(&own.name).clicked()).last()
                        {
                            (point.position, point.name, changed) = (chosen.lid, chosen.name.clone(), true);
                        }
                    });
                }
                removed = removed.or(ui.small_button("×").on_hover_text("Remove").clicked().then_some(index));
            });
        }
        removed.map(|index| self.points.remove(index)).is_some() || changed
    }
}

impl Viewer {
    /// Starts from the points that the scene's camera was solved from, or else from a parking bay.
    pub(super) fn calibrate(&mut self) {
        let scene = self.document.scene();
        let (Ok(camera), Some(own)) = (scene.camera(self.size), &scene.calibration) else { return };
        let scale = self.size.width as f64 / own.size().unwrap_or(self.size).width as f64;
        let points: Vec<_> = own
            .control
            .iter()
            .map(|point| ControlPoint { pixel: (point.pixel + 0.5) * scale - 0.5, ..point.clone() })
            .collect();
        let rectangle = (points.is_empty() && scene.settings.import.is_empty()).then_some(DVec2::new(2.4, 4.8));
        let mut points = Points {
            size: self.size,
            points,
            rectangle,
            lens: *camera.lens(),
            keep_lens: false,
            dragged: None,
            solved: Err(Unsolvable::TooFew(0)),
        };
        points.solve();
        self.choose(Tool::Points(Box::new(points)));
    }

    pub(super) fn points_panel(&mut self, ui: &mut Ui) {
        let Tool::Points(points) = &mut self.tool else { return };
        let before = (points.rectangle, points.keep_lens);
        ui.horizontal(|ui| {
            let sides = points.rectangle.unwrap_or(DVec2::new(2.4, 4.8));
            ui.selectable_value(&mut points.rectangle, Some(sides), "Rectangle");
            ui.selectable_value(&mut points.rectangle, None, "Known points");
        });
        if let Some(sides) = &mut points.rectangle {
            ui.label("Click the four corners of a rectangle on the ground, in order round it.");
            for (side, name) in sides.as_mut().iter_mut().zip(["Corner 1 to 2", "Corner 2 to 3"]) {
                ui.horizontal(|ui| {
                    (
                        ui.label(name),
                        ui.add(DragValue::new(side).speed(0.01).range(0.01..=1000.0).max_decimals(3).suffix(" m")),
                    )
                });
            }
            ui.horizontal(|ui| {
                [("Parking bay", (2.4, 4.8)), ("A4", (0.21, 0.297)), ("Letter", (0.2159, 0.2794))]
                    .map(|(name, own)| ui.selectable_value(sides, own.into(), name))
            });
        } else {
            ui.label("Click four or more points, and give each its x, y and z. Drag a point to move it.");
        }
        ui.checkbox(&mut points.keep_lens, "Keep the present lens");
        ui.separator();
        if points.list(ui, &self.document.scene()) || before != (points.rectangle, points.keep_lens) {
            points.solve();
        }
        ui.separator();
        match &points.solved {
            Err(Unsolvable::StraightDown) => drop(ui.colored_label(
                YELLOW,
                "The view is straight down, so the lens cannot be solved; keep the present one.",
            )),
            Err(why) => drop(ui.colored_label(YELLOW, why.to_string())),
            Ok(fit) => {
                let (pose, error) =
                    (fit.camera.pose(), fit.ground_error.map(|metres| format!(", about {metres:.2} m on the ground")));
                ui.label(format!(
                    "Height {:.2} m, tilt {:.1}°, field {:.1}°",
                    fit.height(),
                    pose.tilt,
                    fit.camera.lens().fov()
                ));
                ui.label(format!("Fit {:.2} px{}", fit.rms, error.unwrap_or_default()));
                fit.warnings.iter().for_each(|warning| drop(ui.colored_label(YELLOW, warning)));
            }
        }
        let solved = points.solved.is_ok();
        ui.horizontal(|ui| {
            if ui.add_enabled(solved, egui::Button::new("Use this camera (Enter)")).clicked() {
                self.use_points();
            }
            if ui.button("Cancel (Esc)").clicked() {
                self.choose(Tool::default());
            }
        });
    }

    /// Writes the camera beside the scene under a free name, and points the scene at it.
    pub(super) fn use_points(&mut self) {
        let Tool::Points(points) = &self.tool else { return };
        let (Some(fit), plate) = (points.fit(), self.live.state().plate.clone()) else { return };
        let path = free_name(&self.document.scene().file.folder().join("camera.toml"));
        match save_calibration(fit, None, plate.as_deref(), &path, &[]) {
            Err(error) => self.live.say(error.to_string()),
            Ok(_) => {
                self.live.say(format!("Wrote {}. Ctrl+S keeps it in the scene.", path.display()));
                self.edit(vec![Edit::Replace(
                    "camera",
                    table([("file", (*path.file_name().unwrap_or_default().to_string_lossy()).into())]),
                )]);
                self.choose(Tool::default());
            }
        }
    }
}
