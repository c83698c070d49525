//! The shapes of the brief's plan, in the units of its drawing, whose y runs down.

use super::facts::Row;
use crate::annotate::{footprint, round_step};
use crate::camera::Camera;
use crate::cutaway::Wall;
use crate::geo::{Unit, Units, bounds};
use crate::scene::Scene;
use crate::site::{Backdrop, Pipe};
use crate::street::Kerb;
use glam::{DAffine2, DVec2};
use minijinja::{Value, context};

const SIZE: DVec2 = DVec2::new(640.0, 480.0);
/// The share of the drawing that the things in view fill.
const FILL: f64 = 0.8;
/// The least metres across it.
const LEAST_SPAN: f64 = 6.0;
/// The least length of the scale bar.
const BAR: f64 = 70.0;
/// The least distance between two pipes' numbers.
const NUMBER_ROOM: f64 = 24.0;
/// The shares of its length at which a pipe's number is tried.
const NUMBER_PLACES: [f64; 7] = [0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6];
/// Pixels of an aerial photo to a unit of the drawing.
const SHARPNESS: f64 = 2.0;

fn listed(points: impl Iterator<Item = DVec2>) -> String {
    points.map(|at| format!("{:.1},{:.1}", at.x, at.y)).collect::<Vec<_>>().join(" ")
}

fn along(pipe: &Pipe, share: f64) -> DVec2 {
    let mut left = share * pipe.plan_length();
    for (from, to) in pipe.segments().map(|(a, b)| (a.truncate(), b.truncate())) {
        if left <= from.distance(to) {
            return from.move_towards(to, left);
        }
        left -= from.distance(to);
    }
    pipe.path[0].truncate()
}

fn aerial(backdrop: &Backdrop, to_drawing: DAffine2) -> Value {
    let to_pixel = (DAffine2::from_scale(DVec2::splat(SHARPNESS)) * to_drawing * backdrop.to_local).inverse();
    let size = (SIZE * SHARPNESS).as_uvec2();
    super::embedded(image::RgbImage::from_fn(size.x, size.y, |x, y| {
        let at = (to_pixel.transform_point2(glam::uvec2(x, y).as_dvec2() + 0.5) - 0.5).as_vec2();
        match image::imageops::interpolate_bilinear(&backdrop.picture, at.x, at.y) {
            Some(image::Rgba([red, green, blue, alpha])) if alpha > u8::MAX / 2 => [red, green, blue].into(),
            _ => [u8::MAX; 3].into(),
        }
    }))
}

fn scale_bar(zoom: f64, units: Units) -> Value {
    let (unit, name) = if units == Units::Imperial { (Unit::FOOT, "ft") } else { (Unit::METRE, "m") };
    let step = round_step(BAR / zoom / unit.0);
    context! { length => format!("{:.1}", step * unit.0 * zoom), text => format!("{} {name}", step as f32) }
}

pub(super) fn of(
    scene: &Scene,
    camera: &Camera,
    rows: &[Row],
    walls: &[Wall],
    kerbs: &[Kerb],
    backdrop: Option<&Backdrop>,
) -> Value {
    let (site, eye) = (&scene.site, camera.pose().position.truncate());
    let in_view = rows.iter().flat_map(|row| &row.pieces).flat_map(|pipe| &pipe.path).map(|point| point.truncate());
    let (low, high) = bounds(in_view.chain(site.digs.iter().flat_map(|dig| dig.polygon.clone())).chain([eye]));
    let zoom = (SIZE * FILL / (high - low).max(DVec2::splat(LEAST_SPAN))).min_element();
    let to_drawing = DAffine2::from_translation(SIZE / 2.0)
        * DAffine2::from_scale(DVec2::new(zoom, -zoom))
        * DAffine2::from_translation(-low.midpoint(high));
    let place = |at: DVec2| to_drawing.transform_point2(at);
    let outline = |polygon: &[DVec2]| listed(polygon.iter().copied().map(place));
    let spot = |at: DVec2| context! { x => format!("{:.1}", at.x), y => format!("{:.1}", at.y) };
    let is_shown = |places: &mut dyn Iterator<Item = DVec2>| {
        let (low, high) = bounds(places.map(place));
        low.cmplt(SIZE).all() && high.cmpgt(DVec2::ZERO).all()
    };

    let pipes = site.pipes.iter().filter(|pipe| is_shown(&mut pipe.path.iter().map(|point| point.truncate())));
    let pipe = |pipe: &Pipe| {
        context! {
            points => listed(pipe.path.iter().map(|point| place(point.truncate()))),
            color => pipe.color.to_string(),
            width => format!("{:.1}", (pipe.profile.width * zoom).max(3.0)),
            is_assumed => pipe.is_assumed(),
        }
    };
    let structures =
        site.structures.iter().filter(|own| own.has_chamber() && is_shown(&mut [own.lid.truncate()].into_iter()));
    let structures = structures.map(|own| {
        let radius = format!("{:.1}", (own.size.max_element() * zoom / 2.0).max(4.0));
        context! { radius, color => own.color.to_string(), ..spot(place(own.lid.truncate())) }
    });
    let mut numbers: Vec<DVec2> = Vec::new();
    for row in rows {
        let tried = NUMBER_PLACES.map(|share| place(along(&row.pieces[0], share)));
        let is_free = |at: &DVec2| numbers.iter().all(|other| other.distance(*at) > NUMBER_ROOM);
        numbers.push(tried.into_iter().find(is_free).unwrap_or(tried[0]));
    }
    let stretches = site.conflicts().into_iter().flat_map(|conflict| conflict.stretches);
    context! {
        width => SIZE.x,
        height => SIZE.y,
        aerial => backdrop.map(|backdrop| aerial(backdrop, to_drawing)),
        footprint => outline(&footprint(camera, site, scene.settings.cutaway.range(camera, &site.ground))),
        kerbs => kerbs.iter().map(|kerb| outline(kerb)).collect::<Vec<_>>(),
        pipes => pipes.map(pipe).collect::<Vec<_>>(),
        structures => structures.collect::<Vec<_>>(),
        digs => site.digs.iter().map(|dig| outline(&dig.polygon)).collect::<Vec<_>>(),
        conflicts => stretches.map(|line| listed(line.iter().map(|point| place(point.truncate())))).collect::<Vec<_>>(),
        sections => walls.iter().map(|wall| outline(&[wall.from, wall.to])).collect::<Vec<_>>(),
        numbers => numbers.into_iter().map(spot).collect::<Vec<_>>(),
        camera => spot(place(eye)),
        bar => scale_bar(zoom, scene.settings.annotate.units),
        has_north => scene.has_north(),
    }
}
