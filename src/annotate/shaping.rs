//! Letters to placed glyphs. cosmic-text orders right-to-left runs, joins letters and picks a font for each.
//!
//! The built-in font covers Latin, Greek and Cyrillic. Scanning the system's fonts can take a second, so a line is
//! first shaped with the built-in font alone, and they are scanned only once a letter is missing from it.

use cosmic_text::fontdb::{Database, FaceInfo, Language, Source, Weight};
use cosmic_text::{Attrs, AttrsList, Family, Font, FontSystem, Hinting, LayoutGlyph, ShapeLine, Shaping, Wrap};
use std::sync::Arc;

/// The built-in font's name here, which no installed font has.
const FAMILY: &str = "Groundglass";
/// Fixed, so that a picture does not depend on the user's language.
const LOCALE: &str = "en-US";
/// The glyph that every font gives for a letter that it lacks.
const MISSING: u16 = 0;
/// In spaces.
const TAB_WIDTH: u16 = 1;
/// The weight that is asked of every font.
pub(super) const WEIGHT: Weight = Weight::NORMAL;

pub(super) struct Glyph {
    pub font: Arc<Font>,
    /// The font's number in its file.
    pub face_index: u32,
    pub layout: LayoutGlyph,
}

#[derive(Default)]
pub(super) struct Line {
    pub glyphs: Vec<Glyph>,
    /// In pixels.
    pub width: f32,
}

/// Each set of fonts is loaded when it is first needed.
#[derive(Default)]
pub(super) struct Shaper {
    built_in: Option<FontSystem>,
    with_system: Option<FontSystem>,
}

impl Shaper {
    /// Shapes a text that has no line breaks, at a size in pixels.
    pub fn line(&mut self, text: &str, size: f32) -> Line {
        let line = shape(self.built_in.get_or_insert_with(|| with_built_in(Database::new())), text, size);
        if line.glyphs.iter().all(|glyph| glyph.layout.glyph_id != MISSING) {
            return line;
        }
        shape(self.with_system.get_or_insert_with(|| with_built_in(system_fonts())), text, size)
    }
}

fn system_fonts() -> Database {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    // These hold bitmaps, and would leave a gap where another font has an outline.
    let bitmaps = fonts.faces().filter(|face| face.post_script_name.contains("ColorEmoji"));
    for id in bitmaps.map(|face| face.id).collect::<Vec<_>>() {
        fonts.remove_face(id);
    }
    fonts
}

fn with_built_in(mut fonts: Database) -> FontSystem {
    let mut own = Database::new();
    own.load_font_source(Source::Binary(Arc::new(epaint_default_fonts::UBUNTU_LIGHT)));
    for face in own.faces() {
        // It is light, but is listed as regular: fallback looks for fonts of the same weight, and few are light.
        let families = vec![(FAMILY.into(), Language::English_UnitedStates)];
        fonts.push_face_info(FaceInfo { families, weight: WEIGHT, ..face.clone() });
    }
    FontSystem::new_with_locale_and_db(LOCALE.into(), fonts)
}

fn shape(fonts: &mut FontSystem, text: &str, size: f32) -> Line {
    let attributes = AttrsList::new(&Attrs::new().family(Family::Name(FAMILY)).weight(WEIGHT));
    let shaped = ShapeLine::new(fonts, text, &attributes, Shaping::Advanced, TAB_WIDTH);
    let Some(line) = shaped.layout(size, None, Wrap::None, None, None, Hinting::Disabled).pop() else {
        return Line::default();
    };
    let glyph = |layout: LayoutGlyph| {
        let face_index = fonts.db().face(layout.font_id)?.index;
        Some(Glyph { font: fonts.get_font(layout.font_id, WEIGHT)?, face_index, layout })
    };
    Line { width: line.w, glyphs: line.glyphs.into_iter().filter_map(glyph).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_is_scanned_only_for_a_missing_letter() {
        let mut shaper = Shaper::default();
        shaper.line("Water Ø300 · 1.2 m ± 0.1… νερό вода", 20.0);
        assert!(shaper.with_system.is_none());

        let line = shaper.line("a מים", 20.0);
        assert!(shaper.with_system.is_some());
        assert!(line.glyphs.iter().all(|glyph| glyph.layout.glyph_id != MISSING));
        let built_in = line.glyphs.iter().map(|glyph| glyph.font.data() == epaint_default_fonts::UBUNTU_LIGHT);
        assert_eq!(built_in.collect::<Vec<_>>(), [true, true, false, false, false]);
    }

    #[test]
    fn right_to_left_runs_are_reversed_and_their_numbers_are_not() {
        let mut shaper = Shaper::default();
        let mut from_the_left = |text: &str| {
            let mut glyphs = shaper.line(text, 20.0).glyphs;
            glyphs.sort_by(|a, b| a.layout.x.total_cmp(&b.layout.x));
            glyphs.iter().map(|glyph| &text[glyph.layout.start..glyph.layout.end]).collect::<String>()
        };
        // Alef, bet and gimel, escaped so that an editor does not reorder them.
        assert_eq!(from_the_left("ab \u{5d0}\u{5d1}\u{5d2} cd"), "ab \u{5d2}\u{5d1}\u{5d0} cd");
        assert_eq!(from_the_left("\u{5d0}\u{5d1} 150 \u{5d2}"), "\u{5d2} 150 \u{5d1}\u{5d0}");
    }
}
