//! `groundglass export`.

use super::{SceneFile, Status, console};
use crate::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// A .gpkg, .geojson, .kml, .dxf or .glb
    #[arg(long, short, value_name = "FILE", allow_hyphen_values = true)]
    output: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let scene = arguments.scene.open()?;
    crate::export(&scene, &arguments.output)?;
    scene.remarks.iter().for_each(|warning| console::warn(warning));
    if !scene.site.models.is_empty() {
        console::warn("the scene's 3D models are not exported; send their own files along");
    }
    Ok(Status::Done)
}
