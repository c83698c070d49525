//! `groundglass init`.

use super::{Status, console};
use crate::{Error, Result};
use std::path::PathBuf;

const STARTER: &str = include_str!("starter.toml");

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The scene file to write
    #[arg(default_value = "scene.toml")]
    file: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let file = if arguments.file.is_dir() { arguments.file.join("scene.toml") } else { arguments.file.clone() };
    if file.symlink_metadata().is_ok() {
        return Err(Error::file(&file, "exists already; give another name"));
    }
    crate::output::write_whole(&file, STARTER.as_bytes())?;
    console::print(format_args!(
        "Wrote {0}. Edit it, then run: groundglass render {0} VIDEO -o out.mp4",
        file.display()
    ));
    Ok(Status::Done)
}
