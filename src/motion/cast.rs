//! Hard shadows, told by how they lie.
//!
//! In full sun a shadow is as dark as black clothes and shows no texture, so `shadow` cannot know it. But people
//! stand and shadows lie (Hsieh, Hu, Chang and Chen 2003): a shadow is one even tone with bare street below it, thin
//! beside what casts it, and wider than it is tall. It departs from that paper in judging each column of a blob by
//! itself, so it needs no body axis and serves for groups and vehicles.
//! The dark underside of a car looks the same, so a tone counts only once it has often been seen lying free, with
//! street above it too. What is in doubt stays an object.

use super::blobs::{self, Blobs};
use super::grid::Small;
use super::shadow::Shade;
use crate::picture::Plane;
use std::ops::Range;

/// The most of the light that a hard shadow leaves.
const PALEST: f32 = 0.6;
/// The share of the light by which its tone may vary down a column.
const EVEN: f32 = 0.12;
/// Steps of luma within which it is flat, whatever the plate does.
const FLAT: f32 = 4.0;
/// Cells over which its edge may fade in.
const PENUMBRA: usize = 7;
/// Steps by which it may be off the street's hue, which the sky's blue takes.
const OFF_HUE: f32 = 16.0;
/// The most of its blob's height that it takes in one column. Legs take half.
const THICKEST: f32 = 0.33;
/// Times its thickness that it is wide at least.
const FLATTEST: f32 = 1.3;
/// The share of its blob's height that it is wide at least, which is more than a shoe.
const NARROWEST: f32 = 0.15;
/// The share of its blob's height that a leg rises above one of its columns.
const CLIMB: f32 = 0.12;
/// The share of its columns that lie free at least.
const FREE: f32 = 0.3;
/// Columns across which strips join, so that one odd column does not cut a shadow in two.
const REACH: usize = 3;
/// The most of its blob's height that it takes with its edges. A far car's columns take all of it.
const TALLEST: f32 = 0.55;
/// Bins of tone, from black to the street's own.
const TONES: usize = 16;
/// The share of all objects' columns that must have shown a tone lying free, before it counts as the sun's.
const SUNNY: f32 = 0.06;
/// Columns over which that share is remembered, which is some seconds of a few people.
const MEMORY: f32 = 20000.0;

/// A piece of one column that may be a shadow.
struct Strip {
    x: usize,
    /// With its soft edges.
    rows: Range<usize>,
    /// The cells in its even part, and the share of the light that they have.
    thickness: f32,
    tone: f32,
    /// Whether the street shows above it as well as below.
    is_free: bool,
}

impl Strip {
    /// The even, dark tone that rises from an object's lowest cell in a column, if there is one.
    fn above(mask: &Plane<u8>, frame: &Small, expected: &Small, x: usize, bottom: usize) -> Option<Self> {
        let shade = |y: usize| Shade::new(frame.at(x, y), expected.at(x, y));
        let upwards =
            |from: usize| (0..from).rev().take_while(move |&y| mask.at(x, y) != 0 && shade(y).off_hue() < OFF_HUE);
        let has_settled = |&y: &usize| y > 0 && shade(y).ratio < PALEST.min(shade(y - 1).ratio + EVEN);
        let foot = upwards(bottom + 1).take(PENUMBRA).find(has_settled)?;
        let (mut tone, mut thickness, mut top) = (shade(foot).ratio, 1.0, foot);
        let mut edge = foot;
        // It goes on across paler cells, which are its far edge or the slit between the shadows of two legs.
        for y in upwards(foot) {
            let ratio = shade(y).ratio;
            // Compression flattens a shadow, so a crack in the plate changes its ratio but not its luma.
            let is_flat = ratio < PALEST && (frame.0[0].at(x, y) - frame.0[0].at(x, top)).abs() < FLAT;
            if is_flat || (ratio - tone).abs() < EVEN {
                (thickness, top) = (thickness + 1.0, y);
                tone += (ratio - tone) / thickness;
            } else if ratio < tone || top - y > PENUMBRA {
                break;
            }
            edge = y;
        }
        let is_free = edge > 0 && mask.at(x, edge - 1) == 0;
        Some(Self { x, rows: if is_free { edge } else { top }..bottom + 1, thickness, tone, is_free })
    }

    fn bin(&self) -> usize {
        ((self.tone * TONES as f32) as usize).clamp(1, TONES - 2)
    }

    /// Whether the mask goes on steeply upwards from it for so many rows, as a leg does even in mid stride.
    fn climbs(&self, mask: &Plane<u8>, rows: usize) -> bool {
        let last = mask.size().width - 1;
        let step =
            |x: usize, y: usize| [x, x.saturating_sub(1), last.min(x + 1)].into_iter().find(|&x| mask.at(x, y) != 0);
        (0..self.rows.start).rev().take(rows.max(1)).try_fold(self.x, step).is_some()
    }

    fn leads_to(&self, next: &Self) -> bool {
        (1..=REACH).contains(&(next.x - self.x)) && self.rows.start <= next.rows.end && next.rows.start <= self.rows.end
    }
}

/// Those of a blob's strips that join into something that lies. The blob is `tall` cells high.
fn lying(mut strips: Vec<Strip>, tall: f32) -> impl Iterator<Item = Strip> {
    strips.sort_by_key(|strip| strip.x);
    let mut patches: Vec<Vec<Strip>> = Vec::new();
    for strip in strips {
        match patches.iter_mut().find(|patch| patch[patch.len() - 1].leads_to(&strip)) {
            Some(patch) => patch.push(strip),
            None => patches.push(vec![strip]),
        }
    }
    patches.into_iter().flat_map(move |patch| {
        let free = || patch.iter().filter(|strip| strip.is_free);
        let (width, count) = (patch.len() as f32, free().count() as f32);
        let thickness = free().map(|strip| strip.thickness).sum::<f32>() / count.max(1.0);
        let lies = count > FREE * width && width >= (FLATTEST * thickness).max(NARROWEST * tall);
        patch.into_iter().filter(move |_| lies)
    })
}

/// Which tones the sun's shadows have in this street.
#[derive(Default)]
pub(super) struct Cast {
    /// Columns that lay free, by tone, and all columns.
    free: [f32; TONES],
    columns: f32,
}

impl Cast {
    /// The column and the row of each cell of the mask that is a hard shadow.
    pub fn find(
        &mut self,
        mask: &Plane<u8>,
        blobs: &mut Blobs,
        frame: &Small,
        expected: &Small,
    ) -> Vec<(usize, usize)> {
        let mut found = Vec::new();
        for blob in blobs.find(mask, 255) {
            let tall = (blob[blob.len() - 1].row + 1 - blob[0].row) as f32;
            let is_thin =
                |strip: &Strip| strip.thickness < THICKEST * tall && (strip.rows.len() as f32) < TALLEST * tall;
            let mut strips = Vec::new();
            for run in blob.iter().filter(|run| run.row + 1 < mask.size().height) {
                let below = &mask.row(run.row + 1)[..run.columns.end];
                for x in (blobs::skip(below, run.columns.start, 255)..below.len()).filter(|&x| below[x] == 0) {
                    self.columns += 1.0;
                    let strip = Strip::above(mask, frame, expected, x, run.row);
                    strips.extend(strip.filter(|strip| is_thin(strip) && !strip.climbs(mask, (CLIMB * tall) as usize)));
                }
            }
            found.extend(lying(strips, tall));
        }
        found.iter().filter(|strip| strip.is_free).for_each(|strip| self.free[strip.bin()] += 1.0);
        if self.columns > MEMORY {
            self.free = self.free.map(|count| count * MEMORY / self.columns);
            self.columns = MEMORY;
        }
        found.retain(|strip| self.free[strip.bin() - 1..][..3].iter().sum::<f32>() > SUNNY * self.columns);
        found.iter().flat_map(|strip| strip.rows.clone().map(|y| (strip.x, y))).collect()
    }
}
