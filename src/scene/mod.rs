//! The scene file, which gathers each part's own settings.

mod settings;
mod summary;

pub(crate) use settings::Settings;
pub use summary::Summary;

use crate::camera::{Calibration, Camera};
use crate::overlay::Occluders;
use crate::picture::Size;
use crate::site::Site;
use crate::text::{Fault, TomlFile};
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use std::path::{Path, PathBuf};

/// A site as its scene file describes it, checked, with every file that it names read.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) file: TomlFile,
    pub(crate) settings: Settings,
    pub(crate) site: Site,
    pub(crate) calibration: Option<Calibration>,
    pub(crate) occluders: Occluders,
}

impl Scene {
    /// Reads a scene file. Each of `overrides` is `key=value`, as `--set` takes it.
    pub fn open(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        let mut file = TomlFile::open(path.as_ref())?;
        overrides.iter().try_for_each(|assignment| file.set(assignment))?;
        Self::read(file)
    }

    pub(crate) fn read(file: TomlFile) -> Result<Self> {
        let settings = Settings::read(&file)?;
        let calibration = settings.camera.as_ref().map(|camera| camera.resolve(&file)).transpose()?;
        let mut site = Site::default();
        site.ground.level = settings.site.ground_level.unwrap_or(0.0);
        for (number, pipe) in settings.pipe.iter().enumerate() {
            site.pipes.push(
                pipe.resolve(number, &site.ground).map_err(|fault| file.blame(fault.under(number).under("pipe")))?,
            );
        }
        site.models = settings.model.iter().map(|model| model.load(file.folder())).collect::<Result<_>>()?;
        if calibration.as_ref().is_some_and(|camera| site.ground.depth(camera.pose.position) >= 0.0) {
            let message = "the camera is at or below the ground; its third number is its height, with z up";
            return Err(file.blame(Fault::new("camera.position", message)));
        }
        let occluders =
            Occluders::load(&settings.occluder, file.folder(), calibration.as_ref().and_then(Calibration::size))?;
        Ok(Self { file, settings, site, calibration, occluders })
    }

    /// The scene file.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// The footage that the scene names, if any.
    pub fn input(&self) -> Option<PathBuf> {
        Some(self.file.folder().join(self.settings.video.input.as_ref()?))
    }

    /// Every file that the scene is made of, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let named = self.settings.files().map(|file| self.file.folder().join(file));
        named.chain([self.path().into()]).collect()
    }

    pub(crate) fn calibration(&self) -> Result<&Calibration> {
        let missing = "it has no [camera]; add one with `position`, `heading`, `tilt` and `fov`, or with `file`";
        self.calibration.as_ref().ok_or_else(|| Error::file(self.path(), missing))
    }

    /// The camera for pictures of a size.
    pub fn camera(&self, size: Size) -> Result<Camera> {
        self.calibration()?.fit(size, self.path())
    }

    /// Where a pixel of a camera looks at the ground.
    pub fn ground_at(&self, camera: &Camera, pixel: DVec2) -> Option<DVec3> {
        self.site.ground.hit(camera.pose().position, camera.ray(pixel)?)
    }
}
