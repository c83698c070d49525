//! Control points that are clicked in the picture, and typed or clicked in the plan. The camera is solved as they move.

use super::canvas::{Fitted, RED, SKY, YELLOW, magnifier, note};
use super::map::Chart;
use super::selection::REACH;
use crate::camera::{Camera, ControlPoint, Fit, Lens, Optics, Uncertainty, Unsolvable, place, solve};
use crate::picture::Size;
use crate::scene::Scene;
use eframe::egui::{self, Align2, DragValue, Painter, Pos2, Response, Stroke, TextureId, Ui, vec2};
use glam::{DVec2, DVec3};

/// The half of a point that has been clicked.
#[derive(Clone)]
enum Half {
    Pixel(DVec2),
    /// With the name of the manhole that it is.
    Place(DVec3, Option<String>),
}

pub(super) struct Points {
    size: Size,
    points: Vec<ControlPoint>,
    /// If set, the points are the corners of a rectangle of these sides, in order round it.
    pub rectangle: Option<DVec2>,
    lens: Lens,
    pub keep_lens: bool,
    /// The scene's camera over the ground z = 0, if it is a guess, which two or three points place.
    pub guess: Option<(Camera, Uncertainty)>,
    /// Whether a point is a click in the picture and one in the plan, and whether the ground is taken as z = 0.
    pub is_paired: bool,
    pub is_flat: bool,
    half: Option<Half>,
    dragged: Option<usize>,
    pub solved: Result<Fit, Unsolvable>,
}

fn ring(painter: &Painter, at: Pos2, color: egui::Color32) {
    painter.circle_stroke(at, 6.0, Stroke::new(1.5, color));
    painter.circle_filled(at, 1.2, color);
}

impl Points {
    pub fn new(
        lens: Lens,
        points: Vec<ControlPoint>,
        rectangle: Option<DVec2>,
        guess: Option<(Camera, Uncertainty)>,
    ) -> Self {
        let solved = Err(Unsolvable::TooFew(0));
        let mut all = Self {
            size: lens.size(),
            points,
            rectangle,
            lens,
            keep_lens: false,
            guess,
            is_paired: false,
            is_flat: false,
            half: None,
            dragged: None,
            solved,
        };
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

    pub fn is_dragging(&self) -> bool {
        self.dragged.is_some()
    }

    /// What to do next, if that is to click.
    pub fn hint(&self) -> Option<&'static str> {
        Some(match (&self.half, &self.solved) {
            (Some(Half::Pixel(_)), _) => "Now click the same spot in the plan",
            (Some(Half::Place(..)), _) => "Now click the same spot in the picture",
            (None, Err(Unsolvable::TooFew(_) | Unsolvable::TooFewToPlace(_))) => match (self.rectangle, self.is_paired)
            {
                (Some(_), _) => "Click the next corner of the rectangle",
                (None, true) => "Click a lid or a corner on the ground, here and then in the plan",
                (None, false) => "Click a known spot on the ground, and type its x, y and z",
            },
            _ => return None,
        })
    }

    fn add(&mut self, pixel: DVec2, position: DVec3, name: Option<String>) {
        let number = self.points.iter().filter_map(|point| point.name.parse::<usize>().ok()).max().unwrap_or(0) + 1;
        self.points.push(ControlPoint { name: name.unwrap_or_else(|| number.to_string()), pixel, position });
        self.solve();
    }

    /// A second click in the same view replaces the first.
    fn pair(&mut self, half: Half) {
        match (self.half.take(), half) {
            (Some(Half::Pixel(pixel)), Half::Place(position, name))
            | (Some(Half::Place(position, name)), Half::Pixel(pixel)) => {
                self.add(pixel, position, name);
            }
            (_, half) => self.half = Some(half),
        }
    }

    /// Where the camera so far would put a pixel.
    fn likely_place(&self, pixel: DVec2) -> Option<DVec3> {
        let solved = self.fit().map(|fit| (&fit.camera, fit.ground()));
        let (camera, ground) = solved.or(self.guess.as_ref().map(|(camera, _)| (camera, Default::default())))?;
        Some(
            (crate::site::Ground::Plane(ground).hit(camera.pose().position, camera.ray(pixel)?)? * 100.0).round()
                / 100.0,
        )
    }

    /// Draws the points where `place` puts them, and follows a drag. Gives the point that is dragged and where to, or
    /// with no point, where a click has been.
    fn follow(
        &mut self,
        response: &Response,
        painter: &Painter,
        place: impl Fn(&ControlPoint) -> Pos2,
    ) -> Option<(Option<usize>, Pos2)> {
        for (index, point) in self.points.iter().enumerate() {
            let residual = self.fit().map(|fit| &fit.residuals[index]);
            let color = if residual.is_some_and(|residual| residual.blunder) { RED } else { YELLOW };
            ring(painter, place(point), color);
            let text =
                residual.map_or(point.name.clone(), |residual| format!("{}: {:.1} px", point.name, residual.pixels));
            note(painter, place(point) + vec2(18.0, -10.0), Align2::LEFT_BOTTOM, text, color);
        }
        let under = |at: Pos2| self.points.iter().position(|point| place(point).distance(at) < REACH);
        if response.drag_started() {
            self.dragged = response.ctx.input(|input| input.pointer.press_origin()).and_then(under);
        } else if response.drag_stopped() {
            self.dragged = None;
        }
        let at = response.interact_pointer_pos().filter(|&at| painter.clip_rect().contains(at))?;
        let is_moved = self.dragged.is_some() && response.drag_delta().length() > 0.0;
        (is_moved || response.clicked() && under(at).is_none()).then_some((self.dragged, at))
    }

    pub fn in_picture(&mut self, response: &Response, painter: &Painter, fitted: Fitted, texture: Option<TextureId>) {
        match self
            .follow(response, painter, |point| fitted.place(point.pixel))
            .map(|(index, at)| (index, fitted.pixel(at)))
        {
            Some((Some(index), pixel)) => {
                self.points[index].pixel = pixel;
                self.solve();
            }
            Some((None, pixel)) if self.is_paired => self.pair(Half::Pixel(pixel)),
            Some((None, pixel)) => self.add(pixel, self.likely_place(pixel).unwrap_or_default(), None),
            None => {}
        }
        if let Some(Half::Pixel(pixel)) = self.half {
            ring(painter, fitted.place(pixel), SKY);
        }
        if let Some((texture, at)) = texture.zip(response.hover_pos().filter(|&at| painter.clip_rect().contains(at))) {
            magnifier(painter, texture, fitted, at);
        }
    }

    /// A click near a manhole is on it.
    pub fn in_plan(&mut self, response: &Response, painter: &Painter, chart: Chart, scene: &Scene) {
        let clicked = self.follow(response, painter, |point| chart.place(point.position.truncate()));
        if let Some((index, at)) = clicked.filter(|_| self.is_paired) {
            let apart = |own: &&crate::site::Structure| chart.place(own.lid.truncate()).distance(at);
            let lid = scene
                .site
                .structures
                .iter()
                .filter(|own| apart(own) < REACH)
                .min_by(|a, b| apart(a).total_cmp(&apart(b)));
            let place = lid.map_or(chart.ground(at), |own| own.lid.truncate());
            let position = if self.is_flat { place.extend(0.0) } else { scene.site.ground.below(place, 0.0) };
            match index {
                Some(index) => {
                    self.points[index].position = position;
                    self.solve();
                }
                None => self.pair(Half::Place(position, lid.map(|own| own.name.clone()))),
            }
        }
        if let Some(Half::Place(position, _)) = self.half {
            ring(painter, chart.place(position.truncate()), SKY);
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
                            (point.position, point.name, changed) = (
                                chosen.lid.with_z(if self.is_flat { 0.0 } else { chosen.lid.z }),
                                chosen.name.clone(),
                                true,
                            );
                        }
                    });
                }
                removed = removed.or(ui.small_button("×").on_hover_text("Remove").clicked().then_some(index));
            });
        }
        removed.map(|index| self.points.remove(index)).is_some() || changed
    }
}
