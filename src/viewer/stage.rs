//! The picture in the window, with the grid and the messages on it.

use super::Viewer;
use super::tools::Tool;
use crate::picture::Size;
use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Stroke, Ui, vec2};
use glam::DVec2;

pub(super) const YELLOW: Color32 = Color32::from_rgb(255, 220, 40);
pub(super) const RED: Color32 = Color32::from_rgb(255, 90, 80);

/// Where the picture lies in the window.
#[derive(Clone, Copy)]
pub(super) struct Fitted {
    pub rect: Rect,
    pub zoom: f32,
}

impl Fitted {
    fn new(room: Rect, size: Size) -> Self {
        let picture = vec2(size.width as f32, size.height as f32);
        let zoom = (room.size() / picture).min_elem();
        Self { rect: Rect::from_min_size((room.center() - picture * zoom / 2.0).round(), picture * zoom), zoom }
    }

    pub fn place(self, pixel: DVec2) -> Pos2 {
        self.rect.min + vec2(pixel.x as f32 + 0.5, pixel.y as f32 + 0.5) * self.zoom
    }

    pub fn pixel(self, place: Pos2) -> DVec2 {
        let own = (place - self.rect.min + vec2(0.5, 0.5)) / self.zoom;
        DVec2::new(own.x.into(), own.y.into()) - 0.5
    }

    pub fn line(self, painter: &Painter, pixels: &[DVec2], stroke: Stroke) {
        painter.line(pixels.iter().map(|&pixel| self.place(pixel)).collect(), stroke);
    }
}

/// Text on a dark card.
pub(super) fn note(painter: &Painter, at: Pos2, anchor: Align2, text: String, color: Color32) {
    let text = painter.layout(text, FontId::proportional(14.0), color, 0.8 * painter.clip_rect().width());
    let rect = anchor.anchor_size(at, text.size());
    painter.rect_filled(rect.expand2(vec2(7.0, 4.0)), 4.0, Color32::from_black_alpha(205));
    painter.galley(rect.min, text, color);
}

impl Viewer {
    pub(super) fn stage(&mut self, ui: &mut Ui) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let (room, scene, state) = (response.rect, self.document.scene(), self.live.state().clone());
        let fitted = Fitted::new(room, self.size);
        if self.picture.filled {
            painter.add(self.picture.shape(fitted.rect, painter.pixels_per_point(), &self.live));
        } else {
            note(&painter, room.center(), Align2::CENTER_CENTER, "Preparing the cutaway…".into(), Color32::WHITE);
        }
        let on_picture = painter.with_clip_rect(fitted.rect);
        let (camera, ground) = match &self.tool {
            Tool::Points(points) => {
                points.fit().map(|fit| (fit.camera.clone(), crate::site::Ground::Plane(fit.ground()))).unzip()
            }
            _ => (scene.camera(self.size).ok().filter(|_| self.grid), Some(scene.site.ground.clone())),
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
        if let Some(share) = state.wipe {
            let x = fitted.rect.lerp_inside(vec2(share, 0.5));
            on_picture.vline(x.x, fitted.rect.y_range(), Stroke::new(2.0, Color32::WHITE));
            on_picture.circle(x, 9.0, Color32::from_black_alpha(160), Stroke::new(2.0, Color32::WHITE));
        }
        self.use_tool(&response, &on_picture, fitted);

        let place =
            response.hover_pos().filter(|&at| fitted.rect.contains(at) && !matches!(self.tool, Tool::Points(_)));
        if let Some(place) = place.and_then(|at| scene.ground_at(&scene.camera(self.size).ok()?, fitted.pixel(at))) {
            note(
                &painter,
                fitted.rect.left_bottom() + vec2(14.0, -10.0),
                Align2::LEFT_BOTTOM,
                format!("x {:.2} m   y {:.2} m", place.x, place.y),
                Color32::WHITE,
            );
        }
        let fresh = state
            .notice
            .filter(|(text, when)| when.elapsed().as_secs() < 4 + text.len() as u64 / 15)
            .map(|notice| notice.0);
        let error = self.document.error.as_ref().map(|error| format!("{error}\nThe last good scene is shown."));
        let badges = [
            (state.record.is_some(), "⏺ Recording"),
            (state.paused, "⏸ Paused"),
            (!self.panel && response.hovered(), "H shows the panel"),
        ];
        let badges: Vec<&str> = badges.iter().filter(|badge| badge.0).map(|badge| badge.1).collect();
        for (text, anchor, color) in [
            (state.trouble, Align2::CENTER_CENTER, YELLOW),
            (error.clone().or(fresh), Align2::CENTER_TOP, if error.is_some() { RED } else { Color32::WHITE }),
            (self.tool.hint(&scene).map(String::from), Align2::CENTER_BOTTOM, Color32::WHITE),
            (
                (!badges.is_empty()).then(|| badges.join("   ")),
                Align2::RIGHT_TOP,
                if state.record.is_some() { RED } else { Color32::WHITE },
            ),
        ] {
            text.into_iter().for_each(|text| {
                note(&painter, anchor.pos_in_rect(&room.shrink2(vec2(14.0, 10.0))), anchor, text, color)
            });
        }
    }
}

/// The picture round a place, enlarged, beside it.
pub(super) fn magnifier(painter: &Painter, texture: egui::TextureId, fitted: Fitted, at: Pos2) {
    const SIDE: f32 = 130.0;
    let toward = (fitted.rect.center() - at).normalized();
    let rect = Rect::from_center_size(
        at + vec2(toward.x.signum(), toward.y.signum()) * (SIDE / 2.0 + 24.0),
        egui::Vec2::splat(SIDE),
    );
    let middle = (at - fitted.rect.min + vec2(0.5, 0.5)) / fitted.rect.size();
    painter.image(
        texture,
        rect,
        Rect::from_center_size(middle.to_pos2(), egui::Vec2::splat(SIDE / 5.0) / fitted.rect.size()),
        Color32::WHITE,
    );
    painter.rect_stroke(rect, 0.0, Stroke::new(1.5, Color32::WHITE), egui::StrokeKind::Outside);
    for arm in [vec2(1.0, 0.0), vec2(-1.0, 0.0), vec2(0.0, 1.0), vec2(0.0, -1.0)] {
        painter.line_segment([rect.center() + arm * 4.0, rect.center() + arm * 22.0], Stroke::new(1.0, YELLOW));
    }
}
