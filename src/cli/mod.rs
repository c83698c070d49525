//! The command line: one file for each command.

mod brief;
mod calibrate;
#[cfg(feature = "webcam")]
mod cameras;
mod check;
mod console;
mod doctor;
mod example;
mod export;
mod flags;
mod guess;
mod init;
#[cfg(feature = "viewer")]
mod live;
mod locate;
mod manual;
#[cfg(feature = "viewer")]
mod open;
mod render;
mod segment;
mod stylize;

use crate::{Error, Result, Scene};
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::path::PathBuf;
use std::process::ExitCode;

/// Shows the pipes under a street in a camera's video.
#[derive(Parser)]
#[command(name = "groundglass", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log each stage with its time
    #[arg(long, short, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Do a job in the window, from footage and records to a video and a brief
    #[cfg(feature = "viewer")]
    Open(open::Arguments),
    /// Render a scene on a video, a photo or an image sequence
    Render(render::Arguments),
    /// Show a scene on a webcam, a stream or a looping file
    #[cfg(feature = "viewer")]
    Live(live::Arguments),
    /// Write one HTML page for the crew: pictures, a plan, the pipes, and each dig's conflicts
    Brief(brief::Arguments),
    /// Write the pipes, structures and digs as GeoPackage, GeoJSON, KML, DXF or glTF
    Export(export::Arguments),
    /// Write what moves in a video as a grey video
    Segment(segment::Arguments),
    /// Paint a photo or a video in a style
    Stylize(stylize::Arguments),
    /// Solve a camera from pixels with known positions, or guess it from the footage
    Calibrate(calibrate::Arguments),
    /// Find the pixel of a place, or the place on the ground at a pixel
    Locate(locate::Arguments),
    /// Read a scene, say what it holds and warn of likely mistakes
    Check(check::Arguments),
    /// Write a commented starter scene, for your own footage if you name it
    Init(init::Arguments),
    /// List the webcams and their modes
    #[cfg(feature = "webcam")]
    Cameras,
    /// Print the graphics adapter, the versions of FFmpeg and GDAL, and the encoders
    Doctor,
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder, for a package
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Args)]
struct Overrides {
    /// Override a key of the scene, such as cutaway.kind=section; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Args)]
struct SceneFile {
    /// The scene file
    scene: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl SceneFile {
    fn open(&self) -> Result<Scene> {
        Scene::open(&self.scene, &self.overrides.set)
    }
}

/// How a command ended, in order of gravity. The number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
}

impl Status {
    /// Tells the user of an error.
    fn of(error: &Error) -> Self {
        console::note(format_args!("error: {}", flags::in_error(error)));
        if matches!(error, Error::Input { .. }) { Self::BadInput } else { Self::Failed }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    console::start(cli.verbose);
    let outcome = match cli.command {
        #[cfg(feature = "viewer")]
        Command::Open(arguments) => open::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        #[cfg(feature = "viewer")]
        Command::Live(arguments) => live::run(&arguments),
        #[cfg(feature = "webcam")]
        Command::Cameras => cameras::run(),
        Command::Brief(arguments) => brief::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Segment(arguments) => segment::run(&arguments),
        Command::Stylize(arguments) => stylize::run(&arguments),
        Command::Calibrate(arguments) => calibrate::run(&arguments),
        Command::Locate(arguments) => locate::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Init(arguments) => init::run(&arguments),
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => Ok(manual::completions(Cli::command(), shell)),
        Command::Manual { folder } => manual::pages(Cli::command(), &folder),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| Status::of(&error)) as u8)
}
