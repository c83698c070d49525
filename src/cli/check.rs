//! `groundglass check`.

use super::{SceneFile, Status, console};
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let summary = arguments.scene.open()?.summary();
    if arguments.json {
        console::print(console::json(&summary));
        return Ok(Status::Done);
    }
    console::print(format_args!(
        "pipes: {}\nstructures: {}\nlength in plan: {:.1} m",
        summary.pipes, summary.structures, summary.length_m
    ));
    if let Some([least, most]) = summary.diameter_mm {
        console::print(format_args!("diameters: {least} to {most} mm"));
    }
    summary.warnings.iter().for_each(|warning| console::print(format_args!("warning: {warning}")));
    Ok(Status::Done)
}
