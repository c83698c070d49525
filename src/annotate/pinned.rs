//! Labels that go with a camera that moves.
//!
//! A label keeps its point and the place of its card for as long as both are in the picture, and the legend keeps its
//! corner. Only what has no place any more is placed anew.

use super::board::Board;
use super::sheet::Sheet;
use super::{AnnotateSettings, badge, labels, legend, naming, ruler};
use crate::cutaway::View;
use crate::picture::Plane;
use glam::{DVec2, DVec3};
use tiny_skia::Pixmap;

/// A drawing that belongs to a point in the world.
#[derive(Clone, PartialEq)]
pub(crate) struct Pin {
    /// That point, and its pixel on the sheet that it was drawn on.
    pub point: DVec3,
    pub pixel: DVec2,
    /// Nothing for a depth scale, which changes its size and is always drawn anew.
    card: Option<labels::Card>,
}

impl Pin {
    /// Whether it serves later views as it is.
    pub fn is_kept(&self) -> bool {
        self.card.is_some()
    }
}

/// Where things were put.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub pins: Vec<Pin>,
    legend_corner: Option<DVec2>,
}

impl Layout {
    /// The picture of each pin: the one that it had among those `kept` for `earlier`, or the next that was `drawn`.
    pub fn sprites<T: Clone>(&self, earlier: &Self, kept: &[Option<T>], drawn: Vec<Option<T>>) -> Vec<Option<T>> {
        let mut drawn = drawn.into_iter();
        let sprite = |pin: &Pin| match earlier.pins.iter().position(|old| old == pin) {
            Some(index) if pin.is_kept() => kept[index].clone(),
            _ => drawn.next().flatten(),
        };
        self.pins.iter().map(sprite).collect()
    }
}

/// The layout for a view, and the sheet with what is fixed in the picture. `drawn` gets the sheet of each new pin.
pub(crate) fn pinned(
    view: &View,
    settings: &AnnotateSettings,
    busy: &Plane<u8>,
    earlier: &Layout,
    mut drawn: impl FnMut(&Pixmap),
) -> (Layout, Option<Pixmap>) {
    let mut layout = Layout { pins: Vec::new(), ..*earlier };
    let wanted = settings.labels || settings.legend || view.camera.is_guess();
    let Some(mut fixed) = Sheet::over(view.camera).filter(|_| wanted) else { return (layout, None) };
    let mut board = Board::new(&fixed, busy);
    if view.camera.is_guess() {
        badge::guessed(&mut fixed, &mut board);
    }
    if settings.legend {
        layout.legend_corner = legend::draw(&mut fixed, &mut board, view, settings, earlier.legend_corner);
    }
    let Some(mut sheet) = Sheet::over(view.camera).filter(|_| settings.labels) else {
        return (layout, Some(fixed.pixmap));
    };
    let mut hand_over = |sheet: &mut Sheet| {
        drawn(&sheet.pixmap);
        sheet.pixmap.data_mut().fill(0);
    };
    for wall in &view.walls {
        let point = ruler::draw(&mut sheet, &mut board, view, wall, settings.units);
        if let Some((point, pixel)) = point.and_then(|point| Some((point, view.camera.project(point)?))) {
            layout.pins.push(Pin { point, pixel, card: None });
            hand_over(&mut sheet);
        }
    }
    let mut wanted = naming::labels(&sheet, view, settings.units);
    for pin in &earlier.pins {
        let Some((card, place)) = pin.card.as_ref().zip(view.camera.project(pin.point)) else { continue };
        let (shift, label) = (place - pin.pixel, wanted.iter().position(|label| card.names(label)));
        if let Some(label) =
            label.filter(|_| board.fits(card.low + shift, card.high + shift) && sheet.holds(place, 0.0))
        {
            wanted.remove(label);
            board.take(card.low + shift, card.high + shift);
            board.lead(card.leader.map(|end| end + shift));
            layout.pins.push(pin.clone());
        }
    }
    for card in labels::place(&sheet, &mut board, &wanted) {
        labels::draw(&mut sheet, &card);
        hand_over(&mut sheet);
        layout.pins.push(Pin { point: card.point, pixel: card.leader[0], card: Some(card) });
    }
    (layout, Some(fixed.pixmap))
}
