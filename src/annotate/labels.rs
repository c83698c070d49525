//! Labels with leader lines. They are placed once, so they stay still.
//!
//! Each in turn tries its card at several distances all round each of its anchors, and takes the cheapest place that is
//! free. A label that finds none is left out. Lengths are pixels at 576 rows.

use super::board::Board;
use super::naming::Label;
use super::sheet::{Sheet, WHITE};
use crate::picture::Color;
use glam::{DVec2, DVec3};

/// The lengths of leader that are tried.
const REACHES: [f64; 6] = [20.0, 38.0, 60.0, 90.0, 130.0, 180.0];
/// The directions that are tried.
const TURNS: u32 = 16;
/// The cost of a card that lies wholly on the cutaway: more than that of the longest leader.
const HIDING: f64 = 8.0;
/// From a card's left edge to its text.
const INDENT: f64 = 11.0;
/// The room that is left after the text, and under its last line.
const PADDING: DVec2 = DVec2::new(6.0, 5.5);
/// From a card's corner to the top of the stripe in the utility's colour.
const STRIPE: DVec2 = DVec2::new(5.0, 6.0);
/// The width of that stripe.
const STRIPE_WIDTH: f64 = 2.6;
/// The radius of the dot at a leader's end.
const DOT: f64 = 2.0;

/// How one line of a card is set.
struct Row {
    size: f64,
    /// From the card's top.
    baseline: f64,
    color: Color,
    weight: f64,
}

/// The title, the details and the warning.
const ROWS: [Row; 3] = [
    Row { size: 12.5, baseline: 14.5, color: WHITE, weight: 0.55 },
    Row { size: 10.5, baseline: 27.5, color: Color([208, 214, 222]), weight: 0.25 },
    Row { size: 10.5, baseline: 40.5, color: Color([255, 130, 120]), weight: 0.45 },
];

/// A label that has found its place.
#[derive(Clone, PartialEq)]
pub(super) struct Card {
    pub lines: Vec<String>,
    pub low: DVec2,
    pub high: DVec2,
    /// From the thing to the card.
    pub leader: [DVec2; 2],
    /// Where the leader starts, in the world.
    pub point: DVec3,
    color: Color,
}

impl Card {
    pub fn names(&self, label: &Label) -> bool {
        self.lines[0] == label.title && self.color == label.color
    }
}

fn cheapest(sheet: &Sheet, board: &Board, label: &Label) -> Option<Card> {
    let mut best: Option<(f64, Card)> = None;
    for anchor in &label.anchors {
        let lines: Vec<String> = [&label.title, &anchor.details].into_iter().chain(&label.warning).cloned().collect();
        let widest = lines.iter().zip(&ROWS).map(|(line, row)| sheet.shape(line, row.size).width).fold(0.0, f64::max);
        let size = DVec2::X * widest + (DVec2::new(INDENT, ROWS[lines.len() - 1].baseline) + PADDING) * sheet.scale;
        for (reach, turn) in REACHES.into_iter().flat_map(|reach| (0..TURNS).map(move |turn| (reach, turn))) {
            let toward = DVec2::from_angle(f64::from(turn) * std::f64::consts::TAU / f64::from(TURNS));
            // The card lies beyond the leader's end, which is on its near side.
            let corner = (toward / toward.abs().max_element() - 1.0) * size / 2.0;
            let low = (anchor.pixel + toward * reach * sheet.scale + corner).round();
            let (high, leader) = (low + size, [anchor.pixel, anchor.pixel.clamp(low, low + size)]);
            let Some((hidden, length)) = board.cost(low, high).zip(board.leader_cost(leader)) else { continue };
            let cost = HIDING * hidden + length + anchor.cost;
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((
                    cost,
                    Card { lines: lines.clone(), low, high, leader, point: anchor.point, color: label.color },
                ));
            }
        }
    }
    best.map(|(_, card)| card)
}

pub(super) fn place(sheet: &Sheet, board: &mut Board, labels: &[Label]) -> Vec<Card> {
    let settle = |label: &Label| {
        let card = cheapest(sheet, board, label)?;
        board.take(card.low, card.high);
        board.lead(card.leader);
        Some(card)
    };
    labels.iter().filter_map(settle).collect()
}

pub(super) fn draw(sheet: &mut Sheet, card: &Card) {
    let Card { ref lines, low, high, leader, color, .. } = *card;
    sheet.rimmed(&[leader], WHITE, 1.0, None);
    sheet.dot(leader[0], DOT, WHITE);
    sheet.card(low, high);
    let top = low + STRIPE * sheet.scale;
    sheet.rimmed(&[[top, top.with_y(high.y - (STRIPE.y + 1.0) * sheet.scale)]], color, STRIPE_WIDTH, None);
    for (line, row) in lines.iter().zip(&ROWS) {
        let start = low + DVec2::new(INDENT, row.baseline) * sheet.scale;
        sheet.write(&sheet.shape(line, row.size), start, row.color, row.weight);
    }
}
