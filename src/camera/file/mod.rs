//! Camera files: our own TOML, and those of OpenCV, ROS and fSpy.

mod fspy;
mod opencv;

use super::Lens;
use super::settings::{Calibration, CameraSettings};
use crate::geo::Unit;
use crate::picture::Size;
use crate::text::{self, Fault, MIB, TomlFile};
use crate::{Error, Result};
use std::path::Path;

impl CameraSettings {
    /// Reads the camera file, if there is one, and checks the whole. `scene` is the file that holds this table.
    pub(crate) fn resolve(&self, scene: &TomlFile) -> Result<Calibration> {
        let blame = |fault: Fault| scene.blame(fault.under("camera"));
        self.check().map_err(blame)?;
        let own = Self { still: self.still.as_ref().map(|still| scene.folder().join(still)), ..self.clone() };
        let merged = match &self.file {
            Some(file) => own.over(read(&scene.folder().join(file), self.unit)?),
            None => own,
        };
        merged.calibration().map_err(blame)
    }

    /// The lens of any camera file, for pictures of `size` if that is known.
    pub(crate) fn lens_of(path: &Path, size: Option<Size>) -> Result<Lens> {
        let mut settings = Self { position: Some([0.0; 3]), tilt: Some(0.0), ..read(path, None)? };
        settings.size = settings.size.or(size.map(|size| [size.width, size.height]));
        let calibration = settings.calibration().map_err(|fault| Error::file(path, fault))?;
        let sizeless = || Error::file(path, "has no size; give the picture's size as well, such as 1280x720");
        let size = size.or(calibration.size()).ok_or_else(sizeless)?;
        Ok(*calibration.fit(size, path)?.lens())
    }
}

/// Reads a file by what it holds. `unit` is that of its lengths, where the format has none.
fn read(path: &Path, unit: Option<Unit>) -> Result<CameraSettings> {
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
