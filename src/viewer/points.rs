//! Control points that are clicked on the plate. The camera is solved as they move.

use super::canvas::{Fitted, RED, YELLOW, magnifier, note};
use crate::camera::{Camera, ControlPoint, Fit, Lens, Optics, Uncertainty, Unsolvable, place, solve};
use crate::picture::Size;
use crate::scene::Scene;
use eframe::egui::{self, Align2, DragValue, Painter, Response, Stroke, TextureId, Ui, vec2};
use glam::{DVec2, DVec3};

pub(super) struct Points {
    size: Size,
    points: Vec<ControlPoint>,
    /// If set, the points are the corners of a rectangle of these sides, in order round it.
    pub rectangle: Option<DVec2>,
    lens: Lens,
    pub keep_lens: bool,
    /// The scene's camera over the ground z = 0, if it is a guess, which two or three points place.
    pub guess: Option<(Camera, Uncertainty)>,
    dragged: Option<usize>,
    pub solved: Result<Fit, Unsolvable>,
}

impl Points {
    pub fn new(
        lens: Lens,
        points: Vec<ControlPoint>,
        rectangle: Option<DVec2>,
        guess: Option<(Camera, Uncertainty)>,
    ) -> Self {
        let solved = Err(Unsolvable::TooFew(0));
        let mut all =
            Self { size: lens.size(), points, rectangle, lens, keep_lens: false, guess, dragged: None, solved };
        all.solve();
        all
    }

    pub fn fit(&self) -> Option<&Fit> {
        self.solved.as_ref().ok()
    }

    pub fn solve(&mut self) {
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
        self.solved = match (solve(&self.points, optics), &self.guess) {
            (Err(Unsolvable::TooFew(_)), Some((camera, uncertainty))) if self.rectangle.is_none() => {
                place(camera, *uncertainty, &self.points)
            }
            (solved, _) => solved,
        };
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
                let ground = ground.or_else(|| {
                    let (camera, _) = self.guess.as_ref()?;
                    crate::site::Ground::default().hit(camera.pose().position, camera.ray(fitted.pixel(at))?)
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
    pub fn list(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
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
