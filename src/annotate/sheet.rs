//! A transparent picture to draw on, in pixel coordinates. Widths are those at 576 rows.

use super::font::Text;
use crate::camera::Camera;
use crate::picture::{Color, Size};
use glam::DVec2;
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

/// A colour with its opacity.
#[derive(Clone, Copy)]
pub(super) struct Ink(pub Color, pub f32);

pub(super) const WHITE: Color = Color([255; 3]);
pub(super) const DARK: Color = Color([16, 20, 26]);
pub(super) const ALARM: Color = Color([255, 70, 60]);

pub(super) struct Sheet {
    pub pixmap: Pixmap,
    pub scale: f64,
}

/// The rasteriser has pixel centres at halves.
const CENTRED: Transform = Transform { sx: 1.0, kx: 0.0, ky: 0.0, sy: 1.0, tx: 0.5, ty: 0.5 };

fn paint(Ink(Color([red, green, blue]), opacity): Ink) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0) as u8);
    paint
}

fn path<L: AsRef<[DVec2]>>(lines: &[L]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (index, point) in lines.iter().flat_map(|line| line.as_ref().iter().enumerate()) {
        (if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to })(
            &mut path,
            point.x as f32,
            point.y as f32,
        );
    }
    path.finish()
}

impl Sheet {
    pub fn new(size: Size) -> Option<Self> {
        Some(Self {
            pixmap: Pixmap::new(size.width as u32, size.height as u32)?,
            scale: f64::from(0.92 * size.scale().powf(0.8)).max(0.75),
        })
    }

    pub fn over(camera: &Camera) -> Option<Self> {
        Self::new(camera.lens().size())
    }

    pub fn size(&self) -> DVec2 {
        DVec2::new(self.pixmap.width().into(), self.pixmap.height().into())
    }

    /// Whether a pixel lies more than `border` inside the picture.
    pub fn holds(&self, pixel: DVec2, border: f64) -> bool {
        pixel.min(self.size() - pixel).min_element() > border * self.scale
    }

    /// `dash` is the length of a dash and of a gap.
    pub fn lines<L: AsRef<[DVec2]>>(&mut self, lines: &[L], ink: Ink, width: f64, dash: Option<[f64; 2]>) {
        let dash = dash.and_then(|dash| StrokeDash::new(dash.map(|length| (length * self.scale) as f32).into(), 0.0));
        let line_cap = if dash.is_some() { LineCap::Butt } else { LineCap::Round };
        let stroke = Stroke {
            width: (width * self.scale) as f32,
            line_cap,
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        if let Some(path) = path(lines) {
            self.pixmap.stroke_path(&path, &paint(ink), &stroke, CENTRED, None);
        }
    }

    /// A line with a dark rim, which shows on any street.
    pub fn rimmed<L: AsRef<[DVec2]>>(&mut self, lines: &[L], color: Color, width: f64, dash: Option<[f64; 2]>) {
        self.lines(lines, Ink(DARK, 0.45), width + 1.4, dash);
        self.lines(lines, Ink(color, 1.0), width, dash);
    }

    pub fn fill<L: AsRef<[DVec2]>>(&mut self, polygons: &[L], ink: Ink) {
        if let Some(path) = path(polygons) {
            self.pixmap.fill_path(&path, &paint(ink), FillRule::Winding, CENTRED, None);
        }
    }

    pub fn circle(&self, center: DVec2, radius: f64) -> Vec<DVec2> {
        (0..=24)
            .map(|step| {
                center + DVec2::from_angle(f64::from(step) * std::f64::consts::TAU / 24.0) * radius * self.scale
            })
            .collect()
    }

    pub fn dot(&mut self, center: DVec2, radius: f64, color: Color) {
        self.fill(&[self.circle(center, radius + 0.9)], Ink(DARK, 0.8));
        self.fill(&[self.circle(center, radius)], Ink(color, 1.0));
    }

    /// A dark card with round corners.
    pub fn card(&mut self, low: DVec2, high: DVec2) {
        let radius = 3.5 * self.scale;
        let (low, high) = (low + radius, high - radius);
        let corners = [high, DVec2::new(low.x, high.y), low, DVec2::new(high.x, low.y)];
        let turn = |step: usize| DVec2::from_angle((step / 5 * 4 + step % 5) as f64 * std::f64::consts::TAU / 16.0);
        self.fill(&[(0..20).map(|step| corners[step / 5] + turn(step) * radius).collect::<Vec<_>>()], Ink(DARK, 0.84));
    }

    pub fn shape(&self, text: &str, size: f64) -> Text {
        Text::new(text, size * self.scale)
    }

    /// `at` is the start of the baseline. The built-in font is thin, so each letter is thickened by `weight`.
    pub fn write(&mut self, text: &Text, at: DVec2, color: Color, weight: f64) {
        let (place, paint) =
            (Transform::from_translate(at.x.round() as f32, at.y.round() as f32), paint(Ink(color, 1.0)));
        if let Some(outline) = &text.outline {
            self.pixmap.fill_path(outline, &paint, FillRule::Winding, place, None);
            let stroke =
                Stroke { width: (weight * self.scale) as f32, line_join: LineJoin::Round, ..Stroke::default() };
            self.pixmap.stroke_path(outline, &paint, &stroke, place, None);
        }
    }

    /// White text with a dark halo, straight on the picture.
    pub fn caption(&mut self, text: &Text, at: DVec2) {
        self.write(text, at, DARK, 2.6);
        self.write(text, at, WHITE, 0.35);
    }

    /// The sheet laid on a picture of its size.
    pub fn onto(&self, mut picture: image::RgbImage) -> image::RgbImage {
        for (under, over) in picture.pixels_mut().zip(self.pixmap.data().as_chunks::<4>().0) {
            under.0 = [0, 1, 2].map(|channel| {
                over[channel].saturating_add((u16::from(under[channel]) * u16::from(255 - over[3]) / 255) as u8)
            });
        }
        picture
    }
}
