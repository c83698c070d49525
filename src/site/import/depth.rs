//! How deep a pipe lies at each of its points.
//!
//! A pipe that is drawn too deep gets struck. So a record that cannot be true counts as none, and wherever there is
//! doubt the shallower reading is taken, and the pipe is marked as assumed.

use super::reading::{LEAST_COVER, Run};
use crate::site::Ground;

/// Metres of cover beyond which a record is a slip, such as a lost digit or the wrong unit.
const DEEPEST: f64 = 20.0;
/// The same for a record that gives the street's level too, and so has no other datum or unit than the ground.
const DEEPEST_UNDER_OWN_STREET: f64 = 60.0;
/// Metres that a crown may stand above a ground that is only interpolated.
const HIGHEST: f64 = 0.5;
/// A fall is a slip if it is more than this in metres, steeper than this, and longer than a drop at a manhole.
const GREATEST_FALL: f64 = 3.0;
const STEEPEST: f64 = 0.3;
const LONGEST_DROP: f64 = 1.0;
/// Metres by which a level and a depth may differ and still agree.
const AGREEMENT: f64 = 0.3;

/// The most metres of cover that a guessed ground may give a pipe.
const DEEPEST_UNDER_A_GUESS: f64 = 4.0;

/// What pipes are laid under.
#[derive(Clone, Copy)]
pub(crate) struct Bed<'a> {
    pub ground: &'a Ground,
    /// The level of z = 0.
    pub datum: f64,
    /// Whether nothing gave the ground's level, so that a pipe's level says little of its cover.
    pub is_guessed: bool,
}

/// Why a depth is assumed. The later, the graver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    GuessedGround,
    Missing,
    Disagreement,
    AboveGround,
    Absurd,
}

pub(super) struct Depths {
    /// At each station.
    pub covers: Vec<f64>,
    /// Whether the pipe keeps its depth between stations, and not its grade.
    pub follows_ground: bool,
    pub doubt: Option<Doubt>,
}

/// Fills the gaps between known values, by the distance along the line.
fn interpolate(values: &mut [Option<f64>], along: &[f64]) {
    let known: Vec<(usize, f64)> =
        values.iter().enumerate().filter_map(|(index, value)| Some((index, (*value)?))).collect();
    for pair in known.windows(2) {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        let grade = (to - from) / (along[last] - along[first]).max(1e-9);
        (first + 1..last).for_each(|index| values[index] = Some(from + grade * (along[index] - along[first])));
    }
}

/// Forgets the deeper end of each absurd fall, and says whether there was one. A fall with the street is none.
fn forget_plunges(covers: &mut [Option<f64>], streets: &[f64], along: &[f64]) -> bool {
    let known: Vec<(usize, f64)> =
        covers.iter().enumerate().filter_map(|(index, cover)| Some((index, (*cover)?))).collect();
    let mut found = false;
    for pair in known.windows(2) {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        let fall = (to - from).abs().min(((streets[last] - to) - (streets[first] - from)).abs());
        let run = along[last] - along[first];
        if fall > GREATEST_FALL && fall > STEEPEST * run && run > LONGEST_DROP {
            covers[if to > from { last } else { first }] = None;
            found = true;
        }
    }
    found
}

/// `usual` is the cover of a pipe that has no record of one.
pub(super) fn resolve(run: &Run, bed: Bed, usual: f64) -> Depths {
    let stations = &run.stations;
    let streets: Vec<f64> = stations.iter().map(|station| bed.ground.height(station.at) + bed.datum).collect();
    let mut along = vec![0.0];
    for pair in stations.windows(2) {
        along.push(along[along.len() - 1] + pair[0].at.distance(pair[1].at));
    }
    let mut doubt = run.had_zero.then_some(Doubt::Absurd).or(run.assumed_depth.then_some(Doubt::Missing));
    let mut suspect = |new: Doubt| doubt = doubt.max(Some(new));

    let mut by_depth: Vec<Option<f64>> = stations.iter().map(|station| station.cover).collect();
    let mut overall = run.cover;
    let is_absurd = |cover: &mut f64| *cover > DEEPEST;
    let mut absurd_depths = by_depth.iter_mut().filter_map(|cover| cover.take_if(is_absurd)).count();
    absurd_depths += usize::from(forget_plunges(&mut by_depth, &streets, &along));
    let overall_is_absurd = overall.take_if(is_absurd).is_some();
    interpolate(&mut by_depth, &along);

    let mut by_level: Vec<Option<f64>> = Vec::new();
    for (index, station) in stations.iter().enumerate() {
        let cover = station.crown.map(|crown| streets[index] - crown);
        let deepest = if station.ground.is_some() { DEEPEST_UNDER_OWN_STREET } else { DEEPEST };
        let has_depth = by_depth[index].or(overall).is_some();
        by_level.push(match cover {
            // Beside a depth, a level at the surface is where the receiver stood.
            Some(cover) if has_depth && (cover < LEAST_COVER || bed.is_guessed) => None,
            Some(cover) if bed.is_guessed && cover.abs() <= DEEPEST => {
                Some(cover.clamp(LEAST_COVER, DEEPEST_UNDER_A_GUESS))
            }
            Some(cover) if cover < -HIGHEST - run.profile.height || cover > deepest => {
                suspect(if cover < 0.0 { Doubt::AboveGround } else { Doubt::Absurd });
                None
            }
            sound => sound,
        });
    }
    let has_levels = by_level.iter().any(Option::is_some);
    if forget_plunges(&mut by_level, &streets, &along) || absurd_depths > 0 || (overall_is_absurd && !has_levels) {
        suspect(Doubt::Absurd);
    }
    if has_levels && bed.is_guessed {
        suspect(Doubt::GuessedGround);
    }
    // It is the level that runs straight between two points, not the cover.
    let mut crowns: Vec<Option<f64>> =
        by_level.iter().zip(&streets).map(|(cover, street)| Some(street - (*cover)?)).collect();
    interpolate(&mut crowns, &along);
    let by_level: Vec<Option<f64>> =
        crowns.iter().zip(&streets).map(|(crown, street)| Some(street - (*crown)?)).collect();

    // One figure for a whole pipe is held against its shallowest point.
    let least = |covers: &[Option<f64>]| covers.iter().flatten().copied().reduce(f64::min);
    let contradicts = overall.filter(|&overall| least(&by_level).is_some_and(|least| overall < least - AGREEMENT));
    let fallback =
        [least(&by_level), least(&by_depth)].into_iter().flatten().fold(overall.unwrap_or(usual), f64::min).max(0.0);
    let (mut covers, mut follows_ground) = (Vec::new(), bed.is_guessed);
    for (level, depth) in by_level.iter().zip(&by_depth) {
        follows_ground |= level.is_none();
        covers.push(match (*level, depth.or(contradicts)) {
            (Some(level), Some(depth)) => {
                if (level - depth).abs() > AGREEMENT {
                    suspect(Doubt::Disagreement);
                }
                level.min(depth)
            }
            (Some(known), None) | (None, Some(known)) => known,
            (None, None) => {
                if overall.is_none() {
                    suspect(Doubt::Missing);
                }
                fallback
            }
        });
    }
    Depths { covers, follows_ground, doubt }
}
