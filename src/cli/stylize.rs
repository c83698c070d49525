//! `groundglass stylize`.

use super::render::Output;
use super::{Overrides, Status, console};
use crate::filter::Flow;
use crate::style::Style;
use crate::text::TomlFile;
use crate::{Job, Result, Scene};
use clap::builder::PossibleValuesParser;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A photo, a video or an image sequence
    input: PathBuf,
    /// A picture or a video, by its extension
    #[arg(long, short, value_name = "OUT", allow_hyphen_values = true)]
    output: PathBuf,
    /// Several, with commas, are blended from the most important part of the picture to the least
    #[arg(long, value_name = "NAME", value_delimiter = ',', required_unless_present = "scene", value_parser = PossibleValuesParser::new(Style::names()))]
    style: Vec<String>,
    /// The flow field that guides the style [default: tensor]
    #[arg(long, value_name = "NAME")]
    flow: Option<Flow>,
    /// Where detail is kept: saliency, gradient, radial, or a picture that is white there
    #[arg(long, value_name = "SOURCE")]
    importance: Option<String>,
    /// Take the [context] of this scene file
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    frames: Output,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let mut file = arguments
        .scene
        .as_deref()
        .map_or_else(|| TomlFile::parse("stylize".as_ref(), String::new()), TomlFile::open)?;
    let style = (!arguments.style.is_empty()).then(|| format!("context.style={:?}", arguments.style));
    let flow = arguments.flow.map(|flow| format!("context.flow={flow:?}").to_lowercase());
    let importance = arguments.importance.as_ref().map(|source| match std::path::absolute(source) {
        Ok(mask) if source.contains('.') => {
            format!("context.mask={}", toml_edit::Value::from(&*mask.to_string_lossy()))
        }
        _ => format!("context.importance={source}"),
    });
    // A style's own keys may be given in short, as kuwahara.radius=9.
    let is_short = |assignment: &str| Style::names().any(|name| assignment.starts_with(name));
    let own = arguments
        .overrides
        .set
        .iter()
        .map(|assignment| format!("{}{assignment}", if is_short(assignment) { "context.settings." } else { "" }));
    [style, flow, importance].into_iter().flatten().chain(own).try_for_each(|assignment| file.set(&assignment))?;
    let scene = Scene::read(file, None)?;
    let job = Job { input: arguments.input.clone(), output: arguments.output.clone(), ..arguments.frames.job() };
    Ok(console::conclude(&console::follow(|listener| crate::stylize(&scene, &job, listener))?))
}
