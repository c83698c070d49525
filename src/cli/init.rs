//! `groundglass init`.

use super::{Status, console, example, guess};
use crate::pipeline::{Given, Guessed};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

const STARTER: &str = include_str!("starter.toml");

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The scene file to write
    #[arg(default_value = "scene.toml")]
    file: PathBuf,
    /// Guess the camera from this video or photo, and lay example pipes in its view
    #[arg(long, value_name = "FOOTAGE")]
    from: Option<PathBuf>,
    /// The camera's height above the ground in metres, which gives the guess its scale
    #[arg(long, value_name = "M", requires = "from", allow_negative_numbers = true)]
    height: Option<f64>,
    /// A pixel's width over its height, for a recorder that does not state it; 2 for "1080N"
    #[arg(long, value_name = "N", requires = "from")]
    pixel_aspect: Option<f64>,
}

fn from_footage(file: &Path, footage: &Path, arguments: &Arguments) -> Result<()> {
    let given = Given { height: guess::height(arguments.height)?, lens: None };
    let input = guess::footage(footage, arguments.pixel_aspect)?;
    let guessed = Guessed::from_footage(&input, given)?;
    crate::output::write_whole(
        file,
        example::scene(&guessed, Some(&crate::output::name_from(file, footage)?), arguments.pixel_aspect).as_bytes(),
    )?;
    guess::print_sources(&guessed);
    guess::print_camera(&guessed);
    if !guessed.guess.is_usable {
        console::warn(&format!(
            "{} {}, so the camera may be far off. Set it by eye in `groundglass live {}`, or solve it from four known \
             points with `groundglass calibrate`",
            footage.display(),
            guess::TOO_LITTLE,
            file.display()
        ));
    }
    let output = if input.photo().is_some() { "out.png" } else { "out.mp4" };
    console::print(format_args!(
        "Wrote {0}, with two example pipes. Now run: groundglass render {0} -o {output}",
        file.display()
    ));
    Ok(())
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let file = if arguments.file.is_dir() { arguments.file.join("scene.toml") } else { arguments.file.clone() };
    if file.symlink_metadata().is_ok() {
        return Err(Error::file(&file, "exists already; give another name"));
    }
    if let Some(footage) = &arguments.from {
        return from_footage(&file, footage, arguments).map(|()| Status::Done);
    }
    crate::output::write_whole(&file, STARTER.as_bytes())?;
    console::print(format_args!(
        "Wrote {0}. Edit it, then run: groundglass render {0} VIDEO -o out.mp4",
        file.display()
    ));
    Ok(Status::Done)
}
