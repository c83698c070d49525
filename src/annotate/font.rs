//! Text as outlines.

use super::shaping::{Glyph, Shaper, WEIGHT};
use cosmic_text::skrifa::instance::Size;
use cosmic_text::skrifa::outline::{DrawSettings, OutlinePen};
use cosmic_text::skrifa::{FontRef, GlyphId, MetadataProvider};
use std::sync::{LazyLock, Mutex, PoisonError};
use tiny_skia::{Path, PathBuilder};

/// Letters. A longer text would cover the picture.
const LONGEST: usize = 56;

static SHAPER: LazyLock<Mutex<Shaper>> = LazyLock::new(Mutex::default);

/// One line of text, starting at the origin on its baseline.
pub(super) struct Text {
    pub outline: Option<Path>,
    pub width: f64,
}

/// Turns a font's units, with y up, into pixels, with y down.
#[derive(Default)]
struct Pen {
    path: PathBuilder,
    x: f32,
    y: f32,
    scale: f32,
}

impl Pen {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (self.x + x * self.scale, self.y - y * self.scale)
    }

    /// Gives `None` for a glyph that has no outline, or a damaged one.
    fn draw(&mut self, Glyph { font, face_index, layout }: &Glyph) -> Option<()> {
        let face = FontRef::from_index(font.data(), *face_index).ok()?;
        self.x = layout.x + layout.x_offset * layout.font_size;
        self.y = layout.y - layout.y_offset * layout.font_size;
        self.scale = layout.font_size / f32::from(font.metrics().units_per_em);
        let variation = face.axes().location([("wght", f32::from(WEIGHT.0))]);
        let outline = face.outline_glyphs().get(GlyphId::from(layout.glyph_id))?;
        outline.draw(DrawSettings::unhinted(Size::unscaled(), &variation), self).ok().map(drop)
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.at(x1, y1), self.at(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

/// Whether a letter would end the line, or has no shape.
fn is_break(letter: char) -> bool {
    const LINE_SEPARATOR: char = '\u{2028}';
    const PARAGRAPH_SEPARATOR: char = '\u{2029}';
    letter.is_control() || matches!(letter, LINE_SEPARATOR | PARAGRAPH_SEPARATOR)
}

impl Text {
    /// Shapes a text at a size in pixels. A long one is cut short.
    pub fn new(text: &str, size: f64) -> Self {
        let letters = text.chars().map(|letter| if is_break(letter) { ' ' } else { letter });
        let text: String = letters.take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…')).collect();
        let line = SHAPER.lock().unwrap_or_else(PoisonError::into_inner).line(&text, size as f32);
        let mut pen = Pen::default();
        for glyph in &line.glyphs {
            pen.draw(glyph);
        }
        Self { width: line.width.into(), outline: pen.path.finish() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_scripts_are_shaped_and_markup_stays_text() {
        let width = |text: &str| Text::new(text, 20.0).width;
        // Lam and alef join into one narrow sign, which boxes for missing letters would not.
        assert!(width("لا") < 0.8 * (width("ل") + width("ا")));
        assert!(width("<b>a</b>") > 4.0 * width("a"));
        assert_eq!(width("a\nb"), width("a b"));
        assert_eq!(width("a\u{2029}ل"), width("a ل"));
        assert_eq!(width(""), 0.0);
    }

    #[test]
    fn a_line_of_either_direction_fills_its_width_above_the_baseline() {
        for words in ["Water", "מים", "ماء"] {
            let text = Text::new(words, 20.0);
            let (ink, width) = (text.outline.unwrap().bounds(), text.width as f32);
            assert!(ink.left().abs() < 3.0 && (ink.right() - width).abs() < 3.0, "{words}: {ink:?} in {width}");
            assert!((-20.0..-8.0).contains(&ink.top()), "{words}: {ink:?}");
        }
    }
}
