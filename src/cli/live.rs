//! `groundglass live`.

use super::{Overrides, Status, console, example, guess};
use crate::output::{Staged, free_name, refuse_overwrite, refuse_shared};
use crate::picture::{Frame, Size};
use crate::pipeline::{Given, Guessed, Live, Remote};
use crate::video::{Input, Source, Wish, devices};
use crate::viewer::{self, Document, Start};
use crate::{Error, Event, Result};
use std::path::PathBuf;

const CLIP: &[u8] = include_bytes!("../../media/street.mp4");
const NO_WEBCAM: &str = "No webcam was found, so the bundled clip is played.";
const FLOOR: &str = include_str!("floor.toml");

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The scene file [default: example pipes, under a camera that is guessed from the picture]
    scene: Option<PathBuf>,
    /// A webcam's number or name, an RTSP or HTTP address, or a file [default: the scene's, or the first webcam]
    #[arg(long, value_name = "N|URL|FILE")]
    source: Option<PathBuf>,
    /// A webcam mode as `cameras` lists it, or a part of one: "1280x720@30 MJPEG"
    #[arg(long)]
    mode: Option<Wish>,
    /// The webcam's picture size
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The webcam's frames a second
    #[arg(long)]
    fps: Option<f64>,
    /// Record to this .mp4, .mkv, .mov or .webm; needs no display
    #[arg(long, value_name = "OUT", allow_hyphen_values = true)]
    record: Option<PathBuf>,
    /// End after this many seconds
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    duration: Option<f64>,
    /// Write frames, rate, delay and time per stage as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

/// The bundled clip's scene, with its camera written out and without its footage.
fn bundled() -> String {
    let (scene, camera) = (include_str!("../../scenes/street.toml"), include_str!("../../calibration/street.toml"));
    let keys = |text: &'static str, first: &str| text.find(first).map_or(text, |at| &text[at..]);
    format!("format = 1\n\n[camera]\n{}\n{}", keys(camera, "position"), keys(scene, "[[pipe]]"))
}

/// A built-in scene, which is saved under a free name in the current folder.
fn untitled(text: String, overrides: &[String]) -> Result<Document> {
    Document::untitled(&free_name("scene.toml".as_ref()), text, overrides)
}

/// Example pipes under a guessed camera.
fn guessed_document(guessed: &Guessed, overrides: &[String]) -> Result<Document> {
    console::note(format_args!("The camera is guessed ({}), and the pipes are examples.", guessed.uncertainty));
    untitled(example::scene(guessed, None, None), overrides)
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    if arguments.duration.is_some_and(|seconds| !(0.001..1e9).contains(&seconds)) {
        return Err(Error::input("--duration", "give a number of seconds above 0"));
    }
    let no_webcam = || devices().iter().all(|device| device.modes().is_ok_and(|modes| modes.is_empty()));
    let (overrides, mut clip) = (&arguments.overrides.set, None);
    let mut document = match &arguments.scene {
        Some(path) => Document::open(path, overrides)?,
        None if arguments.source.is_none() && no_webcam() => {
            console::note(NO_WEBCAM);
            let file = tempfile::Builder::new()
                .prefix("street-")
                .suffix(".mp4")
                .tempfile()
                .and_then(|file| std::fs::write(&file, CLIP).map(|()| file));
            clip = Some(file.map_err(|error| Error::unwritable(&std::env::temp_dir(), &error))?);
            untitled(bundled(), overrides)?
        }
        None => untitled(FLOOR.into(), overrides)?,
    };
    let scene = document.scene();
    let mut source = scene.source(arguments.source.as_deref().or(clip.as_ref().map(|clip| clip.path())))?;
    if let Source::Webcam(_, wish, _) = &mut source {
        *wish = arguments.mode.unwrap_or(*wish);
        (wish.size, wish.fps) = (arguments.size.or(wish.size), arguments.fps.or(wish.fps));
    }
    let mut protected = scene.files();
    if let Source::File(path, _) = &source {
        protected.push(path.clone());
    }
    arguments.record.iter().chain(&arguments.report).try_for_each(|output| refuse_overwrite(output, &protected))?;
    refuse_shared(arguments.record.iter().chain(&arguments.report).map(PathBuf::as_path))?;
    let report_file = arguments.report.as_deref().map(Staged::new).transpose()?;
    let without_window = |why: String| match arguments.record {
        Some(_) => {
            console::note(format_args!("No window is shown: {why}. Recording; Ctrl-C ends it."));
            Ok(false)
        }
        None => Err(Error::Video(format!(
            "a window cannot be opened: {why}. Run it on a desktop, or add --record OUT.mp4, which needs none"
        ))),
    };
    let windowed = viewer::missing_display().map_or(Ok(true), without_window)?;

    // A camera that is set on the command line is meant for the floor scene.
    let sets_camera = overrides.iter().any(|assignment| assignment.trim_start().starts_with("camera"));
    let mut guesses = arguments.scene.is_none() && clip.is_none() && !sets_camera;
    if guesses && let Source::File(path, hints) = &source {
        let guessed = Guessed::from_footage(&Input::open(path, *hints)?, Given::default())?;
        if !guessed.guess.is_usable {
            console::warn(&format!("{} {}; set the camera by eye in the window", path.display(), guess::TOO_LITTLE));
        }
        (document, guesses) = (guessed_document(&guessed, overrides)?, false);
    }
    document.scene().calibration()?;
    let prepare = |first: &Frame| {
        let guessed = guesses.then(|| Guessed::from_frame(first)).filter(|guessed| guessed.guess.is_usable);
        let document = guessed.map_or(Ok(document), |guessed| guessed_document(&guessed, overrides))?;
        Ok((document.scene(), document))
    };

    let stop = console::stop_flag();
    let live = Live {
        source,
        record: arguments.record.clone(),
        duration: arguments.duration,
        waits: false,
        stop: stop.clone(),
    };
    let warn = |event: Event| {
        if let Event::Warning(warning) = event {
            console::warn(&warning);
        }
    };
    let greeting = clip.is_some().then_some(NO_WEBCAM);
    let window = |remote: Remote, document: Document| match windowed {
        true => viewer::run(Start::Run(remote, Box::new(document), greeting), stop)
            .map_or_else(without_window, |()| Ok(true)),
        false => Ok(false),
    };
    let report = live.run(prepare, &warn, window)?;
    report_file.map(|file| file.write(console::json(&report).as_bytes())).transpose()?;
    Ok(Status::Done)
}
