//! Drawing on the picture as it lies in the window.

use crate::picture::{Color, Size};
use crate::track::Viewpoint;
use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Response, Stroke, Vec2, vec2};
use glam::DVec2;

pub(super) const YELLOW: Color32 = Color32::from_rgb(255, 220, 40);
pub(super) const RED: Color32 = Color32::from_rgb(255, 90, 80);
pub(super) const SKY: Color32 = Color32::from_rgb(110, 200, 255);

/// Where the picture lies in the window.
#[derive(Clone, Copy)]
pub(super) struct Fitted {
    pub rect: Rect,
    pub zoom: f32,
    /// Pixels are those of the calibrated camera's picture. If it has moved, these are its view now and then.
    pub moved: Option<(Viewpoint, Viewpoint)>,
}

/// How far the picture is enlarged and shifted in its room.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Zoom {
    factor: f32,
    shift: Vec2,
}

impl Zoom {
    pub const WHOLE: Self = Self { factor: 1.0, shift: Vec2::ZERO };
    const MOST: f32 = 16.0;

    /// Zooms by a factor round a place, and pans, as far as the picture reaches.
    pub fn change(&mut self, room: Rect, size: Size, zoom: Option<(f32, Pos2)>, pan: Vec2) {
        if let Some((factor, at)) = zoom {
            let (factor, away) = ((self.factor * factor).clamp(1.0, Self::MOST), at - room.center());
            (self.shift, self.factor) = (away - (away - self.shift) * factor / self.factor, factor);
        }
        let slack = (Fitted::new(room, size, *self).rect.size() - room.size()).max(Vec2::ZERO) / 2.0;
        self.shift = (self.shift + pan).clamp(-slack, slack);
    }
}

pub(super) fn pair(own: Vec2) -> DVec2 {
    DVec2::new(own.x.into(), own.y.into())
}

pub(super) fn color_of(Color([red, green, blue]): Color) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The factor that the wheel or a pinch asks for over a view, and where.
pub(super) fn zoom_asked(response: &Response) -> Option<(f32, Pos2)> {
    /// Points of scrolling that zoom by e.
    const SCROLL: f32 = 200.0;
    let factor = response.ctx.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / SCROLL).exp());
    response.hover_pos().filter(|_| factor != 1.0).map(|at| (factor, at))
}

impl Fitted {
    pub fn new(room: Rect, size: Size, own: Zoom) -> Self {
        let picture = vec2(size.width as f32, size.height as f32);
        let zoom = (room.size() / picture).min_elem() * own.factor;
        let corner = (room.center() + own.shift - picture * zoom / 2.0).round();
        Self { rect: Rect::from_min_size(corner, picture * zoom), zoom, moved: None }
    }

    /// For a pixel of the frame on screen.
    pub fn place_now(self, pixel: DVec2) -> Pos2 {
        self.rect.min + vec2(pixel.x as f32 + 0.5, pixel.y as f32 + 0.5) * self.zoom
    }

    pub fn pixel_now(self, place: Pos2) -> DVec2 {
        pair((place - self.rect.min + vec2(0.5, 0.5)) / self.zoom) - 0.5
    }

    pub fn place(self, pixel: DVec2) -> Pos2 {
        self.place_now(self.moved.map_or(pixel, |(view, home)| home.carry(pixel, &view).unwrap_or(DVec2::NAN)))
    }

    pub fn pixel(self, place: Pos2) -> DVec2 {
        let pixel = self.pixel_now(place);
        self.moved.map_or(pixel, |(view, home)| view.carry(pixel, &home).unwrap_or(DVec2::NAN))
    }

    pub fn line(self, painter: &Painter, pixels: &[DVec2], stroke: Stroke) {
        painter.line(pixels.iter().map(|&pixel| self.place(pixel)).filter(|place| place.is_finite()).collect(), stroke);
    }
}

/// Text on a dark card.
pub(super) fn note(painter: &Painter, at: Pos2, anchor: Align2, text: String, color: Color32) {
    let text = painter.layout(text, FontId::proportional(14.0), color, 0.8 * painter.clip_rect().width());
    let (rect, room) = (anchor.anchor_size(at, text.size()), painter.clip_rect().shrink(8.0));
    // One whose place is in sight stays whole.
    let inward = (room.min - rect.min).max(Vec2::ZERO) + (room.max - rect.max).min(Vec2::ZERO);
    let rect = if painter.clip_rect().contains(at) { rect.translate(inward) } else { rect };
    painter.rect_filled(rect.expand2(vec2(7.0, 4.0)), 4.0, Color32::from_black_alpha(205));
    painter.galley(rect.min, text, color);
}

/// The picture round a place, enlarged, beside it.
pub(super) fn magnifier(painter: &Painter, texture: egui::TextureId, fitted: Fitted, at: Pos2) {
    const SIDE: f32 = 130.0;
    let toward = (painter.clip_rect().center() - at).normalized();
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
