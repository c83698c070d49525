//! Scores `segment` on a folder of sequences, and prints the table of `docs/motion.md`. `make accuracy DATA=FOLDER` runs it.
//!
//! A sequence is `NAME.mp4` with `NAME.truth.mkv`, a grey video with the labels of CDnet: 255 moves, 0 is still, 50 is
//! shadow, and what lies between is not scored. Each is also scored after four kinds of harm.

use groundglass::{Job, segment};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Labels above this move, and those below that are still.
const MOVING: u8 = 240;
const STILL: u8 = 60;
const CLEAN: &str = "-c:v libx264 -preset veryfast -crf 12";
const EVERY_SECOND_FRAME: &str = "select=not(mod(n\\,2))";

/// A column: what is done to the footage, how it is then encoded, and what is done to the truth to match.
struct Trial {
    title: &'static str,
    sample_ahead: bool,
    harm: Option<(&'static str, &'static str)>,
    truth: &'static str,
}

const TRIALS: [Trial; 6] = [
    Trial { title: "as it is", sample_ahead: true, harm: None, truth: "null" },
    Trial { title: "`--no-sample-ahead`", sample_ahead: false, harm: None, truth: "null" },
    Trial {
        title: "darkened",
        sample_ahead: true,
        harm: Some(("lutyuv=y=16+(val-16)/3:u=128+(val-128)/3:v=128+(val-128)/3", CLEAN)),
        truth: "null",
    },
    Trial {
        title: "compressed",
        sample_ahead: true,
        harm: Some(("null", "-c:v libx264 -preset veryfast -crf 35")),
        truth: "null",
    },
    Trial {
        title: "half rate",
        sample_ahead: true,
        harm: Some((EVERY_SECOND_FRAME, CLEAN)),
        truth: EVERY_SECOND_FRAME,
    },
    Trial {
        title: "double size",
        sample_ahead: true,
        harm: Some(("scale=2*iw:2*ih", CLEAN)),
        truth: "scale=2*iw:2*ih:flags=neighbor",
    },
];

fn ffmpeg(input: &Path, filter: &str, options: &str, output: &Path) -> Outcome<Vec<u8>> {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-y", "-i"]).arg(input).args(["-vf", filter, "-vsync", "passthrough"]);
    let done = command.args(options.split(' ')).arg(output).output()?;
    if !done.status.success() {
        return Err(format!("{}: {}", input.display(), String::from_utf8_lossy(&done.stderr)).into());
    }
    Ok(done.stdout)
}

fn f_measure(video: &Path, trial: &Trial, scratch: &Path) -> Outcome<f64> {
    let (harmed, masks) = (scratch.join("harmed.mkv"), scratch.join("masks.mkv"));
    if let Some((filter, encoding)) = trial.harm {
        ffmpeg(video, filter, encoding, &harmed)?;
    }
    segment(&Job::new(if trial.harm.is_some() { &harmed } else { video }, &masks), trial.sample_ahead, &|_| {})?;
    let grey = |file: &Path, filter: &str| ffmpeg(file, filter, "-pix_fmt gray -f rawvideo", "-".as_ref());
    let (found, truth) = (grey(&masks, "null")?, grey(&video.with_extension("truth.mkv"), trial.truth)?);
    if found.len() != truth.len() {
        return Err(format!("{}: its truth has another size or length", video.display()).into());
    }
    let (mut hits, mut errors) = (0_u64, 0_u64);
    for (&matte, &label) in found.iter().zip(&truth) {
        let is_marked = matte > u8::MAX / 2;
        hits += u64::from(is_marked && label > MOVING);
        errors += u64::from(if is_marked { label < STILL } else { label > MOVING });
    }
    Ok(2.0 * hits as f64 / (2 * hits + errors) as f64)
}

fn print_row(title: &str, scores: impl Iterator<Item = f64>) {
    println!("| {title} |{}", scores.map(|score| format!(" {score:.3} |")).collect::<String>());
}

fn main() -> Outcome<()> {
    let folder =
        std::env::args_os().nth(1).filter(|folder| !folder.is_empty()).ok_or("usage: make accuracy DATA=FOLDER")?;
    let files = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let is_sequence =
        |file: &PathBuf| file.extension() == Some("mp4".as_ref()) && file.with_extension("truth.mkv").exists();
    let mut videos: Vec<PathBuf> = files.filter(is_sequence).collect();
    videos.sort();
    if videos.is_empty() {
        return Err("the folder holds no NAME.mp4 with a NAME.truth.mkv".into());
    }
    println!("| sequence | {} |\n|---|{}", TRIALS.map(|trial| trial.title).join(" | "), "---|".repeat(TRIALS.len()));
    let (scratch, mut rows) = (tempfile::tempdir()?, Vec::new());
    for video in &videos {
        let row: Vec<f64> =
            TRIALS.iter().map(|trial| f_measure(video, trial, scratch.path())).collect::<Outcome<_>>()?;
        print_row(&video.file_stem().unwrap_or_default().to_string_lossy(), row.iter().copied());
        rows.push(row);
    }
    let mean = |column: usize| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    print_row("**mean**", (0..TRIALS.len()).map(mean));
    Ok(())
}
