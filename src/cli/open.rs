//! `groundglass open`.

use super::{Status, console};
use crate::{Error, Result, viewer};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A video or a photo, records, an aerial photo, or a scene [default: an empty window]
    files: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    for file in &arguments.files {
        file.metadata().map_err(|error| Error::unreadable(file, &error))?;
    }
    let start = viewer::Start::Files(arguments.files.clone());
    let shown = viewer::missing_display().map_or_else(|| viewer::run(start, console::stop_flag()), Err);
    let remedy = "Run it on a desktop; `groundglass init --from` and `render` need none";
    shown.map(|()| Status::Done).map_err(|why| Error::Video(format!("a window cannot be opened: {why}. {remedy}")))
}
