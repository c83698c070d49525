//! `groundglass segment`.

use super::{Status, console};
use crate::{Job, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A video, or an image sequence
    input: PathBuf,
    /// The matte as grey FFV1, one frame for each of the input's
    #[arg(long, short, value_name = "MASKS.mkv", allow_hyphen_values = true)]
    output: PathBuf,
    /// Learn the street as a live camera must, from the frames so far
    #[arg(long)]
    no_sample_ahead: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let job = Job { stop: console::stop_flag(), ..Job::new(&arguments.input, &arguments.output) };
    let report = console::follow(|listener| crate::segment(&job, !arguments.no_sample_ahead, listener))?;
    Ok(console::conclude(&report))
}
