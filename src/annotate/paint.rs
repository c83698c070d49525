//! Where to dig: spray paint on the street above each pipe, and plumb lines from it down to the pipe's top.
//!
//! The paint must not be taken for a pipe, so it is all that a pipe is not: flat, broken, pale, and ragged with
//! overspray. It is laid out on the ground and projected. A plumb line hangs from a painted ring, whose foreshortening
//! shows the plane of the street, and ends in a bob. Lengths in pixels are those at 576 rows.

use super::sheet::{DARK, Ink, Sheet, WHITE};
use super::trace;
use crate::cutaway::View;
use crate::cutaway::sight::{self, Sight};
use crate::picture::Color;
use crate::site::Pipe;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// Pixels from one dash to the next at least. Farther off the period doubles, so that dashes stay apart.
const LEAST_PERIOD: f64 = 16.0;
/// Metres from one dash to the next, close by.
const PERIOD: f64 = 0.6;
/// The most times that the period doubles, which is reached close to the horizon.
const DOUBLINGS: u32 = 6;
/// The share of a period that is painted.
const DUTY: f64 = 0.58;
/// Metres from the middle of a stroke to its edge, as a can sprays it.
const HALF_WIDTH: f64 = 0.02;
/// The share of white in the paint. Marking paint is paler than the pipes, which also shows at dusk.
const PALENESS: f32 = 0.42;
/// Pixels round a stroke, and opacity, of the shade that lifts it off a pale street.
const SHADE: (f64, f32) = (4.2, 0.22);
/// The same of the mist round a stroke, in the pipe's own colour.
const MIST: (f64, f32) = (3.2, 0.45);
/// The same of the stroke itself, which so stays visible when it is seen edge-on.
const CORE: (f64, f32) = (1.7, 1.0);
/// Specks of overspray for each pixel of a dash's length.
const SPECKS: f64 = 1.6;
/// The most specks on a dash, which may pass right by the camera.
const MOST_SPECKS: f64 = 400.0;
/// How far specks fly, in half-widths of a stroke.
const SCATTER: f64 = 3.0;
/// Pixels that they fly besides, so that a far stroke is ragged too.
const STRAY: f64 = 3.5;
/// Pixels across a speck, and its opacity.
const SPECK: (f64, f32) = (1.4, 0.55);
/// Pixels between the plumb lines of a pipe, at least: a few to a picture.
const PLUMB_SPACING: f64 = 170.0;
/// Pixels that a plumb line keeps from those of other pipes, and from the picture's border.
const PLUMB_ROOM: f64 = 28.0;
/// Pixels across a plumb line.
const PLUMB_WIDTH: f64 = 1.8;
/// Pixels from the tip of a bob to its shoulder, and from its middle to its side.
const BOB: DVec2 = DVec2::new(7.5, 3.6);
/// The opacity of the dark rim that lifts a bob off a pale pipe.
const BOB_RIM: f32 = 0.6;
/// The radius in pixels of a ring, and of the dot in it, so that they show at any distance.
const RING: (f64, f64) = (9.0, 1.6);
/// The corners of a ring.
const RING_CORNERS: u32 = 20;

/// One period of the painted line.
struct Dash {
    /// On the pipe's centreline, under the middle of the dash.
    point: DVec3,
    /// From there to its end, in plan.
    half: DVec2,
}

/// The paint of one pipe, in pixels.
#[derive(Default)]
struct Spray {
    strokes: Vec<Vec<DVec2>>,
    rings: Vec<Vec<DVec2>>,
    specks: Vec<[DVec2; 2]>,
}

pub(super) fn draw(sheet: &mut Sheet, view: &View) {
    let mut plumbs: Vec<[DVec2; 2]> = Vec::new();
    for pipe in &view.site.pipes {
        let (mut spray, others) = (Spray::default(), plumbs.len());
        for dash in dashes(sheet, view, pipe) {
            let is_clear = |[top, _]: &[DVec2; 2]| {
                let room = |index| sheet.scale * if index < others { PLUMB_ROOM } else { PLUMB_SPACING };
                plumbs.iter().enumerate().all(|(index, other)| other[0].distance(*top) > room(index))
            };
            let is_seen = |_: &_| sight::to(&view.site, view.camera, pipe, dash.point, 0.0) != Sight::Hidden;
            if let Some(ends) = plumb(sheet, view, pipe, dash.point).filter(is_clear).filter(is_seen) {
                plumbs.push(ends);
                spray.ring(sheet, view, dash.point);
            } else {
                spray.stroke(view, &dash);
            }
        }
        spray.draw(sheet, pipe.color);
    }
    for [top, tip] in plumbs {
        let back = (top - tip).normalize() * sheet.scale;
        let (shoulder, side) = (tip + back * BOB.x, back.perp() * BOB.y);
        let bob = [[tip, shoulder + side, shoulder - side, tip]];
        sheet.lines(&bob, Ink(DARK, BOB_RIM), PLUMB_WIDTH, None);
        sheet.rimmed(&[[top, shoulder]], WHITE, PLUMB_WIDTH, None);
        sheet.fill(&bob, Ink(WHITE, 1.0));
        sheet.dot(top, RING.1, WHITE);
    }
}

/// The dashes above a pipe. They are fixed to the ground, so that they stay put when its path is cut to the view.
fn dashes(sheet: &Sheet, view: &View, pipe: &Pipe) -> Vec<Dash> {
    let is_open = |point: DVec3| {
        let on_lid = |lid: DVec3, size: DVec2| (lid - point).truncate().length() < size.max_element() / 2.0;
        view.site.ground.depth(point) > 0.0 && !view.site.structures.iter().any(|own| on_lid(own.lid, own.size))
    };
    let mut dashes = Vec::new();
    for (a, b) in pipe.segments() {
        let Some(along) = (b - a).truncate().try_normalize() else { continue };
        let [start, end] = [a, b].map(|point| point.truncate().dot(along) / PERIOD);
        for step in start.ceil() as i64..end.ceil() as i64 {
            let point = a.lerp(b, (step as f64 - start) / (end - start));
            let ends = [-0.5, 0.5].map(|side| on_street(view, point.truncate() + along * side * PERIOD));
            let [Some(first), Some(last)] = ends else { continue };
            let crowding = LEAST_PERIOD * sheet.scale / first.distance(last);
            let every = 1_i64 << (crowding.log2().ceil() as u32).min(DOUBLINGS);
            if step % every == 0 && is_open(point) {
                // A long dash must not overshoot a bend.
                let room = (step as f64 - start).min(end - step as f64).max(DUTY / 2.0);
                dashes.push(Dash { point, half: along * PERIOD * room.min(DUTY * every as f64 / 2.0) });
            }
        }
    }
    dashes
}

fn on_street(view: &View, at: DVec2) -> Option<DVec2> {
    view.camera.project(view.site.ground.below(at, 0.0))
}

/// The ends of a plumb line, if both are in the picture and it is longer than its bob.
fn plumb(sheet: &Sheet, view: &View, pipe: &Pipe, point: DVec3) -> Option<[DVec2; 2]> {
    let top = on_street(view, point.truncate())?;
    let tip = view.camera.project(point + DVec3::Z * pipe.profile.height / 2.0)?;
    let inside = sheet.holds(top, PLUMB_ROOM) && sheet.holds(tip, BOB.x);
    (inside && top.distance(tip) > BOB.x * sheet.scale).then_some([top, tip])
}

impl Spray {
    fn stroke(&mut self, view: &View, &Dash { point, half }: &Dash) {
        let across = half.normalize().perp() * HALF_WIDTH;
        let at = |x: f64, y: f64| on_street(view, point.truncate() + half * x + across * y);
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];
        let Some(outline) = corners.iter().map(|&(x, y)| at(x, y)).collect::<Option<Vec<_>>>() else { return };
        // Seeded by the place, so that a scene always gives the same picture.
        let mut random = fastrand::Rng::with_seed(point.x.to_bits() ^ point.y.to_bits());
        for _ in 0..(SPECKS * outline[0].distance(outline[1])).min(MOST_SPECKS) as usize {
            let speck = at(2.0 * random.f64() - 1.0, (random.f64() - random.f64()) * SCATTER);
            let stray = DVec2::new(random.f64() - random.f64(), random.f64() - random.f64()) * STRAY;
            self.specks.extend(speck.map(|speck| [speck + stray, speck + stray + DVec2::X * SPECK.0 / 2.0]));
        }
        self.strokes.push(outline);
    }

    fn ring(&mut self, sheet: &Sheet, view: &View, point: DVec3) {
        let radius = RING.0 * sheet.scale * view.camera.pixel_span(point);
        let corner = |step: u32| {
            let outward = DVec2::from_angle(f64::from(step) * TAU / f64::from(RING_CORNERS));
            view.site.ground.below(point.truncate() + outward * radius, 0.0)
        };
        self.rings.extend(trace(view.camera, &(0..=RING_CORNERS).map(corner).collect::<Vec<_>>()));
    }

    fn draw(&self, sheet: &mut Sheet, color: Color) {
        let pale = Color(color.0.map(|channel| channel + (f32::from(u8::MAX - channel) * PALENESS) as u8));
        for (color, (width, opacity)) in [(DARK, SHADE), (color, MIST), (pale, CORE)] {
            sheet.lines(&self.strokes, Ink(color, opacity), width, None);
            sheet.lines(&self.rings, Ink(color, opacity), width, None);
        }
        sheet.fill(&self.strokes, Ink(pale, CORE.1));
        sheet.lines(&self.specks, Ink(pale, SPECK.1), SPECK.0, None);
    }
}
