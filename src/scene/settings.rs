//! The tables of a scene file.

use crate::Result;
use crate::camera::CameraSettings;
use crate::cutaway::{CutawaySettings, LookSettings};
use crate::motion::MotionSettings;
use crate::overlay::{BlendSettings, OccluderSettings};
use crate::site::{ModelSettings, PipeSettings};
use crate::text::range::{coordinates, within};
use crate::text::{Fault, TomlFile};
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub video: VideoSettings,
    pub camera: Option<CameraSettings>,
    pub site: SiteSettings,
    pub pipe: Vec<PipeSettings>,
    pub model: Vec<ModelSettings>,
    pub cutaway: CutawaySettings,
    pub look: LookSettings,
    pub blend: BlendSettings,
    pub motion: MotionSettings,
    pub occluder: Vec<OccluderSettings>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct VideoSettings {
    pub input: Option<PathBuf>,
    /// The rate of an image sequence.
    pub fps: f64,
}

impl Default for VideoSettings {
    fn default() -> Self {
        Self { input: None, fps: crate::video::SEQUENCE_FPS }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct SiteSettings {
    pub ground_level: Option<f64>,
}

fn each<T>(key: &str, entries: &[T], check: impl Fn(&T) -> Result<(), Fault>) -> Result<(), Fault> {
    entries
        .iter()
        .enumerate()
        .try_for_each(|(number, entry)| check(entry).map_err(|fault| fault.under(number).under(key)))
}

impl Settings {
    pub(super) fn read(file: &TomlFile) -> Result<Self> {
        file.check_format()?;
        let settings: Self = file.read()?;
        settings.check().map_err(|fault| file.blame(fault))?;
        Ok(settings)
    }

    fn check(&self) -> Result<(), Fault> {
        within("video.fps", self.video.fps, 0.01..=1000.0, "frames a second")?;
        coordinates("site.ground_level", &self.site.ground_level)?;
        self.cutaway.check().map_err(|fault| fault.under("cutaway"))?;
        self.look.check().map_err(|fault| fault.under("look"))?;
        self.blend.check().map_err(|fault| fault.under("blend"))?;
        self.motion.check().map_err(|fault| fault.under("motion"))?;
        each("model", &self.model, ModelSettings::check)?;
        each("occluder", &self.occluder, OccluderSettings::check)
    }

    /// The files that are named, relative to the scene.
    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let camera = self.camera.iter().flat_map(|camera| &camera.file);
        let masks = self.occluder.iter().flat_map(|occluder| &occluder.mask);
        camera.chain(masks).chain(self.model.iter().map(|model| &model.file)).chain(&self.video.input)
    }
}
