//! The picture in the window, with the grid and the messages on it.

use super::canvas::{Fitted, RED, YELLOW, color_of, note, zoom_asked};
use super::map::{Map, Side};
use super::tool::Tool;
use super::window::Viewer;
use crate::camera::Camera;
use crate::engine::{Layer, Sighting};
use crate::site::Ground;
use eframe::egui::{Align2, Color32, Painter, Rect, Response, Sense, Stroke, Ui, vec2};

/// The share by which the picture may be off its own size and still be shown with its own labels.
const OWN_SIZE: f32 = 0.002;

fn draw_grid(painter: &Painter, fitted: Fitted, camera: &Camera, ground: &Ground) {
    let (lines, spacing) = crate::annotate::grid(camera, ground);
    lines.iter().for_each(|line| {
        fitted.line(painter, line, Stroke::new(1.0, Color32::from_rgba_unmultiplied(80, 235, 255, 140)))
    });
    let corner = painter.clip_rect().right_bottom() - vec2(14.0, 10.0);
    note(painter, corner, Align2::RIGHT_BOTTOM, format!("Grid {spacing} m"), Color32::WHITE);
}

impl Viewer {
    pub(super) fn stage(&mut self, ui: &mut Ui) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let (room, pan) = (response.rect, self.pan_asked(&response));
        self.zoom.change(room, self.size, zoom_asked(&response), pan);
        let mut fitted = Fitted::new(room, self.size, self.zoom);
        // Control points make a new calibration, for the picture as it is now.
        if let Sighting::Moved { view, home } = self.sighting {
            fitted.moved = Some((view, home)).filter(|_| !matches!(self.tool, Tool::Points(_)));
        }
        let (visible, pixels) = (fitted.rect.intersect(room), painter.pixels_per_point());
        self.showing.letters_itself = (fitted.zoom * pixels - 1.0).abs() > OWN_SIZE || visible != fitted.rect;
        match (&self.plate, &mut self.picture) {
            (None, _) => {
                note(&painter, room.center(), Align2::CENTER_CENTER, "Preparing the cutaway…".into(), Color32::WHITE)
            }
            (_, Some(picture)) if visible.is_positive() => {
                let share = |at: eframe::egui::Pos2| ((at - fitted.rect.min) / fitted.rect.size()).to_pos2();
                painter.add(picture.shape(visible, Rect::from_min_max(share(visible.min), share(visible.max)), pixels));
            }
            _ => {}
        }
        self.on_picture(&response, &painter.with_clip_rect(visible), fitted);
        self.messages(&response, &painter);
        self.details(ui.ctx(), room.min + vec2(10.0, 10.0));
    }

    /// The camera that the points give so far, with its grid and the pipes' course as it would have them.
    fn preview_points(&self, painter: &Painter, fitted: Fitted) {
        let (Tool::Points(points), scene) = (&self.tool, self.document.scene()) else { return };
        let Some(fit) = points.fit() else { return };
        let (ground, eye) = (Ground::Plane(fit.ground()), fit.camera.pose().position);
        draw_grid(painter, fitted, &fit.camera, &ground);
        let (map, range) = (
            Map { side: Side::Picture(fitted, &fit.camera), ground: &ground },
            scene.settings.cutaway.range(&fit.camera, &ground),
        );
        for pipe in scene.site.pipes.iter().filter(|pipe| pipe.distance(eye) < range) {
            map.line_on_ground(
                painter,
                pipe.path.iter().map(|point| point.truncate()),
                Stroke::new(2.5, color_of(pipe.color)),
            );
        }
    }

    fn on_picture(&mut self, response: &Response, painter: &Painter, fitted: Fitted) {
        let (scene, is_placing) = (self.document.scene(), matches!(self.tool, Tool::Points(_)));
        let Ok(home) = scene.camera(self.size) else { return };
        if let Some(share) = self.showing.wipe {
            let x = fitted.rect.lerp_inside(vec2(share, 0.5));
            painter.vline(x.x, fitted.rect.y_range(), Stroke::new(2.0, Color32::WHITE));
            painter.circle(x, 9.0, Color32::from_black_alpha(160), Stroke::new(2.0, Color32::WHITE));
        }
        let Some(camera) = self.camera().or(is_placing.then(|| home.clone())) else { return };
        self.preview_points(painter, fitted);
        if self.grid && !is_placing {
            draw_grid(painter, fitted, &home, &scene.site.ground);
        }
        let marks = &scene.settings.annotate;
        let has_letters = marks.labels || marks.legend || home.is_guess();
        if has_letters && !self.is_lettered && matches!(self.showing.layer, Layer::Result | Layer::Standing) {
            self.lettering.show(painter, &scene, fitted, &home, &camera);
        }
        let map = Map { side: Side::Picture(fitted, &camera), ground: &scene.site.ground };
        let own = response
            .hover_pos()
            .filter(|&at| painter.clip_rect().contains(at) && !is_placing)
            .and_then(|at| map.ground_at(at));
        self.pointer = own.or(self.pointer);
        self.use_tool(response, painter, map, self.pointer);
        if let Some(place) = own {
            let corner = painter.clip_rect().right_bottom() - vec2(14.0, 38.0);
            note(
                painter,
                corner,
                Align2::RIGHT_BOTTOM,
                format!("x {:.2} m   y {:.2} m", place.x, place.y),
                Color32::WHITE,
            );
        }
    }

    fn messages(&self, response: &Response, painter: &Painter) {
        let (room, scene) = (response.rect, self.document.scene());
        let fresh = self
            .notice
            .clone()
            .filter(|(text, when)| when.elapsed().as_secs() < 4 + text.len() as u64 / 15)
            .map(|notice| notice.0);
        let error = self.document.error.as_ref().map(|error| format!("{error}\nThe last good scene is shown."));
        let badges = [
            (self.is_recording, "⏺ Recording"),
            (self.showing.paused, "⏸ Paused"),
            (!self.panel && response.hovered(), "H shows the panel"),
        ];
        let badges: Vec<&str> = badges.iter().filter(|badge| badge.0).map(|badge| badge.1).collect();
        for (text, anchor, color) in [
            (self.trouble.clone(), Align2::CENTER_CENTER, YELLOW),
            (error.clone().or(fresh), Align2::CENTER_TOP, if error.is_some() { RED } else { Color32::WHITE }),
            (self.tool.hint(&scene).map(String::from), Align2::CENTER_BOTTOM, Color32::WHITE),
            (
                (!badges.is_empty()).then(|| badges.join("   ")),
                Align2::RIGHT_TOP,
                if self.is_recording { RED } else { Color32::WHITE },
            ),
        ] {
            text.into_iter().for_each(|text| {
                note(painter, anchor.pos_in_rect(&room.shrink2(vec2(14.0, 10.0))), anchor, text, color)
            });
        }
    }
}
