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
use crate::gpu::Gpu;
use crate::intrinsic::Strokes;
use crate::overlay::Occluders;
use crate::picture::{Frame, Size, photo};
use crate::site::import::Import;
use crate::site::{Backdrop, Site};
use crate::street::{self, Kerb};
use crate::text::TomlFile;
use crate::track::Viewpoint;
#[cfg(feature = "viewer")]
use crate::video::Source;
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
    pub(crate) records: Vec<Arc<Import>>,
    pub(crate) remarks: Vec<String>,
    /// Whether nothing gave the ground's level.
    pub(crate) is_ground_guessed: bool,
    pub(crate) calibration: Option<Calibration>,
    pub(crate) occluders: Occluders,
    pub(crate) importance_mask: Option<Arc<image::GrayImage>>,
    light: Option<Arc<Strokes>>,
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
        let place::Placed { frame, site, warnings, is_ground_guessed } =
            place::place(&file, &settings, &records, &mut calibration)?;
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
        let light =
            settings.street.light.as_ref().map(|strokes| Strokes::read(&file.folder().join(strokes))).transpose()?;
        Ok(Self {
            importance_mask,
            light: light.map(Arc::new),
            file,
            settings,
            frame,
            site,
            records,
            remarks: warnings,
            is_ground_guessed,
            calibration,
            occluders,
        })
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

    /// The strokes that tell the street's light, if there are any, for pictures of a size.
    pub(crate) fn light(&self, size: Size) -> Result<Option<&Arc<Strokes>>> {
        for (strokes, name) in self.light.iter().zip(&self.settings.street.light) {
            strokes.check(size).map_err(|why| Error::file(&self.file.folder().join(name), why))?;
        }
        Ok(self.light.as_ref())
    }

    /// The kerbs and markings that a camera's plate shows, on the ground.
    pub(crate) fn kerbs(&self, plate: &Frame, camera: &Camera) -> Result<Vec<Kerb>> {
        let ground = &self.site.ground;
        street::kerbs(&Gpu::open_behind()?, plate, camera, ground, self.settings.cutaway.range(camera, ground))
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

    /// The part of the aerial photo or drawing round the camera. It is read when asked for, since a render needs none.
    pub(crate) fn backdrop(&self) -> Result<Option<Backdrop>> {
        let near = self.calibration.as_ref().map_or(DVec2::ZERO, |camera| camera.pose.position.truncate());
        let read = |file: &PathBuf| Backdrop::read(&self.file.folder().join(file), &self.frame, near);
        self.settings.site.backdrop.as_ref().map(read).transpose()
    }

    /// Whether the camera has brought its own place on the globe.
    pub(crate) fn has_camera_frame(&self) -> bool {
        self.calibration.as_ref().is_some_and(|camera| camera.frame.is_some())
    }

    /// Whether there is a map, and a guessed camera that nothing has yet put on it or turned.
    pub(crate) fn is_camera_unplaced(&self) -> bool {
        let has_map = !self.records.is_empty() || self.settings.site.backdrop.is_some();
        let is_adrift = |camera: &Calibration| {
            let is_untouched = camera.pose.position.truncate() == DVec2::ZERO && camera.pose.heading == 0.0;
            camera.guess.is_some_and(|guess| guess.heading.is_none()) && camera.control.is_empty() && is_untouched
        };
        has_map && self.calibration.as_ref().is_some_and(is_adrift)
    }

    #[cfg(feature = "viewer")]
    /// What a live run shows: the file that is given, else the scene's `source`, else its footage, else a webcam.
    pub(crate) fn source(&self, given: Option<&Path>) -> Result<Source> {
        let (video, calibrated) = (&self.settings.video, self.calibration()?.size());
        let named = |name: &Path, folder: &Path| Source::named(name, folder, video.hints(), video.mode, calibrated);
        Ok(match (given, &video.source, self.input()) {
            (Some(name), ..) => named(name, "".as_ref()),
            (None, None, Some(input)) => Source::File(input, video.hints()),
            (None, name, _) => named(name.as_deref().unwrap_or_default().as_ref(), self.file.folder()),
        })
    }

    /// Whether +y is known to be north.
    pub(crate) fn has_north(&self) -> bool {
        let guess = self.calibration.as_ref().and_then(|camera| camera.guess);
        let is_unturned = guess.is_some_and(|guess| guess.heading.is_none()) && self.records.is_empty();
        !self.frame.crs.is_local() && !is_unturned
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
