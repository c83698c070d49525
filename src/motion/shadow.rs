//! What a cast shadow looks like in this street.
//!
//! Any shadow dims the ground moderately and keeps its hue, but a sunlit one is deep and blue, and so are many
//! clothes. The ground's own texture tells them apart, since it shows through a shadow (Martel-Brisson and
//! Zaccarin 2008). So dimmed cells with texture vote, by their colour, and the votes then serve every cell.
//! It departs from that paper in keeping one histogram for the whole street, and no mixture of Gaussians.

use super::grid::{NEUTRAL, Small};
use crate::picture::simd::{clamp, max, min, round};
use crate::picture::{Plane, RUN};
use glam::Vec2;

/// Bins of dimming: few enough that each gathers votes.
const DEPTHS: usize = 16;
/// Bins of the change of hue, along each of U and V.
const HUES: usize = 8;
/// Bins in all.
const SHADES: usize = DEPTHS * HUES * HUES;
/// Steps of luma at which a bin of hue is two steps wide. Bins widen with brightness, as a tint does.
const HUE_LUMA: f32 = 30.0;

/// The least share of the light that a shadow leaves, unless the votes say otherwise.
const DEEPEST: f32 = 0.42;
/// Likeness gained per share of light above that, so that the limit is soft.
const DEPTH_SLOPE: f32 = 8.0;
/// Steps off the hue at which the faintest shadow is none any more.
const HUE_SLACK: f32 = 6.0;
/// Further steps per step of dimming, since a deep shadow takes the sky's colour.
const HUE_PER_DIMMING: f32 = 0.12;

/// Steps from its samples that a cell needs to vote, so that noise does not.
const VOTING_DISTANCE: u8 = 12;
/// The slope, in steps over two cells, that the plate needs for a cell to vote. A plain cell cannot tell.
const VOTING_SLOPE: f32 = 4.0;
/// The share by which the frame's slope may miss the plate's and still show it. A plain object misses by 1.
const SLOPE_SLACK: f32 = 0.8;
/// Seconds over which votes fade, so that they follow the sun.
const MEMORY: f32 = 60.0;
/// Votes that count as none, so that fading ends before the numbers turn subnormal and slow.
const FEWEST_VOTES: f32 = 0.01;
/// Votes at which a shade is trusted by half.
const HALF_TRUST: f32 = 40.0;
/// The share of votes for a shadow that an object gets by chance.
const CHANCE: f32 = 0.15;
/// Likeness gained per share of votes above that: a third of them is enough.
const VOTE_SLOPE: f32 = 6.0;
/// The share of the usual likeness that votes against a shade can take away.
const MOST_AGAINST: f32 = 0.6;
/// The share of votes that fall on shadows in a sunny street. None count against a shade there, since shadows on
/// plain ground lose their texture too. Below half of it all count, which keeps grey clothes on a dull day.
const SUNNY: f32 = 0.14;
/// The share of the light below which votes make no shadow, since black clothes would go with it. See `cast`.
const BLACK: f32 = 0.37;
/// The bin from which a shadow is so faint that compression takes its texture, so no votes count against it.
const FAINT_FROM: usize = DEPTHS * 3 / 4;

/// A cell of the frame against the plate's.
#[derive(Clone, Copy)]
pub(super) struct Shade {
    /// The share of the light that is left.
    pub ratio: f32,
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
        let grey = f32::from(NEUTRAL);
        let off_hue = [u - grey - ratio * (plate_u - grey), v - grey - ratio * (plate_v - grey)];
        Self { ratio, dimmed: max(plate_y - y, 0.0), luma: y, off_hue }
    }

    /// Steps by which its colour is off the plate's.
    #[inline(always)]
    pub fn off_hue(self) -> f32 {
        self.off_hue[0].abs() + self.off_hue[1].abs()
    }

    /// How like a shadow in any street it is, from 0 to 1.
    #[inline(always)]
    pub fn usual(self) -> f32 {
        let by_depth = clamp((self.ratio - DEEPEST) * DEPTH_SLOPE, 0.0, 1.0);
        // 1 up to half of the slack, and 0 at all of it.
        let by_hue = clamp(2.0 - 2.0 * self.off_hue() / (HUE_SLACK + HUE_PER_DIMMING * self.dimmed), 0.0, 1.0);
        by_depth * by_hue
    }

    /// Its bin: by depth, then by U, then by V.
    #[inline(always)]
    pub fn index(self) -> i32 {
        let step = |value: f32, steps: usize| round(clamp(value - 0.5, 0.0, steps as f32 - 1.0));
        let scale = HUE_LUMA / (self.luma + HUE_LUMA);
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
        let changed = |cell: usize| distance[cell] > VOTING_DISTANCE && seen[0][cell] < plate[0][cell];
        let runs = distance
            .chunks_exact(RUN)
            .enumerate()
            .filter(|(_, run)| run.iter().fold(0, |most, &own| own.max(most)) > VOTING_DISTANCE);
        for cell in runs
            .flat_map(|(run, _)| RUN * run..RUN * (run + 1))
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
                let kept = slope(seen[0]).distance(wanted) < SLOPE_SLACK * wanted.length();
                self.votes[shade.index() as usize] += Vec2::new(f32::from(kept), 1.0);
            }
        }
        self.judge(step);
    }

    /// Fades the votes by `step` seconds, and turns them into verdicts.
    fn judge(&mut self, step: f32) {
        let deep = self.votes.iter().zip(&*self.verdicts).take(FAINT_FROM * HUES * HUES);
        let tally: Vec2 = deep.map(|(votes, [learnt, _])| Vec2::new(*learnt, 1.0) * votes.y).sum();
        let overcast = clamp(2.0 - 2.0 * tally.x / (tally.y + HALF_TRUST) / SUNNY, 0.0, 1.0);
        for (shade, (votes, verdict)) in self.votes.iter_mut().zip(&mut *self.verdicts).enumerate() {
            *votes = if votes.y < FEWEST_VOTES { Vec2::ZERO } else { *votes * (1.0 - min(step / MEMORY, 1.0)) };
            let trust = votes.y / (votes.y + HALF_TRUST);
            let likeness = clamp((votes.x / max(votes.y, FEWEST_VOTES) - CHANCE) * VOTE_SLOPE, 0.0, 1.0);
            let likeness = if ((shade / (HUES * HUES)) as f32) < BLACK * DEPTHS as f32 { 0.0 } else { likeness };
            let against = if shade / (HUES * HUES) < FAINT_FROM { MOST_AGAINST * overcast } else { 0.0 };
            *verdict = [trust * likeness, 1.0 - trust * max(likeness, against)];
        }
    }
}
