//! `groundglass completions` and the manual pages, both made from the commands' own help.

use super::Status;
use crate::{Error, Result};
use clap::Command;
use clap_complete::Shell;
use std::io::Write;
use std::path::Path;

pub(super) fn completions(mut command: Command, shell: Shell) -> Status {
    // clap_complete panics if its writer fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "groundglass", &mut script);
    std::io::stdout().write_all(&script).ok();
    Status::Done
}

pub(super) fn pages(command: Command, folder: &Path) -> Result<Status> {
    clap_mangen::generate_to(command, folder).map(|()| Status::Done).map_err(|error| Error::unwritable(folder, &error))
}
