//! The aerial photo or drawing that lies under a plan.

use crate::geo::{Crs, LocalFrame};
use crate::gis::{MapPicture, Sandbox};
use crate::text::{self, MIB};
use crate::{Error, Result};
use glam::{DAffine2, DVec2};
use image::RgbaImage;
use std::path::Path;

const LARGEST: u64 = 2048 * MIB;
/// The most pixels a side that are kept, round the place of interest.
const LONGEST_SIDE: f64 = 4096.0;
/// Metres a side that are kept at least, with fewer pixels if need be.
const LEAST_REACH: f64 = 300.0;
/// The extensions of world files, which give the position of a plain picture.
const WORLD_FILES: [&str; 8] = ["wld", "tfw", "pgw", "jgw", "j2w", "bpw", "pngw", "jpgw"];

pub(crate) struct Backdrop {
    pub picture: RgbaImage,
    /// From the corners of its pixels to the site's frame.
    pub to_local: DAffine2,
}

/// Opens the picture with the files that give its place, and calls `then` with it and its system.
fn open<T>(path: &Path, then: impl FnOnce(&MapPicture, Option<Crs>) -> Result<T, String>) -> Result<T> {
    let (mut sandbox, refuse) = (Sandbox::new(), |why: String| Error::file(path, why));
    let name = format!("backdrop.{}", path.extension().unwrap_or_default().to_string_lossy().to_lowercase());
    sandbox.put(&name, text::read_bytes(path, LARGEST)?).map_err(refuse)?;
    let worlds = WORLD_FILES.iter().flat_map(|own| [path.with_extension(own), path.with_extension(own.to_uppercase())]);
    let neighbours = worlds.map(|file| (file, "backdrop.wld".into()));
    for (file, name) in neighbours.chain([(path.with_added_extension("aux.xml"), format!("{name}.aux.xml"))]) {
        if file.is_file() {
            sandbox.put(&name, text::read_bytes(&file, MIB)?).map_err(refuse)?;
        }
    }
    let picture = MapPicture::open(&mut sandbox, &name).map_err(refuse)?;
    let projection = Some(path.with_extension("prj")).filter(|file| file.is_file());
    let system = picture.system.clone().or(projection.map(|file| text::read(&file, MIB)).transpose()?);
    then(&picture, system.map(|name| name.parse()).transpose().map_err(refuse)?).map_err(refuse)
}

impl Backdrop {
    /// Whether a raster shows colours, and not heights. Nothing if it does not say where it lies.
    pub(crate) fn shows_colours(path: &Path) -> Option<bool> {
        open(path, |picture, _| Ok(picture.shows_colours())).ok()
    }

    /// A frame in its middle, for a site that has no place yet.
    pub(crate) fn frame(path: &Path) -> Result<LocalFrame> {
        open(path, |picture, crs| LocalFrame::near(crs.unwrap_or_else(Crs::local), picture.middle()))
    }

    /// The part round `near`. The way into the frame is taken as straight, as it is there.
    pub(crate) fn read(path: &Path, frame: &LocalFrame, near: DVec2) -> Result<Self> {
        open(path, |picture, crs| {
            let unplaced = "cannot be brought into the site's coordinates; check its system, and `crs` under [site]";
            let entry = frame.entry(crs.as_ref().unwrap_or(&frame.crs), None, picture.middle()).ok_or(unplaced)?;
            let whole = picture.size.as_dvec2();
            let to_pixel = entry.grid_near(picture.to_map, whole, near).ok_or(unplaced)?;
            let span = (LEAST_REACH * to_pixel.matrix2.x_axis.length()).max(LONGEST_SIDE);
            let sides = whole.min(DVec2::splat(span)).floor();
            let corner = (to_pixel.transform_point2(near) - sides / 2.0).clamp(DVec2::ZERO, whole - sides).floor();
            let size = (sides * (LONGEST_SIDE / sides.max_element()).min(1.0)).round().max(DVec2::ONE);
            Ok(Self {
                picture: picture.read(corner.as_uvec2(), sides.as_uvec2(), size.as_uvec2())?,
                to_local: to_pixel.inverse() * DAffine2::from_translation(corner) * DAffine2::from_scale(sides / size),
            })
        })
    }
}
