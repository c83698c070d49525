//! Text as outlines. The built-in font covers Latin, Greek and Cyrillic; other scripts use the system's fonts.

use rustybuzz::ttf_parser::{GlyphId, OutlineBuilder};
use rustybuzz::{Direction, Face, UnicodeBuffer};
use std::sync::LazyLock;
use tiny_skia::{Path, PathBuilder};

const BUILT_IN: &[u8] = epaint_default_fonts::UBUNTU_LIGHT;

static SYSTEM: LazyLock<fontdb::Database> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    fonts
});

/// One line of text, starting at the origin on its baseline.
pub(super) struct Text {
    pub outline: Option<Path>,
    pub width: f64,
}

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

    fn write(&mut self, face: &Face, text: &str, backward: bool, size: f32) {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        buffer.set_direction(if backward { Direction::RightToLeft } else { Direction::LeftToRight });
        let glyphs = rustybuzz::shape(face, &[], buffer);
        self.scale = size / face.units_per_em() as f32;
        for (glyph, place) in glyphs.glyph_infos().iter().zip(glyphs.glyph_positions()) {
            let start = self.x;
            (self.x, self.y) = (start + place.x_offset as f32 * self.scale, -place.y_offset as f32 * self.scale);
            face.outline_glyph(GlyphId(glyph.glyph_id as u16), self);
            self.x = start + place.x_advance as f32 * self.scale;
        }
    }
}

impl OutlineBuilder for Pen {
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

fn has(face: &Face, letter: char) -> bool {
    face.glyph_index(letter).is_some_and(|glyph| letter.is_whitespace() || face.glyph_bounding_box(glyph).is_some())
}

/// The plainest of the system's fonts that has a letter.
fn system_font(letter: char) -> Option<fontdb::ID> {
    let mut faces: Vec<_> = SYSTEM.faces().collect();
    faces.sort_by_key(|face| {
        (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400), face.monospaced, &face.post_script_name)
    });
    let covers = |data: &[u8], index: u32| Face::from_slice(data, index).is_some_and(|face| has(&face, letter));
    faces.into_iter().map(|face| face.id).find(|&id| SYSTEM.with_face_data(id, covers) == Some(true))
}

impl Text {
    /// Shapes a text at a size in pixels. A long one is cut short.
    pub fn new(text: &str, size: f64) -> Self {
        const LONGEST: usize = 56;
        let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
        let text: String = letters.take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…')).collect();
        let mut pen = Pen { path: PathBuilder::new(), x: 0.0, y: 0.0, scale: 1.0 };
        let (bidi, Some(own)) = (unicode_bidi::BidiInfo::new(&text, None), Face::from_slice(BUILT_IN, 0)) else {
            return Self { outline: None, width: 0.0 };
        };
        for paragraph in &bidi.paragraphs {
            let (levels, runs) = bidi.visual_runs(paragraph, paragraph.range.clone());
            for run in runs {
                let backward = levels[run.start].is_rtl();
                let mut parts: Vec<(Option<fontdb::ID>, String)> = Vec::new();
                for letter in text[run].chars() {
                    let font = if has(&own, letter) { None } else { system_font(letter) };
                    match parts.last_mut().filter(|part| part.0 == font) {
                        Some(part) => part.1.push(letter),
                        None => parts.push((font, letter.into())),
                    }
                }
                if backward {
                    parts.reverse();
                }
                for (font, part) in parts {
                    let write = |data: &[u8], index: u32| {
                        Face::from_slice(data, index).map(|face| pen.write(&face, &part, backward, size as f32))
                    };
                    if font.and_then(|id| SYSTEM.with_face_data(id, write)).is_none() {
                        pen.write(&own, &part, backward, size as f32);
                    }
                }
            }
        }
        Self { width: pen.x.into(), outline: pen.path.finish() }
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
    }
}
