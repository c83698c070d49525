//! The scene file, which gathers each part's own settings.

mod advice;
mod ground;
mod listing;
mod place;
mod settings;
mod summary;

pub use listing::PipeEntry;
pub(crate) use settings::Settings;
pub use summary::Summary;

use crate::camera::{Calibration, Camera};
use crate::cutaway::View;
use crate::geo::{Incline, LocalFrame};
use crate::overlay::Occluders;
use crate::picture::{Size, photo};
use crate::site::Site;
use crate::site::import::Import;
use crate::text::TomlFile;
use crate::track::Viewpoint;
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A site as its scene file describes it, checked, with every file that it names read.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) file: TomlFile,
    pub(crate) settings: Settings,
    pub(crate) frame: LocalFrame,
    pub(crate) site: Site,
    /// What each import holds, and the warnings from laying them.
    records: Vec<Arc<Import>>,
    remarks: Vec<String>,
    pub(crate) calibration: Option<Calibration>,
    pub(crate) occluders: Occluders,
    pub(crate) importance_mask: Option<Arc<image::GrayImage>>,
}

impl Scene {
    /// Reads a scene file. Each of `overrides` is `key=value`, with a dotted key.
    ///
    /// ```
    /// let scene = groundglass::Scene::open("scenes/street.toml", &["pipe.0.cover=1.2".into()])?;
    /// assert_eq!(scene.summary().pipes, 2);
    /// assert_eq!(scene.pipes()[0].cover_m, [1.2, 1.2]);
    /// # Ok::<(), groundglass::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        let mut file = TomlFile::open(path.as_ref())?;
        overrides.iter().try_for_each(|assignment| file.set(assignment))?;
        Self::read(file, None)
    }

    /// An import that `earlier` has with the same settings is not read again.
    pub(crate) fn read(file: TomlFile, earlier: Option<&Self>) -> Result<Self> {
        let settings = Settings::read(&file)?;
        let mut calibration = settings.camera.as_ref().map(|camera| camera.resolve(&file)).transpose()?;
        let known = earlier.into_iter().flat_map(|earlier| earlier.settings.import.iter().zip(&earlier.records));
        let records = settings.import.iter().map(|import| match known.clone().find(|(other, _)| *other == import) {
            Some((_, records)) => Ok(records.clone()),
            None => Import::read(import, file.folder()).map(Arc::new),
        });
        let records = records.collect::<Result<Vec<_>>>()?;
        let place::Placed { frame, site, warnings } = place::place(&file, &settings, &records, &mut calibration)?;
        let occluders = Occluders::load(
            &settings.occluder,
            file.folder(),
            calibration.as_ref().map(Calibration::basis).unwrap_or_default(),
        )?;
        let importance_mask = settings
            .context
            .mask
            .as_ref()
            .map(|mask| photo::read_mask(&file.folder().join(mask)).map(Arc::new))
            .transpose()?;
        Ok(Self { importance_mask, file, settings, frame, site, records, remarks: warnings, calibration, occluders })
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
        named
            .chain([self.path().into()])
            .chain(self.calibration.iter().filter_map(|camera| camera.still.clone()))
            .collect()
    }

    pub(crate) fn calibration(&self) -> Result<&Calibration> {
        let missing = "it has no [camera]; add one with `position`, `heading`, `tilt` and `fov`, or with `file`";
        self.calibration.as_ref().ok_or_else(|| Error::file(self.path(), missing))
    }

    /// The camera for pictures of a size.
    pub fn camera(&self, size: Size) -> Result<Camera> {
        self.calibration()?.fit(size, self.path())
    }

    /// The calibrated camera, over the plane that fits the nearer ground in its picture.
    pub(crate) fn viewpoint(&self, size: Size) -> Result<Viewpoint> {
        let (camera, ground) = (self.camera(size)?, &self.site.ground);
        let position = camera.pose().position;
        let under = ground.below(position.truncate(), 0.0);
        let level = Viewpoint::of(&camera, Incline::level(under.z));
        let range = self.settings.cutaway.range(&camera, ground);
        let seen = level.probes().filter_map(|pixel| self.ground_at(&camera, pixel));
        let points: Vec<DVec3> = seen.filter(|point| point.distance(position) < range).chain([under]).collect();
        Ok(Viewpoint::of(&camera, Incline::fit(&points)))
    }

    pub(crate) fn view<'a>(&'a self, camera: &'a Camera) -> View<'a> {
        View::new(&self.site, camera, &self.settings.cutaway, &self.settings.look)
    }

    /// The site from above, with the camera's footprint.
    pub fn plan(&self) -> image::RgbImage {
        crate::annotate::plan(&self.site, self.own_camera().as_ref(), &self.settings.cutaway)
    }

    /// Where a pixel of a camera looks at the ground.
    pub fn ground_at(&self, camera: &Camera, pixel: DVec2) -> Option<DVec3> {
        self.site.ground.hit(camera.pose().position, camera.ray(pixel)?)
    }
}
