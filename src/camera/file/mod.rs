//! Camera files: our own TOML, and those of OpenCV, ROS and fSpy.

mod fspy;
mod opencv;

use super::CameraSettings;
use crate::geo::Unit;
use crate::text::{self, Fault, MIB, TomlFile};
use crate::{Error, Result};
use std::path::Path;

/// Reads a file by what it holds. `unit` is that of its lengths, where the format has none.
pub(super) fn read(path: &Path, unit: Option<Unit>) -> Result<CameraSettings> {
    let bytes = text::read_bytes(path, 256 * MIB)?;
    let foreign = if bytes.starts_with(b"fspy") {
        fspy::project(&bytes, unit)
    } else {
        let text = text::decode(path, &bytes)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match text.trim_start().chars().next() {
            Some('<') => opencv::settings(&opencv::from_xml(path, &text)?, unit),
            Some('{') if text.contains("cameraTransform") => fspy::export(&text, unit),
            first if matches!(first, Some('{' | '%')) || ["yml", "yaml", "json"].contains(&&*extension) => {
                opencv::settings(&opencv::from_yaml(path, &text)?, unit)
            }
            _ => return own(&TomlFile::parse(path, text)?),
        }
    };
    let mut settings = foreign.map_err(|message| Error::file(path, message))?;
    settings.check().map_err(|fault| Error::file(path, fault))?;
    settings.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
    Ok(settings)
}

fn own(file: &TomlFile) -> Result<CameraSettings> {
    file.check_format()?;
    let mut settings: CameraSettings = file.read()?;
    if settings.file.is_some() {
        return Err(file.blame(Fault::new("file", "a camera file cannot name another; put its keys here")));
    }
    settings.check().map_err(|fault| file.blame(fault))?;
    settings.still = settings.still.map(|still| file.folder().join(still));
    Ok(settings)
}
