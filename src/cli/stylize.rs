//! `groundglass stylize`.

use super::render::Output;
use super::{Overrides, Status, console};
use crate::filter::Flow;
use crate::pipeline::{PARTS, decompose};
use crate::style::Style;
use crate::text::TomlFile;
use crate::{Error, Job, Result, Scene};
use clap::builder::PossibleValuesParser;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A photo, a video or an image sequence
    input: PathBuf,
    /// A picture or a video, by its extension; with the diffusion style, also an .svg of the curves
    #[arg(long, short, value_name = "OUT", allow_hyphen_values = true)]
    output: PathBuf,
    /// Several, with commas, are blended from the most important part of the picture to the least
    #[arg(long, value_name = "NAME", value_delimiter = ',', required_unless_present = "scene")]
    #[arg(value_parser = PossibleValuesParser::new(names()))]
    style: Vec<String>,
    /// The flow field that guides the style [default: tensor]
    #[arg(long, value_name = "NAME")]
    flow: Option<Flow>,
    /// Where detail is kept: saliency, gradient, radial, or a picture that is white there
    #[arg(long, value_name = "SOURCE")]
    importance: Option<String>,
    /// For reflectance and illumination: a picture with white strokes in full light, blue on one material, red in one light
    #[arg(long, value_name = "FILE")]
    strokes: Option<PathBuf>,
    /// Take the [context] of this scene file
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    frames: Output,
}

fn names() -> impl Iterator<Item = &'static str> + Clone {
    Style::names().chain(PARTS.map(|(name, _)| name))
}

/// `key=FILE`, for a file that is named from the working folder.
fn naming(key: &str, file: &Path) -> String {
    let whole = std::path::absolute(file).unwrap_or_else(|_| file.into());
    format!("{key}={}", toml_edit::Value::from(&*whole.to_string_lossy()))
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let mut file = arguments
        .scene
        .as_deref()
        .map_or_else(|| TomlFile::parse("stylize".as_ref(), String::new()), TomlFile::open)?;
    let part = PARTS.into_iter().find(|(name, _)| arguments.style.iter().any(|style| style == name));
    match (part, &arguments.strokes) {
        (Some((name, _)), _) if arguments.style.len() > 1 => {
            return Err(Error::input("--style", format!("{name} does not blend with others; give it alone")));
        }
        (Some((name, _)), None) if arguments.scene.is_none() => {
            return Err(Error::input("--style", format!("{name} needs a picture of strokes; add --strokes FILE")));
        }
        (None, Some(_)) => return Err(Error::input("--strokes", "they serve --style reflectance or illumination")),
        _ => {}
    }
    let strokes = arguments.strokes.as_ref().map(|file| naming("street.light", file));
    let style = (!arguments.style.is_empty() && part.is_none()).then(|| format!("context.style={:?}", arguments.style));
    let flow = arguments.flow.map(|flow| format!("context.flow={flow:?}").to_lowercase());
    let importance = arguments.importance.as_ref().map(|source| {
        if source.contains('.') {
            naming("context.mask", source.as_ref())
        } else {
            format!("context.importance={source}")
        }
    });
    // A style's own keys may be given in short, as kuwahara.radius=9.
    let is_short = |assignment: &str| Style::names().any(|name| assignment.starts_with(name));
    let own = arguments
        .overrides
        .set
        .iter()
        .map(|assignment| format!("{}{assignment}", if is_short(assignment) { "context.settings." } else { "" }));
    [style, flow, importance, strokes]
        .into_iter()
        .flatten()
        .chain(own)
        .try_for_each(|assignment| file.set(&assignment))?;
    let scene = Scene::read(file, None)?;
    let job = Job { input: arguments.input.clone(), output: arguments.output.clone(), ..arguments.frames.job() };
    let report = console::follow(|listener| match part {
        Some((_, part)) => decompose(&scene, &job, part, listener),
        None => crate::stylize(&scene, &job, listener),
    })?;
    Ok(console::conclude(&report))
}
