//! The tables of a scene file.

use crate::Result;
use crate::annotate::AnnotateSettings;
use crate::camera::CameraSettings;
use crate::cutaway::{CutawaySettings, LookSettings};
use crate::geo::{Crs, Length};
use crate::motion::MotionSettings;
use crate::overlay::{BlendSettings, OccluderSettings};
use crate::site::import::ImportSettings;
use crate::site::{ModelSettings, PipeSettings, StructureSettings};
use crate::street::StreetSettings;
use crate::style::ContextSettings;
use crate::text::range::{coordinates, within};
use crate::text::{Fault, TomlFile};
use crate::video::Hints;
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
    pub structure: Vec<StructureSettings>,
    pub import: Vec<ImportSettings>,
    pub model: Vec<ModelSettings>,
    pub annotate: AnnotateSettings,
    pub cutaway: CutawaySettings,
    pub look: LookSettings,
    pub blend: BlendSettings,
    pub context: ContextSettings,
    pub motion: MotionSettings,
    pub street: StreetSettings,
    pub occluder: Vec<OccluderSettings>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct VideoSettings {
    pub input: Option<PathBuf>,
    /// The rate of footage that holds no timing.
    fps: Option<f64>,
    pixel_aspect: Option<f64>,
    /// The seconds of `input` that are rendered.
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// For `live`: a webcam's number or name, an address, or a file.
    #[serde(deserialize_with = "name_or_number")]
    pub source: Option<String>,
    pub mode: Option<crate::video::Wish>,
}

fn name_or_number<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    toml::Value::deserialize(deserializer)
        .map(|value| Some(value.as_str().map_or_else(|| value.to_string(), String::from)))
}

impl VideoSettings {
    pub(crate) fn hints(&self) -> Hints {
        Hints { fps: self.fps, pixel_aspect: self.pixel_aspect }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct SiteSettings {
    pub crs: Option<Crs>,
    /// East, north and perhaps the level of z = 0, in the system's own units.
    pub origin: Option<Vec<f64>>,
    pub ground_level: Option<Length>,
    /// Rise per metre along x and y.
    pub ground_slope: Option<[f64; 2]>,
    /// An aerial photo or a drawing, for plans.
    pub backdrop: Option<PathBuf>,
}

impl SiteSettings {
    /// The level of z = 0 in metres, if `origin` gives it. `crs` is the origin's system.
    pub(super) fn datum(&self, crs: &Crs) -> Option<f64> {
        Some(self.origin.as_ref()?.get(2)? * crs.height_unit().0)
    }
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
        self.video.fps.iter().try_for_each(|&fps| within("video.fps", fps, 0.01..=1000.0, "frames a second"))?;
        within("video.pixel_aspect", self.video.pixel_aspect.unwrap_or(1.0), Hints::PIXEL_ASPECTS, "")?;
        let start = self.video.start.unwrap_or(0.0);
        within("video.start", start, 0.0..=1e9, "seconds")?;
        if self.video.end.is_some_and(|end| !(end > start && end < 1e9)) {
            return Err(Fault::new("video.end", "give a second that is later than the start"));
        }
        coordinates("site.ground_level", &self.site.ground_level.map(f64::from))?;
        coordinates("site.origin", self.site.origin.iter().flatten())?;
        if self.site.origin.as_ref().is_some_and(|origin| !(2..=3).contains(&origin.len())) {
            return Err(Fault::new("site.origin", "write it as [east, north] or [east, north, level]"));
        }
        self.site
            .ground_slope
            .iter()
            .flatten()
            .try_for_each(|&slope| within("site.ground_slope", slope, -1.0..=1.0, "metres per metre"))?;
        each("import", &self.import, ImportSettings::check)?;
        self.cutaway.check().map_err(|fault| fault.under("cutaway"))?;
        self.look.check().map_err(|fault| fault.under("look"))?;
        self.blend.check().map_err(|fault| fault.under("blend"))?;
        self.context.check().map_err(|fault| fault.under("context"))?;
        self.motion.check().map_err(|fault| fault.under("motion"))?;
        self.street.check().map_err(|fault| fault.under("street"))?;
        each("model", &self.model, ModelSettings::check)?;
        each("occluder", &self.occluder, OccluderSettings::check)
    }

    /// The files that are named, relative to the scene.
    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let camera = self.camera.iter().flat_map(|camera| &camera.file);
        let masks = self.occluder.iter().flat_map(|occluder| &occluder.mask);
        camera
            .chain(masks)
            .chain(&self.context.mask)
            .chain(&self.street.light)
            .chain(self.import.iter().map(|import| &import.file))
            .chain(self.model.iter().map(|model| &model.file))
            .chain(&self.site.backdrop)
            .chain(&self.video.input)
    }
}
