//! Labels for a camera that moves. Each is drawn once, and then only slides with the point that it names.

use crate::annotate::{self, AnnotateSettings, Layout};
use crate::cutaway::View;
use crate::overlay::Overlay;
use crate::picture::{Format, Plane, Warp};
use crate::track::Viewpoint;
use std::sync::Arc;
use tiny_skia::Pixmap;

#[derive(Clone, Default)]
pub(crate) struct Pins {
    layout: Layout,
    /// The picture of each pin of the layout.
    sprites: Vec<Option<Arc<Overlay>>>,
}

pub(super) fn overlay_of(sheet: &Pixmap, format: Format) -> Option<Overlay> {
    Overlay::of_drawing(format, sheet.data().as_chunks().0, |region| Plane::new(region.size()))
}

impl Pins {
    /// The pins for a later view, with those of these that still have room, and what stays in the picture's corners.
    pub fn next(
        &self,
        view: &View,
        settings: &AnnotateSettings,
        busy: &Plane<u8>,
        format: Format,
    ) -> (Self, Option<Overlay>) {
        let mut drawn = Vec::new();
        let (layout, fixed) = annotate::pinned(view, settings, busy, &self.layout, |sheet| {
            drawn.push(overlay_of(sheet, format).map(Arc::new))
        });
        let sprites = layout.sprites(&self.layout, &self.sprites, drawn);
        (Self { layout, sprites }, fixed.and_then(|sheet| overlay_of(&sheet, format)))
    }

    /// Each sprite with the shift that takes it to its point. That is by whole pixels, so that text stays sharp.
    pub fn placed(&self, view: &Viewpoint) -> impl Iterator<Item = (&Overlay, Warp)> {
        self.layout.pins.iter().zip(&self.sprites).filter_map(|(pin, sprite)| {
            let place = view.project(pin.point).filter(|&place| view.holds(place))?;
            let shift = (place - pin.pixel).round().as_vec2();
            Some((sprite.as_deref()?, Warp::new(view.size(), |pixel| pixel - shift)))
        })
    }
}
