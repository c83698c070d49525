//! `groundglass cameras`.

use super::{Status, console};
use crate::Result;
use crate::video::{Wish, devices};

pub(super) fn run() -> Result<Status> {
    let listed: Vec<_> = devices()
        .into_iter()
        .map(|device| (device.modes(), device))
        .filter(|(modes, _)| !matches!(modes.as_deref(), Ok([])))
        .collect();
    if listed.is_empty() {
        console::print("No camera was found.");
    }
    for (modes, device) in listed {
        console::print(format_args!("{}: {}", device.index, device.name));
        let modes = modes.inspect_err(|error| console::print(format_args!("    {error}"))).unwrap_or_default();
        let usual = Wish::default().choose(&modes, None);
        modes.iter().for_each(|&mode| {
            console::print(format_args!("    {mode}{}", if Some(mode) == usual { " (default)" } else { "" }))
        });
    }
    Ok(Status::Done)
}
