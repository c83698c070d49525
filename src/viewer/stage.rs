//! The picture in the window, with the grid and the messages on it.

use super::canvas::{Fitted, RED, YELLOW, note};
use super::tool::Tool;
use super::window::Viewer;
use crate::engine::Sighting;
use eframe::egui::{Align2, Color32, Sense, Stroke, Ui, vec2};

impl Viewer {
    pub(super) fn stage(&mut self, ui: &mut Ui) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let (room, scene) = (response.rect, self.document.scene());
        let mut fitted = Fitted::new(room, self.size);
        // Control points make a new calibration, for the picture as it is now.
        let is_calibrating = matches!(self.tool, Tool::Points(_));
        let is_known = is_calibrating || self.sighting != Sighting::Lost;
        if let Sighting::Moved { view, home } = self.sighting {
            fitted.moved = Some((view, home)).filter(|_| !is_calibrating);
        }
        if self.picture.filled {
            painter.add(self.picture.shape(fitted.rect, painter.pixels_per_point()));
        } else {
            note(&painter, room.center(), Align2::CENTER_CENTER, "Preparing the cutaway…".into(), Color32::WHITE);
        }
        let on_picture = painter.with_clip_rect(fitted.rect);
        let (camera, ground) = match &self.tool {
            Tool::Points(points) => {
                points.fit().map(|fit| (fit.camera.clone(), crate::site::Ground::Plane(fit.ground()))).unzip()
            }
            _ => (scene.camera(self.size).ok().filter(|_| self.grid && is_known), Some(scene.site.ground.clone())),
        };
        if let Some((lines, spacing)) =
            camera.zip(ground).map(|(camera, ground)| crate::annotate::grid(&camera, &ground))
        {
            lines.iter().for_each(|line| {
                fitted.line(&on_picture, line, Stroke::new(1.0, Color32::from_rgba_unmultiplied(80, 235, 255, 140)))
            });
            note(
                &painter,
                fitted.rect.right_bottom() - vec2(14.0, 10.0),
                Align2::RIGHT_BOTTOM,
                format!("Grid {spacing} m"),
                Color32::WHITE,
            );
        }
        if let Some(share) = self.showing.wipe {
            let x = fitted.rect.lerp_inside(vec2(share, 0.5));
            on_picture.vline(x.x, fitted.rect.y_range(), Stroke::new(2.0, Color32::WHITE));
            on_picture.circle(x, 9.0, Color32::from_black_alpha(160), Stroke::new(2.0, Color32::WHITE));
        }
        if is_known {
            self.use_tool(&response, &on_picture, fitted);
        }

        let place = response.hover_pos().filter(|&at| fitted.rect.contains(at) && is_known && !is_calibrating);
        if let Some(place) = place.and_then(|at| scene.ground_at(&scene.camera(self.size).ok()?, fitted.pixel(at))) {
            note(
                &painter,
                fitted.rect.left_bottom() + vec2(14.0, -10.0),
                Align2::LEFT_BOTTOM,
                format!("x {:.2} m   y {:.2} m", place.x, place.y),
                Color32::WHITE,
            );
        }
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
                note(&painter, anchor.pos_in_rect(&room.shrink2(vec2(14.0, 10.0))), anchor, text, color)
            });
        }
    }
}
