//! A photo's reflectance or its illumination, from the strokes that a scene names.

use super::footage::Footage;
use super::job::{Job, Listener};
use super::stages::Passing;
use super::target::Target;
use crate::engine::{Meter, Report};
use crate::intrinsic::Decomposition;
use crate::picture::{Frame, photo};
use crate::scene::Scene;
use crate::{Error, Result};
use image::RgbImage;

/// Makes a picture of one of the two.
pub(crate) type Part = fn(&Decomposition) -> RgbImage;

pub(crate) const PARTS: [(&str, Part); 2] =
    [("reflectance", Decomposition::reflectance), ("illumination", Decomposition::light)];

pub(crate) fn decompose(scene: &Scene, job: &Job, part: Part, listener: Listener) -> Result<Report> {
    if photo::format_of(&job.output).is_none() {
        return Err(Error::file(&job.output, "strokes belong to one picture, so the name must end in .png or .jpg"));
    }
    let (meter, mut footage) =
        (Meter::new(), Footage::open(job, scene.settings.video.hints(), &scene.files(), listener)?);
    let missing = || Error::file(scene.path(), "it names no strokes; give a picture of them as `light` under [street]");
    let (strokes, target) =
        (scene.light(footage.info().format.size)?.ok_or_else(missing)?, Target::new(job, &footage)?);
    let Passing { frame, arrived, .. } = Passing::new(footage.still(|_| {})?.to_444());
    let result = meter.time("style", || Frame::from_rgb(&part(&Decomposition::of(&frame.to_rgb(), strokes))));
    let output = target.write(job, &footage, &frame, result)?;
    meter.finished(arrived);
    Ok(Report { output, incomplete: footage.input.damage(), ..meter.report() })
}
