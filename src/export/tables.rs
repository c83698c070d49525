//! A site as tables of features. Each field has a name that an import knows, with its unit in it.

use crate::geo::{Crs, bounds};
use crate::gis::{Form, Record, Table};
use crate::scene::Scene;
use crate::site::import::KIND;
use crate::site::{Accuracy, Dig, Ground, Pipe, Shape, Site, Structure};
use glam::{DVec2, DVec3};
use serde_json::Value;

/// Metres by which a ground that is a plane reaches past all that lies under it.
const APRON: f64 = 20.0;

type Fields = Vec<(&'static str, Value)>;

fn metres(length: f64) -> Value {
    ((length * 1e4).round() / 1e4 + 0.0).into()
}

/// Few formats can hold control characters.
fn text(text: &str) -> Value {
    text.replace(char::is_control, " ").into()
}

fn of_pipe(pipe: &Pipe, ground: &Ground) -> Fields {
    let (width, height, [least, most]) = (pipe.profile.width, pipe.profile.height, pipe.covers(ground));
    let shape = match pipe.profile.shape {
        Shape::Round if width == height => None,
        Shape::Round => Some("elliptical"),
        Shape::Rectangular => Some("rectangular"),
        Shape::Egg => Some("egg"),
        Shape::Channel => Some("channel"),
    };
    let mut fields = vec![("name", text(&pipe.name)), ("utility", pipe.utility.key().into())];
    match shape {
        None => fields.push(("diameter_m", metres(width))),
        Some(shape) => {
            fields.extend([("shape", shape.into()), ("width_m", metres(width)), ("height_m", metres(height))])
        }
    }
    fields.extend([("cover_min_m", metres(least)), ("cover_max_m", metres(most))]);
    fields.extend(pipe.material.as_deref().map(|material| ("material", text(material))));
    fields.extend(pipe.owner.as_deref().map(|owner| ("owner", text(owner))));
    fields.extend(pipe.accuracy.map(|accuracy| match accuracy {
        Accuracy::Stated(tolerance) => ("tolerance_m", metres(tolerance)),
        Accuracy::PasA => ("quality", "PAS 128 QL-A".into()),
        level => ("quality", level.describe(Default::default()).into()),
    }));
    fields.extend((pipe.shift > 0.0).then(|| ("datum_shift_m", metres(pipe.shift))));
    if pipe.scatter != glam::DVec2::ZERO {
        fields.extend([("fit_across_m", metres(pipe.scatter.x)), ("fit_down_m", metres(pipe.scatter.y))]);
    }
    let assumed = [pipe.assumed_size.then_some("size"), pipe.assumed_depth.then_some("depth")];
    let assumed: Vec<&str> = assumed.into_iter().flatten().collect();
    fields.extend(pipe.is_assumed().then(|| ("assumed", assumed.join(" and ").into())));
    fields.extend(pipe.continues.then(|| ("continues", "the pipe before".into())));
    fields.extend([("color", pipe.color.to_string().into()), ("source", text(&pipe.source.to_string()))]);
    fields
}

fn of_structure(own: &Structure) -> Fields {
    let mut fields = vec![("name", text(&own.name)), ("utility", own.utility.key().into())];
    match own.round {
        true => fields.push(("diameter_m", metres(own.size.x))),
        false => fields.extend([("width_m", metres(own.size.x)), ("length_m", metres(own.size.y))]),
    }
    fields.push(if own.has_chamber() { ("depth_m", metres(own.lid.z - own.floor)) } else { ("shape", "joint".into()) });
    fields.extend((own.heading != 0.0).then(|| ("heading", own.heading.into())));
    fields.extend(own.assumed.then(|| ("assumed", "depth".into())));
    fields.push(("color", own.color.to_string().into()));
    fields
}

fn of_dig(dig: &Dig) -> Fields {
    vec![("name", text(&dig.name)), ("depth_m", metres(dig.depth)), ("clearance_m", metres(dig.clearance))]
}

/// Places whose heights give every corner of a pipe its cover again.
fn ground_places(site: &Site) -> Vec<DVec2> {
    let mut places: Vec<DVec2> = site.places().chain(site.digs.iter().flat_map(|dig| dig.polygon.clone())).collect();
    if site.ground.is_plane() {
        let (low, high) = bounds(places);
        let (low, high) = (low - APRON, high + APRON);
        return vec![low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)];
    }
    places.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    places.dedup();
    places
}

/// Pipes are their centrelines, and structures their lids. Heights are levels in the unit of `crs`.
pub(super) fn of(scene: &Scene, crs: &Crs) -> Result<Vec<Table>, String> {
    let (site, frame) = (&scene.site, &scene.frame);
    let unplaced = || format!("the site cannot be brought into {}; export it in another format", crs.name());
    let exit = frame.exit(crs).ok_or_else(unplaced)?;
    let upward = if crs.vertical().is_some_and(|vertical| vertical.downward) { -1.0 } else { 1.0 };
    let place = |point: &DVec3| {
        let level = upward * (point.z + frame.datum) / crs.height_unit().0;
        Some(exit.written(point.truncate())?.extend((level * 1e4).round() / 1e4))
    };
    let record = |kind: &str, points: &[DVec3], mut fields: Fields| {
        fields.push((KIND, kind.into()));
        Some(Record { points: points.iter().map(place).collect::<Option<_>>()?, fields })
    };
    let on_ground = |at: &DVec2| site.ground.below(*at, 0.0);
    let ring = |dig: &Dig| -> Vec<DVec3> { dig.polygon.iter().chain(dig.polygon.first()).map(on_ground).collect() };
    let pipes = site.pipes.iter().map(|pipe| record("pipe", &pipe.path, of_pipe(pipe, &site.ground)));
    let structures = site.structures.iter().map(|own| record("structure", &[own.lid], of_structure(own)));
    let digs = site.digs.iter().map(|dig| record("dig", &ring(dig), of_dig(dig)));
    let ground = ground_places(site).into_iter().map(|at| record("ground", &[on_ground(&at)], Vec::new()));
    let table = |name: &'static str, form: Form, records: Option<Vec<Record>>| {
        records.map(|records| Table { name, form, records }).ok_or_else(unplaced)
    };
    Ok(vec![
        table("pipes", Form::Line, pipes.collect())?,
        table("structures", Form::Point, structures.collect())?,
        table("digs", Form::Area, digs.collect())?,
        table("ground", Form::Point, ground.collect())?,
    ])
}

/// A value as plain text.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

pub(super) fn field(record: &Record, name: &str) -> Option<String> {
    record.fields.iter().find(|field| field.0 == name).map(|field| plain(&field.1))
}
