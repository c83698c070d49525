//! The still that a camera was calibrated on: making it, keeping it, and comparing later footage with it.

use super::footage::MOVING_SEED;
use crate::camera::{Fit, Motion};
use crate::engine::read_still;
use crate::geo::LocalFrame;
use crate::motion::{self, SEED_FRAMES};
use crate::output::{Staged, refuse_overwrite};
use crate::picture::{Frame, photo};
use crate::scene::Scene;
use crate::video::Input;
use crate::{Error, Result, annotate, track};
use std::path::{Path, PathBuf};

/// Samples of some footage, unless its camera moves. Then they are of its first seconds, in the first frame's view.
pub(super) fn in_first_view(input: &Input, samples: Vec<Frame>) -> Result<Vec<Frame>> {
    if samples.first().is_none_or(|first| track::stands_still(first, &samples)) {
        return Ok(samples);
    }
    Ok(track::aligned(input.sample(0.0..MOVING_SEED, SEED_FRAMES)?))
}

/// The street of a video with nobody in it, or a photo as it is.
pub(crate) fn plate_of(input: &Input) -> Result<Frame> {
    let samples = in_first_view(input, input.sample(0.0..60.0, SEED_FRAMES)?)?;
    motion::median_frame(&samples).ok_or_else(|| Error::file(input.path(), "holds no frame that can be read"))
}

/// Writes a camera file with its still and its check picture, and gives the name of that.
pub(crate) fn save_calibration(
    fit: &Fit,
    frame: Option<&LocalFrame>,
    still: Option<&Frame>,
    output: &Path,
    inputs: &[&PathBuf],
) -> Result<PathBuf> {
    let (check, kept) = (output.with_extension("check.png"), output.with_extension("still.png"));
    [output, &check].into_iter().try_for_each(|path| refuse_overwrite(path, inputs))?;
    let (file, size) = (Staged::new(output)?, fit.camera.lens().size());
    let picture = still.map_or_else(
        || image::RgbImage::from_pixel(size.width as u32, size.height as u32, [70; 3].into()),
        Frame::to_rgb,
    );
    // Calibrating again on the kept still leaves it as it is.
    if still.is_some() && refuse_overwrite(&kept, inputs).is_ok() {
        photo::save(&kept, picture.clone())?;
    }
    photo::save(&check, annotate::fit_picture(fit, picture))?;
    file.write(fit.file(frame, still.and(kept.file_name()).map(PathBuf::from)).as_bytes())?;
    Ok(check)
}

/// A warning, if a camera that is said to be fixed seems to have moved between its still and this frame.
pub(crate) fn moved(scene: &Scene, frame: &Frame) -> Option<String> {
    let calibration = scene.calibration.as_ref().filter(|calibration| calibration.motion == Motion::Fixed)?;
    let (path, size) = (calibration.still.as_ref()?, frame.format.size);
    let still = match read_still(path, calibration.basis(), size) {
        Ok(still) => still,
        Err(error) => return Some(format!("{error}. Without that still, a camera that has moved goes unnoticed")),
    };
    match track::displacement(&still.planes[0], &frame.planes[0]) {
        Some(shift) if shift.length() < 1.5 * size.scale().max(1.0) => None,
        Some(shift) => Some(format!(
            "the camera has moved by {:.0} pixels ({:.0} right, {:.0} down) since {} was taken, \
             so its calibration no longer holds; calibrate it again",
            shift.length(),
            shift.x.round() + 0.0,
            shift.y.round() + 0.0,
            path.display()
        )),
        None => Some(format!(
            "the picture does not match {}: the camera has moved far, or the light is very different; check the calibration",
            path.display()
        )),
    }
}
