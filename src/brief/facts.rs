//! What the brief says in words and tables.

use crate::camera::Camera;
use crate::cutaway::{LookSettings, View};
use crate::scene::Scene;
use crate::site::{Conflict, Pipe};
use minijinja::{Value, context};
use std::collections::BTreeMap;
use std::sync::Arc;

/// One record, with the lengths of it that are in or near the view.
pub(super) struct Row {
    pub pieces: Vec<Pipe>,
}

/// The pipes in or near the view, nearest first, and those that a dig conflicts with. Hidden utilities count too.
pub(super) fn rows(scene: &Scene, camera: &Camera) -> Vec<Row> {
    let (site, look, eye) = (&scene.site, LookSettings::default(), camera.pose().position);
    let mut pipes = View::new(site, camera, &scene.settings.cutaway, &look).site.pipes;
    for conflict in site.conflicts() {
        let pipe = &site.pipes[conflict.index];
        if !pipes.iter().any(|own| Arc::ptr_eq(&own.source, &pipe.source)) {
            pipes.push(pipe.clone());
        }
    }
    let records = pipes.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source));
    let mut rows: Vec<Row> = records.map(|pieces| Row { pieces: pieces.into() }).collect();
    rows.sort_by(|a, b| a.pieces[0].distance(eye).total_cmp(&b.pieces[0].distance(eye)));
    rows
}

fn pipe(scene: &Scene, row: &Row) -> Value {
    let (pipe, units) = (&row.pieces[0], scene.settings.annotate.units);
    let [least, most] = Pipe::covers_of(&row.pieces, &scene.site.ground).map(|cover| units.length(cover));
    context! {
        name => pipe.name.clone(),
        color => pipe.color.to_string(),
        utility => pipe.utility.title(),
        size => pipe.size(units),
        material => pipe.material.clone().unwrap_or_default(),
        owner => pipe.owner.clone().unwrap_or_default(),
        cover => if least == most { least } else { format!("{least} to {most}") },
        is_size_assumed => pipe.assumed_size,
        is_depth_assumed => pipe.assumed_depth,
        quality => pipe.quality(units).unwrap_or_else(|| "not stated".into()),
        source => pipe.source.to_string(),
    }
}

fn digs(scene: &Scene, rows: &[Row]) -> Vec<Value> {
    let (site, units) = (&scene.site, scene.settings.annotate.units);
    let conflict = |conflict: Conflict| {
        let pipe = &site.pipes[conflict.index];
        context! {
            number => rows.iter().position(|row| Arc::ptr_eq(&row.pieces[0].source, &pipe.source)).map(|index| index + 1),
            name => pipe.name.clone(),
            verdict => conflict.verdict(units),
            cover => units.length(pipe.cover_at(conflict.nearest, &site.ground)),
            is_assumed => pipe.assumed_depth,
        }
    };
    let dig = |dig: &crate::site::Dig| {
        context! {
            name => dig.name.clone(),
            depth => units.length(dig.depth),
            clearance => units.length(dig.clearance),
            conflicts => site.conflicts_of(dig).into_iter().map(conflict).collect::<Vec<_>>(),
        }
    };
    site.digs.iter().map(dig).collect()
}

/// Each assumption once, with the numbers of its pipes, and then what was warned of.
fn assumptions(scene: &Scene, rows: &[Row], warnings: Vec<String>) -> Vec<String> {
    let mut numbers: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (number, row) in (1..).zip(rows) {
        for assumption in &row.pieces[0].source.assumptions {
            numbers.entry(assumption).or_default().push(format!("{number}"));
        }
    }
    let of_pipes = numbers.into_iter().map(|(what, numbers)| format!("Assumed of pipe {}: {what}", numbers.join(", ")));
    let hide = &scene.settings.look.hide;
    let hidden = hide.iter().map(|utility| format!("{} is hidden in the pictures, and listed here", utility.title()));
    let models = (!scene.site.models.is_empty())
        .then(|| "3D models are in the pictures only, and no dig is checked against them".into());
    of_pipes.chain(hidden).chain(models).chain(warnings).collect()
}

pub(super) fn of(scene: &Scene, rows: &[Row], warnings: Vec<String>) -> Value {
    let frame = &scene.frame;
    let place =
        (!frame.crs.is_local()).then(|| format!("{}, {} in {}", frame.origin.x, frame.origin.y, frame.crs.name()));
    context! {
        pipes => rows.iter().map(|row| pipe(scene, row)).collect::<Vec<_>>(),
        digs => digs(scene, rows),
        assumptions => assumptions(scene, rows, warnings),
        calibration => scene.calibration.as_ref().map(|camera| camera.account()),
        is_guess => scene.calibration.as_ref().is_some_and(|camera| camera.guess.is_some()),
        place,
    }
}
