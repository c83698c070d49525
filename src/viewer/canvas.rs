//! Drawing on the picture as it lies in the window.

use crate::picture::Size;
use crate::track::Viewpoint;
use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::DVec2;

pub(super) const YELLOW: Color32 = Color32::from_rgb(255, 220, 40);
pub(super) const RED: Color32 = Color32::from_rgb(255, 90, 80);

/// Where the picture lies in the window.
#[derive(Clone, Copy)]
pub(super) struct Fitted {
    pub rect: Rect,
    pub zoom: f32,
    /// Pixels are those of the calibrated camera's picture. If it has moved, these are its view now and then.
    pub moved: Option<(Viewpoint, Viewpoint)>,
}

impl Fitted {
    pub fn new(room: Rect, size: Size) -> Self {
        let picture = vec2(size.width as f32, size.height as f32);
        let zoom = (room.size() / picture).min_elem();
        Self {
            rect: Rect::from_min_size((room.center() - picture * zoom / 2.0).round(), picture * zoom),
            zoom,
            moved: None,
        }
    }

    pub fn place(self, pixel: DVec2) -> Pos2 {
        let pixel = self.moved.map_or(pixel, |(view, home)| home.carry(pixel, &view).unwrap_or(DVec2::NAN));
        self.rect.min + vec2(pixel.x as f32 + 0.5, pixel.y as f32 + 0.5) * self.zoom
    }

    pub fn pixel(self, place: Pos2) -> DVec2 {
        let own = (place - self.rect.min + vec2(0.5, 0.5)) / self.zoom;
        let pixel = DVec2::new(own.x.into(), own.y.into()) - 0.5;
        self.moved.map_or(pixel, |(view, home)| view.carry(pixel, &home).unwrap_or(DVec2::NAN))
    }

    pub fn line(self, painter: &Painter, pixels: &[DVec2], stroke: Stroke) {
        painter.line(pixels.iter().map(|&pixel| self.place(pixel)).filter(|place| place.is_finite()).collect(), stroke);
    }
}

/// Text on a dark card.
pub(super) fn note(painter: &Painter, at: Pos2, anchor: Align2, text: String, color: Color32) {
    let text = painter.layout(text, FontId::proportional(14.0), color, 0.8 * painter.clip_rect().width());
    let rect = anchor.anchor_size(at, text.size());
    painter.rect_filled(rect.expand2(vec2(7.0, 4.0)), 4.0, Color32::from_black_alpha(205));
    painter.galley(rect.min, text, color);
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
