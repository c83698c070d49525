//! Labels with leader lines, and depth scales. They are placed once for a scene, so they stay still.

use super::font::Text;
use super::sheet::{ALARM, Sheet, WHITE};
use super::trace;
use crate::cutaway::{Kind, View, sampled};
use crate::geo::{Unit, Units};
use crate::picture::{Color, Plane};
use crate::site::{Conflict, Pipe, Shape};
use glam::{DVec2, DVec3};

/// More would hide the street. The nearest are kept.
const MOST: usize = 14;
const MUTED: Color = Color([208, 214, 222]);

/// What the picture holds so far.
pub(super) struct Board<'a> {
    size: DVec2,
    gap: f64,
    busy: &'a Plane<u8>,
    cards: Vec<(DVec2, DVec2)>,
    /// Points along the leaders.
    leaders: Vec<DVec2>,
}

fn steps(from: DVec2, to: DVec2) -> impl Iterator<Item = DVec2> {
    (0..=24).map(move |step| from.lerp(to, f64::from(step) / 24.0))
}

impl<'a> Board<'a> {
    pub fn new(sheet: &Sheet, busy: &'a Plane<u8>) -> Self {
        Self { size: sheet.size(), gap: 4.0 * sheet.scale, busy, cards: Vec::new(), leaders: Vec::new() }
    }

    /// The share of a card that would hide the cutaway, or nothing if it does not fit there.
    pub fn cost(&self, low: DVec2, high: DVec2) -> Option<f64> {
        let (outer_low, outer_high) = (low - self.gap, high + self.gap);
        let meets = |other_low: DVec2, other_high: DVec2| {
            outer_low.cmplt(other_high).all() && other_low.cmplt(outer_high).all()
        };
        let inside = outer_low.cmpge(DVec2::ZERO).all() && outer_high.cmple(self.size).all();
        let free = !self.cards.iter().any(|card| meets(card.0, card.1))
            && !self.leaders.iter().any(|&point| meets(point, point));
        let cells = self.busy.size().width as f64 / self.size.x;
        let sample = |step: u32| {
            (outer_low + (outer_high - outer_low) * DVec2::new(f64::from(step % 10) / 9.0, f64::from(step / 10) / 3.0))
                * cells
        };
        (inside && free).then(|| {
            (0..40).map(sample).map(|at| f64::from(self.busy.at(at.x as usize, at.y as usize))).sum::<f64>()
                / (40.0 * 255.0)
        })
    }

    pub fn take(&mut self, low: DVec2, high: DVec2) {
        self.cards.push((low, high));
    }

    /// The cost of a leader: its length, and whatever it crosses.
    fn leader_cost(&self, from: DVec2, to: DVec2) -> Option<f64> {
        let covered =
            |point: DVec2| self.cards.iter().any(|card| point.cmpgt(card.0).all() && point.cmplt(card.1).all());
        let crossed = self.leaders.iter().any(|&point| {
            crate::geo::segment_distance(point.extend(0.0), from.extend(0.0), to.extend(0.0)) < 1.5 * self.gap
        });
        (!steps(from, to).any(covered)).then(|| from.distance(to) / self.gap / 30.0 + 2.0 * f64::from(crossed))
    }
}

/// One thing to name.
struct Label {
    color: Color,
    title: String,
    /// Where the leader may end: the pixel, the line of details for that place, and a cost.
    anchors: Vec<(DVec2, String, f64)>,
    warning: Option<String>,
    /// The lower, the sooner it is placed.
    rank: f64,
}

fn details(pipe: &Pipe, depth: f64, units: Units) -> String {
    let assumed = |text: String, assumed: bool| if assumed { format!("{text} (assumed)") } else { text };
    let sides = [pipe.profile.width, pipe.profile.height];
    let size =
        units.size(if pipe.profile.shape == Shape::Round && sides[0] == sides[1] { &sides[..1] } else { &sides });
    let material = pipe.material.as_ref().map(|material| format!(" {material:.16}")).unwrap_or_default();
    let cover = assumed(format!("cover {}", units.length(depth - pipe.profile.height / 2.0)), pipe.assumed_depth);
    let parts = [assumed(size, pipe.assumed_size) + &material, cover]
        .into_iter()
        .chain(pipe.accuracy.map(|accuracy| accuracy.describe(units)))
        .chain((pipe.shift > 0.0).then(|| format!("datum ±{}", units.length(pipe.shift))));
    parts.collect::<Vec<_>>().join(" · ")
}

fn of_pipe(sheet: &Sheet, view: &View, pipe: &Pipe, conflict: Option<&Conflict>, units: Units) -> Option<Label> {
    let focus = match view.kind {
        Kind::Section => view.walls.iter().flat_map(|wall| wall.crossings(pipe)).collect(),
        _ => conflict.map(|conflict| conflict.nearest).into_iter().collect::<Vec<_>>(),
    };
    let on_screen =
        |(_, pixel): &(DVec3, DVec2)| pixel.cmpgt(DVec2::splat(6.0)).all() && pixel.cmplt(sheet.size() - 6.0).all();
    let cut = focus.iter().filter_map(|&point| Some((point, view.camera.project(point)?))).filter(on_screen);
    let along: Vec<_> =
        sampled(view.camera, &pipe.path, 14.0 * sheet.scale).into_iter().flatten().filter(on_screen).collect();
    let eye = view.camera.pose().position;
    let nearest = along.iter().map(|(point, _)| point.distance(eye)).reduce(f64::min)?;
    let anchor =
        |(point, pixel): (DVec3, DVec2), cost: f64| (pixel, details(pipe, view.site.ground.depth(point), units), cost);
    // A leader is clearest where no other pipe is near, and away from the ends.
    let crowded = |point: DVec3| view.site.pipes.iter().filter(|other| other.distance(point) < 0.9).count() > 1;
    let elsewhere = along.iter().enumerate().step_by(along.len().div_ceil(24)).map(|(index, &place)| {
        let off_middle = (index as f64 / along.len() as f64 - 0.5).abs();
        anchor(place, off_middle + f64::from(crowded(place.0)) + if view.kind == Kind::Tunnel { 0.0 } else { 3.0 })
    });
    let warning = conflict.map(|conflict| match conflict.distance_m {
        0.0 => format!("Hit by {}", conflict.dig),
        metres => format!("{} from {}", units.length(metres), conflict.dig),
    });
    let title = pipe.owner.as_ref().map_or_else(|| pipe.name.clone(), |owner| format!("{} · {owner}", pipe.name));
    let anchors = cut.map(|place| anchor(place, 0.0)).chain(elsewhere).collect();
    Some(Label { color: pipe.color, title, anchors, warning, rank: nearest - if focus.is_empty() { 0.0 } else { 1e4 } })
}

fn all(sheet: &Sheet, view: &View, units: Units) -> Vec<Label> {
    let (site, eye) = (&view.site, view.camera.pose().position);
    let conflicts = site.conflicts();
    let conflict = |index: usize| conflicts.iter().find(|conflict| conflict.index == index);
    let distance = |index: &usize| (conflict(*index).is_none(), (site.pipes[*index].distance(eye) * 100.0) as u64);
    let mut near: Vec<usize> = (0..site.pipes.len()).collect();
    near.sort_by_cached_key(distance);
    let mut labels: Vec<Label> = near
        .into_iter()
        .filter_map(|index| of_pipe(sheet, view, &site.pipes[index], conflict(index), units))
        .take(3 * MOST)
        .collect();
    let mut name = |title: &str, color: Color, places: Vec<DVec3>, details: String, rank: f64| {
        let seen = places
            .iter()
            .filter_map(|&place| view.camera.project(place))
            .filter(|pixel| pixel.cmpgt(DVec2::ZERO).all() && pixel.cmplt(sheet.size()).all());
        labels.push(Label {
            color,
            title: title.into(),
            anchors: seen.map(|pixel| (pixel, details.clone(), 0.0)).collect(),
            warning: None,
            rank,
        });
    };
    for dig in &site.digs {
        let corners = dig.polygon.iter().map(|&corner| site.ground.below(corner, 0.0)).collect();
        name(&dig.name, WHITE, corners, format!("planned dig, {} deep", units.length(dig.depth)), 0.0);
    }
    for structure in &site.structures {
        let depth = format!(
            "{} deep{}",
            units.length(structure.lid.z - structure.floor),
            if structure.assumed { " (assumed)" } else { "" }
        );
        name(&structure.name, structure.color, vec![structure.lid], depth, 1.5 * structure.lid.distance(eye));
    }
    labels.retain(|label| !label.anchors.is_empty());
    labels.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    // A pipe that is recorded in many lengths is named once.
    let mut named = std::collections::HashSet::new();
    labels.retain(|label| named.insert((label.title.clone(), label.color.0)));
    labels.truncate(MOST);
    labels
}

pub(super) fn draw(sheet: &mut Sheet, board: &mut Board, view: &View, units: Units) {
    let scale = sheet.scale;
    for label in all(sheet, view, units) {
        let (title, warning) =
            (sheet.shape(&label.title, 12.5), label.warning.as_ref().map(|text| sheet.shape(text, 10.5)));
        let size = |details: &Text| {
            let widest = title.width.max(details.width).max(warning.as_ref().map_or(0.0, |text| text.width));
            DVec2::new(widest + 17.0 * scale, if warning.is_some() { 46.0 } else { 33.0 } * scale)
        };
        let mut best: Option<(f64, DVec2, DVec2, &str)> = None;
        for (anchor, details, own_cost) in &label.anchors {
            let size = size(&sheet.shape(details, 10.5));
            for (reach, turn) in [20.0, 38.0, 60.0, 90.0, 130.0, 180.0]
                .into_iter()
                .flat_map(|reach| (0..16).map(move |turn| (reach, turn)))
            {
                let toward = DVec2::from_angle(f64::from(turn) * std::f64::consts::TAU / 16.0);
                let low = (*anchor + toward * reach * scale + (toward / toward.abs().max_element() - 1.0) * size / 2.0)
                    .round();
                let costs = board
                    .cost(low, low + size)
                    .and_then(|hidden| Some(8.0 * hidden + board.leader_cost(*anchor, anchor.clamp(low, low + size))?));
                if let Some(cost) =
                    costs.map(|cost| cost + own_cost).filter(|&cost| best.is_none_or(|best| cost < best.0))
                {
                    best = Some((cost, *anchor, low, details));
                }
            }
        }
        let Some((_, anchor, low, details)) = best else { continue };
        let details = sheet.shape(details, 10.5);
        let (high, at) = (low + size(&details), |x: f64, y: f64| low + DVec2::new(x, y) * scale);
        sheet.rimmed(&[[anchor, anchor.clamp(low, high)]], WHITE, 1.0, None);
        sheet.dot(anchor, 2.0, WHITE);
        sheet.card(low, high);
        sheet.rimmed(&[[at(5.0, 6.0), DVec2::new(at(5.0, 0.0).x, high.y - 7.0 * scale)]], label.color, 2.6, None);
        sheet.write(&title, at(11.0, 14.5), WHITE, 0.55);
        sheet.write(&details, at(11.0, 27.5), MUTED, 0.25);
        if let Some(warning) = &warning {
            sheet.write(warning, at(11.0, 40.5), Color([255, ALARM.0[1] + 60, ALARM.0[2] + 60]), 0.45);
        }
        board.take(low, high);
        board.leaders.extend(steps(anchor, anchor.clamp(low, high)));
    }
}

/// A ruler down the end of each section that has more room beside it.
pub(super) fn scales(sheet: &mut Sheet, board: &mut Board, view: &View, units: Units) {
    let (camera, ground, scale) = (view.camera, &view.site.ground, sheet.scale);
    for wall in &view.walls {
        let ends = |share: f64| {
            let at = wall.from.lerp(wall.to, share);
            let ends = [camera.project(ground.below(at, 0.0))?, camera.project(ground.below(at, wall.depth))?];
            let roomy =
                |pixel: &DVec2| pixel.x > 44.0 * scale && pixel.x < sheet.size().x - 44.0 * scale && pixel.y > 0.0;
            ends.iter().all(roomy).then_some((at, ends))
        };
        let Some((at, [top, bottom])) = [0.0, 1.0, 0.1, 0.9, 0.25, 0.75, 0.5].into_iter().find_map(ends) else {
            continue;
        };
        let middle = camera.project(ground.below(wall.from.midpoint(wall.to), 0.0));
        let side = middle.map_or(-1.0, |middle| (top.x - middle.x).signum());
        let (unit, name) = if units == Units::Metric { (Unit::METRE, "m") } else { (Unit::FOOT, "ft") };
        let pixels = top.distance(bottom) / wall.depth * unit.0;
        let step =
            [0.5, 1.0, 2.0, 5.0, 10.0, 20.0].into_iter().find(|step| step * pixels > 13.0 * scale).unwrap_or(100.0);
        sheet.rimmed(&trace(camera, &[ground.below(at, 0.0), ground.below(at, wall.depth)]), WHITE, 1.0, None);
        for depth in (0..).map(|tick| f64::from(tick) * step).take_while(|depth| depth * unit.0 <= wall.depth + 1e-6) {
            let Some(pixel) = camera.project(ground.below(at, depth * unit.0)) else { continue };
            let text = sheet.shape(&format!("{depth} {name}"), 10.0);
            sheet.rimmed(&[[pixel, pixel + DVec2::X * side * 5.0 * scale]], WHITE, 1.0, None);
            let start = pixel + DVec2::new(side * 8.0 * scale + side.min(0.0) * text.width, 4.0 * scale);
            sheet.caption(&text, start);
            board.take(start - DVec2::Y * 10.0 * scale, start + DVec2::new(text.width, 2.0 * scale));
        }
    }
}
