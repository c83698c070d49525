//! `groundglass brief`.

use super::{SceneFile, Status, console};
use crate::{Job, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// A video or a photo [default: the scene's video.input]
    footage: Option<PathBuf>,
    /// The page, which holds its own pictures
    #[arg(long, short, value_name = "FILE.html", allow_hyphen_values = true)]
    output: PathBuf,
    /// Show the frame at this second [default: the first]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    at: Option<f64>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let scene = arguments.scene.open()?;
    let job = arguments.footage.as_ref().map_or_else(|| Job::of(&scene), |input| Ok(Job::new(input, "")))?;
    let job = Job {
        output: arguments.output.clone(),
        at: arguments.at.or(job.start),
        end: None,
        stop: console::stop_flag(),
        ..job
    };
    Ok(console::conclude(&console::follow(|listener| crate::brief(&scene, &job, listener))?))
}
