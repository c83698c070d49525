//! `groundglass render`.

use super::{SceneFile, Status, console};
use crate::output::{Staged, refuse_overwrite, refuse_shared};
use crate::picture::photo;
use crate::{Encoder, Error, Job, Report, Result, Scene};
use clap::Args;
use std::path::{Path, PathBuf};

/// The flags that say which frames are written, and how.
#[derive(Args)]
pub(super) struct Output {
    /// Start at this second
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    start: Option<f64>,
    /// End before this second
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    end: Option<f64>,
    /// Write the one frame at this second
    #[arg(long, value_name = "S", allow_negative_numbers = true, conflicts_with_all = ["start", "end"])]
    at: Option<f64>,
    /// FFV1 in .mkv, which keeps every pixel
    #[arg(long, conflicts_with_all = ["encoder", "quality"])]
    lossless: bool,
    /// An FFmpeg encoder, such as libx265 or h264_nvenc; `doctor` lists them
    #[arg(long, value_name = "NAME")]
    encoder: Option<String>,
    /// For a video the rate factor, where lower is better (18); for a JPEG 1 to 100 (92)
    #[arg(long, visible_alias = "crf", value_name = "N")]
    quality: Option<u8>,
}

impl Output {
    /// A job without its files.
    pub fn job(&self) -> Job {
        let encoder = Encoder { name: self.encoder.clone(), quality: self.quality, lossless: self.lossless };
        Job { start: self.start, end: self.end, at: self.at, encoder, stop: console::stop_flag(), ..Job::default() }
    }
}

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// Videos, photos, or image sequences as a folder or frame%04d.png [default: the scene's video.input]
    inputs: Vec<PathBuf>,
    /// An .mp4, .mkv, .mov, .webm, .gif, .png or .jpg; or a folder, for several inputs. Several videos into one
    /// file are the chapters of one recording
    #[arg(long, short, value_name = "OUT", allow_hyphen_values = true)]
    output: PathBuf,
    #[command(flatten)]
    frames: Output,
    /// With one frame: write every layer and mask into this folder
    #[arg(long, value_name = "DIR")]
    layers: Option<PathBuf>,
    /// Leave out the inputs whose output exists
    #[arg(long)]
    skip_existing: bool,
    /// Write frames, rate, delay and time per stage as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let scene = arguments.scene.open()?;
    let mut job = Job { layers: arguments.layers.clone(), ..arguments.frames.job() };
    let mut inputs = arguments.inputs.clone();
    if inputs.is_empty() {
        let own = Job::of(&scene)?;
        inputs.push(own.input);
        if (job.start, job.end, job.at) == (None, None, None) {
            (job.start, job.end) = (own.start, own.end);
        }
    }
    let protected = [inputs.clone(), scene.files()].concat();
    let is_one_file =
        crate::video::Container::of(&arguments.output).is_ok() || photo::format_of(&arguments.output).is_some();
    let folder = inputs.len() > 1 && !is_one_file
        || arguments.output.is_dir()
        || arguments.output.to_string_lossy().ends_with(std::path::is_separator);
    if let Some(report) = &arguments.report {
        let mut outputs = vec![arguments.output.clone()];
        outputs.extend(inputs.iter().filter(|_| folder).map(|input| output_for(input, &arguments.output, &job)));
        outputs.extend(arguments.layers.iter().flat_map(|layers| crate::pipeline::layer_files(layers)));
        outputs.iter().try_for_each(|output| refuse_shared([output.as_path(), report]))?;
        refuse_overwrite(report, &protected)?;
    }
    let report_file = arguments.report.as_deref().map(Staged::new).transpose()?;
    let (status, json) = if folder {
        let (status, reports) = many(&scene, &inputs, &protected, arguments, &job)?;
        (status, console::json(&reports))
    } else if arguments.skip_existing && arguments.output.exists() {
        return Ok(Status::Done);
    } else {
        let job =
            Job { input: inputs[0].clone(), chapters: inputs[1..].into(), output: arguments.output.clone(), ..job };
        let report = console::follow(|listener| crate::render(&scene, &job, listener))?;
        (console::conclude(&report), console::json(&report))
    };
    report_file.map(|file| file.write(json.as_bytes())).transpose()?;
    Ok(status)
}

/// The output in a folder for an input: its own name, with the extension that suits it.
fn output_for(input: &Path, folder: &Path, job: &Job) -> PathBuf {
    let mut name = input.file_stem().unwrap_or("output".as_ref()).to_owned();
    name.push(match photo::format_of(input).filter(|_| input.is_file()) {
        Some(image::ImageFormat::Jpeg) if !job.encoder.lossless => ".jpg",
        _ if job.at.is_some() || input.is_file() && photo::is_photo(input) => ".png",
        _ if job.encoder.lossless => ".mkv",
        _ => ".mp4",
    });
    folder.join(name)
}

/// Renders each input into a folder, and goes on past those that fail.
fn many(
    scene: &Scene,
    inputs: &[PathBuf],
    protected: &[PathBuf],
    arguments: &Arguments,
    job: &Job,
) -> Result<(Status, Vec<Report>)> {
    let folder = &arguments.output;
    if folder.is_file() {
        return Err(Error::file(folder, "several inputs need a folder as their output"));
    }
    if job.layers.is_some() && inputs.len() > 1 {
        return Err(Error::input("--layers", "layers are written for one input; give only one"));
    }
    let mut jobs: Vec<Job> = Vec::new();
    for input in inputs {
        let output = output_for(input, folder, job);
        if let Some(other) = jobs.iter().find(|other| other.output == output) {
            let message = format!(
                "and {} would both be written to {}; render them into two folders",
                other.input.display(),
                output.display()
            );
            return Err(Error::file(input, message));
        }
        refuse_overwrite(&output, protected)?;
        jobs.push(Job { input: input.clone(), output, ..job.clone() });
    }
    std::fs::create_dir_all(folder).map_err(|error| Error::unwritable(folder, &error))?;
    let (mut worst, mut reports) = (Status::Done, Vec::new());
    for job in &jobs {
        let (status, outcome) = if job.stop.load(std::sync::atomic::Ordering::Relaxed) {
            (Status::Failed, "not started".into())
        } else if arguments.skip_existing && job.output.exists() {
            (Status::Done, format!("skipped, {} exists", job.output.display()))
        } else {
            match console::follow(|listener| crate::render(scene, job, listener)) {
                Ok(report) => {
                    let outcome = (
                        console::conclude(&report),
                        format!("{} frames in {}", report.frames, report.output.display()),
                    );
                    reports.push(report);
                    outcome
                }
                Err(error) => (Status::of(&error), "failed".into()),
            }
        };
        console::print(format_args!("{}: {outcome}", job.input.display()));
        worst = worst.max(status);
    }
    // Part of the work was done, which status 2 would deny.
    Ok((if reports.is_empty() { worst } else { worst.min(Status::Failed) }, reports))
}
