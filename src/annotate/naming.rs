//! What gets a label, what it says, and where its leader may end.
//!
//! A leader may end only where the line of sight meets its own thing first. Of those places it prefers the cut of a
//! section or a conflict, then the middle of what is in view, clear of other pipes.

use super::sheet::{Sheet, WHITE};
use crate::cutaway::sight::{self, Sight};
use crate::cutaway::{Kind, View, sampled};
use crate::geo::Units;
use crate::picture::Color;
use crate::site::{Conflict, Pipe};
use glam::{DVec2, DVec3};

/// More labels would hide the street. The nearest are kept.
const MOST: usize = 14;
/// The pipes that are looked at. Several may be lengths of one, which is named once.
const MOST_PIPES: usize = 3 * MOST;
/// Pixels at 576 rows between the places along a pipe that are tried.
const SPACING: f64 = 14.0;
/// The most of them that are kept, which bounds the time.
const MOST_ANCHORS: usize = 24;
/// Pixels at 576 rows that a leader's dot needs from the border and from other things.
const DOT_ROOM: f64 = 4.0;
/// The cost of ending with another thing right behind or beside. A leader 120 pixels longer costs as much.
const CROWDED: f64 = 1.0;
/// The cost of ending on a ghost.
const GHOSTED: f64 = 3.0;
/// A structure is named as late as a pipe this many times as far off: pipes matter more.
const STRUCTURE_DELAY: f64 = 1.5;
/// Metres by which a pipe that is cut or in conflict counts as nearer, which puts it first.
const PRECEDENCE: f64 = 1e4;

/// One thing to name.
pub(super) struct Label {
    pub color: Color,
    pub title: String,
    pub anchors: Vec<Anchor>,
    pub warning: Option<String>,
    /// The lower, the sooner it is placed.
    rank: f64,
}

/// Where a leader may end.
pub(super) struct Anchor {
    pub point: DVec3,
    pub pixel: DVec2,
    /// The line of details for that place.
    pub details: String,
    pub cost: f64,
}

fn details(pipe: &Pipe, depth: f64, units: Units) -> String {
    let assumed = |text: String, assumed: bool| if assumed { format!("{text} (assumed)") } else { text };
    let material = pipe.material.as_ref().map(|material| format!(" {material:.16}")).unwrap_or_default();
    let cover = assumed(format!("cover {}", units.length(depth - pipe.profile.height / 2.0)), pipe.assumed_depth);
    let parts =
        [assumed(pipe.size(units), pipe.assumed_size) + &material, cover].into_iter().chain(pipe.quality(units));
    parts.collect::<Vec<_>>().join(" · ")
}

fn of_pipe(sheet: &Sheet, view: &View, pipe: &Pipe, conflict: Option<&Conflict>, units: Units) -> Option<Label> {
    let focus: Vec<DVec3> = match view.kind {
        Kind::Section => view.walls.iter().flat_map(|wall| wall.crossings(pipe)).collect(),
        _ => conflict.map(|conflict| conflict.nearest).into_iter().collect(),
    };
    let anchor = |point: DVec3, is_solid: bool, cost: f64| {
        let pixel = view.camera.project(point).filter(|&pixel| sheet.holds(pixel, DOT_ROOM))?;
        let crowding = match sight::to(&view.site, view.camera, pipe, point, DOT_ROOM * sheet.scale) {
            Sight::Clear => 0.0,
            Sight::Hidden => return None,
            // What is behind a ghost shows through it.
            Sight::Backed if !is_solid => return None,
            Sight::Backed | Sight::Close => CROWDED,
        };
        let cost = cost + crowding + if is_solid { 0.0 } else { GHOSTED };
        Some(Anchor { point, pixel, details: details(pipe, view.site.ground.depth(point), units), cost })
    };
    let along = sampled(view.camera, &pipe.path, SPACING * sheet.scale).into_iter().flatten();
    let along: Vec<DVec3> = along.filter(|place| sheet.holds(place.1, DOT_ROOM)).map(|place| place.0).collect();
    let eye = view.camera.pose().position;
    let nearest = along.iter().map(|point| point.distance(eye)).reduce(f64::min)?;
    let elsewhere =
        along.iter().enumerate().step_by(along.len().div_ceil(MOST_ANCHORS)).filter_map(|(index, &point)| {
            anchor(point, view.kind == Kind::Tunnel, (index as f64 / along.len() as f64 - 0.5).abs())
        });
    let warning = conflict.map(|conflict| match conflict.distance_m {
        0.0 => format!("Hit by {}", conflict.dig),
        metres => format!("{} from {}", units.length(metres), conflict.dig),
    });
    let title = pipe.owner.as_ref().map_or_else(|| pipe.name.clone(), |owner| format!("{} · {owner}", pipe.name));
    let anchors = focus.iter().filter_map(|&point| anchor(point, true, 0.0)).chain(elsewhere).collect();
    let rank = nearest - if focus.is_empty() { 0.0 } else { PRECEDENCE };
    Some(Label { color: pipe.color, title, anchors, warning, rank })
}

/// The labels of a view, in the order in which they are placed.
pub(super) fn labels(sheet: &Sheet, view: &View, units: Units) -> Vec<Label> {
    let (site, eye) = (&view.site, view.camera.pose().position);
    let conflicts = site.conflicts();
    let conflict = |index: usize| conflicts.iter().find(|conflict| conflict.index == index);
    let mut near: Vec<usize> = (0..site.pipes.len()).collect();
    // The bits of a positive number sort as the number does.
    near.sort_by_cached_key(|&index| (conflict(index).is_none(), site.pipes[index].distance(eye).to_bits()));
    let pipes = near.into_iter().filter_map(|index| of_pipe(sheet, view, &site.pipes[index], conflict(index), units));
    let mut labels: Vec<Label> = pipes.take(MOST_PIPES).collect();
    let mut name = |title: &str, color: Color, places: Vec<DVec3>, details: String, rank: f64| {
        let seen = places
            .iter()
            .filter_map(|&point| Some((point, view.camera.project(point).filter(|&at| sheet.holds(at, 0.0))?)));
        let anchors = seen.map(|(point, pixel)| Anchor { point, pixel, details: details.clone(), cost: 0.0 }).collect();
        labels.push(Label { color, title: title.into(), anchors, warning: None, rank });
    };
    for dig in &site.digs {
        let corners = dig.polygon.iter().map(|&corner| site.ground.below(corner, 0.0)).collect();
        name(&dig.name, WHITE, corners, format!("planned dig, {} deep", units.length(dig.depth)), 0.0);
    }
    for own in &site.structures {
        let depth = units.length(own.lid.z - own.floor);
        let details = format!("{depth} deep{}", if own.assumed { " (assumed)" } else { "" });
        name(&own.name, own.color, vec![own.lid], details, STRUCTURE_DELAY * own.lid.distance(eye));
    }
    labels.retain(|label| !label.anchors.is_empty());
    labels.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    // A pipe that is recorded in many lengths is named once.
    let mut named = std::collections::HashSet::new();
    labels.retain(|label| named.insert((label.title.clone(), label.color.0)));
    labels.truncate(MOST);
    labels
}
