//! `groundglass check`.

use super::{SceneFile, Status, console};
use crate::{Conflict, PipeEntry, Result, Summary};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List each pipe: its source, size and cover, and what was assumed
    #[arg(long)]
    list: bool,
    /// Draw the site from above, with what the camera sees, into this .png
    #[arg(long, value_name = "FILE")]
    plan: Option<std::path::PathBuf>,
}

#[derive(serde::Serialize)]
struct Everything {
    #[serde(flatten)]
    summary: Summary,
    list: Vec<PipeEntry>,
}

fn line(pipe: &PipeEntry) -> String {
    let PipeEntry { name, utility, file, row, size_mm: [width, height], cover_m: [least, most], .. } = pipe;
    let size = if width == height { format!("{width:.0}") } else { format!("{width:.0} x {height:.0}") };
    let mut line = format!("pipe: {name} ({utility}; {file}, {row}): {size} mm, cover {least:.2} to {most:.2} m");
    if pipe.datum_shift_m > 0.0 {
        line += &format!("; datum shift good to {} m", pipe.datum_shift_m);
    }
    if !pipe.assumed.is_empty() {
        line += &format!("; assumed: {}", pipe.assumed.join("; "));
    }
    line
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let scene = arguments.scene.open()?;
    if let Some(file) = &arguments.plan {
        crate::output::refuse_overwrite(file, scene.files())?;
        crate::picture::photo::save(file, scene.plan())?;
    }
    let mut summary = scene.summary();
    summary.warnings.iter_mut().for_each(|warning| *warning = super::flags::in_text(warning));
    if arguments.json {
        console::print(console::json(&Everything { summary, list: scene.pipes() }));
        return Ok(Status::Done);
    }
    console::print(format_args!(
        "pipes: {}\nstructures: {}\nlength in plan: {:.1} m",
        summary.pipes, summary.structures, summary.length_m
    ));
    if let Some([least, most]) = summary.diameter_mm {
        console::print(format_args!("diameters: {least} to {most} mm"));
    }
    if summary.points > 0 {
        console::print(format_args!("surveyed points: {}", summary.points));
    }
    if let [east, north, level] = summary.origin
        && summary.origin != [0.0; 3]
    {
        console::print(format_args!("origin: {east}, {north} in {}, at the level {level} m", summary.crs));
    }
    if arguments.list {
        scene.pipes().iter().for_each(|pipe| console::print(line(pipe)));
    }
    for Conflict { dig, pipe, distance_m, by_tolerance, .. } in &summary.conflicts {
        console::print(match distance_m {
            0.0 => format!("conflict: {dig} hits {pipe} (0.00 m)"),
            _ if *by_tolerance => format!(
                "conflict: {dig} passes {distance_m:.2} m from {pipe}, whose position is too uncertain to be sure of that"
            ),
            _ => format!("conflict: {dig} passes {distance_m:.2} m from {pipe}"),
        });
    }
    summary.warnings.iter().for_each(|warning| console::print(format_args!("warning: {warning}")));
    Ok(Status::Done)
}
