//! What a cast shadow looks like in this street.
//!
//! Any shadow dims the ground moderately and keeps its hue, but a sunlit one is deep and blue, and so are many
//! clothes. The ground's own texture tells them apart, since it shows through a shadow (Martel-Brisson and
//! Zaccarin 2008). So dimmed cells with texture vote, by their colour, and the votes then serve every cell.

use super::grid::Small;
use crate::picture::Plane;
use crate::picture::simd::{clamp, max, min, round};
use glam::Vec2;

/// Steps of dimming, and of the change of hue along each of U and V.
const DEPTHS: usize = 16;
const HUES: usize = 8;
const SHADES: usize = DEPTHS * HUES * HUES;

/// The least share of the light that a shadow leaves, unless the votes say otherwise.
const DEEPEST: f32 = 0.42;
/// The slope, in steps over two cells, that the plate needs for a cell to vote.
const VOTING_SLOPE: f32 = 4.0;
/// Seconds over which votes fade.
const MEMORY: f32 = 60.0;

/// A cell of the frame against the plate's.
#[derive(Clone, Copy)]
pub(super) struct Shade {
    ratio: f32,
    /// Steps of luma lost.
    pub dimmed: f32,
    luma: f32,
    /// How far U and V are from those of the plate, dimmed.
    off_hue: [f32; 2],
}

impl Shade {
    #[inline(always)]
    pub fn new([y, u, v]: [f32; 3], [plate_y, plate_u, plate_v]: [f32; 3]) -> Self {
        let ratio = y / (plate_y + 1.0);
        let off_hue = [u - 128.0 - ratio * (plate_u - 128.0), v - 128.0 - ratio * (plate_v - 128.0)];
        Self { ratio, dimmed: max(plate_y - y, 0.0), luma: y, off_hue }
    }

    /// How like a shadow in any street it is, from 0 to 1.
    #[inline(always)]
    pub fn usual(self) -> f32 {
        let off_hue = self.off_hue[0].abs() + self.off_hue[1].abs();
        clamp((self.ratio - DEEPEST) * 8.0, 0.0, 1.0)
            * clamp(2.0 - 2.0 * off_hue / (6.0 + 0.12 * self.dimmed), 0.0, 1.0)
    }

    #[inline(always)]
    pub fn index(self) -> i32 {
        let step = |value: f32, steps: usize| round(clamp(value - 0.5, 0.0, steps as f32 - 1.0));
        let scale = 30.0 / (self.luma + 30.0);
        let hue = |off: f32| step(off * scale + HUES as f32 / 2.0, HUES);
        (step(self.ratio * DEPTHS as f32, DEPTHS) * HUES as i32 + hue(self.off_hue[0])) * HUES as i32
            + hue(self.off_hue[1])
    }
}

pub(super) struct Shadows {
    /// For each shade: the votes that the texture showed through, and all votes.
    votes: Vec<Vec2>,
    /// What the votes add to the usual likeness, and the share of that which they leave.
    verdicts: Box<[[f32; 2]; SHADES]>,
}

impl Shadows {
    pub fn new() -> Self {
        Self { votes: vec![Vec2::ZERO; SHADES], verdicts: Box::new([[0.0, 1.0]; SHADES]) }
    }

    /// How like a shadow in this street a shade is.
    #[inline(always)]
    pub fn likeness(&self, index: i32, usual: f32) -> f32 {
        let [learnt, left] = self.verdicts[index as usize % SHADES];
        learnt + left * usual
    }

    /// Takes the votes of a frame, in which `distance` says how unlike the street each cell is.
    pub fn learn(&mut self, frame: &Small, expected: &Small, distance: &Plane<u8>, step: f32) {
        let (stride, distance) = (distance.stride(), distance.all());
        let (seen, plate) = (frame.0.each_ref().map(Plane::all), expected.0.each_ref().map(Plane::all));
        let changed = |cell: usize| distance[cell] > 12 && seen[0][cell] < plate[0][cell];
        let runs = distance
            .chunks_exact(32)
            .enumerate()
            .filter(|(_, run)| run.iter().fold(0, |most, &own| own.max(most)) > 12);
        for cell in runs
            .flat_map(|(run, _)| 32 * run..32 * run + 32)
            .filter(|cell| (stride..distance.len() - stride).contains(cell))
        {
            if ![cell, cell - 1, cell + 1, cell - stride, cell + stride].into_iter().all(changed) {
                continue;
            }
            let shade = Shade::new(seen.map(|plane| plane[cell]), plate.map(|plane| plane[cell]));
            let slope =
                |luma: &[f32]| Vec2::new(luma[cell + 1] - luma[cell - 1], luma[cell + stride] - luma[cell - stride]);
            let wanted = slope(plate[0]) * shade.ratio;
            if wanted.length() > VOTING_SLOPE {
                let kept = slope(seen[0]).distance(wanted) < 0.8 * wanted.length();
                self.votes[shade.index() as usize] += Vec2::new(f32::from(kept), 1.0);
            }
        }
        for (shade, (votes, verdict)) in self.votes.iter_mut().zip(&mut *self.verdicts).enumerate() {
            *votes = if votes.y < 0.01 { Vec2::ZERO } else { *votes * (1.0 - min(step / MEMORY, 1.0)) };
            let trust = votes.y / (votes.y + 40.0);
            let likeness = clamp((votes.x / max(votes.y, 0.01) - 0.15) * 6.0, 0.0, 1.0);
            // A faint shadow loses its texture to compression, so votes do not count against it.
            let against = if shade / (HUES * HUES) < DEPTHS * 3 / 4 { 0.6 } else { 0.0 };
            *verdict = [trust * likeness, 1.0 - trust * max(likeness, against)];
        }
    }
}
