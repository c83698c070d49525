//! Rendering one frame, at 4:4:4.

use super::footage::{Footage, Watch};
use super::job::{Job, Listener};
use super::report::{Meter, Report};
use super::{layers, recorded};
use crate::output::Staged;
use crate::overlay::{Front, Refresh};
use crate::picture::{Chroma, Format, Frame, Rect, photo};
use crate::scene::Scene;
use crate::video::Writer;
use crate::{Error, Result};
use std::path::PathBuf;
use std::time::Instant;

/// Where one frame goes: a picture, or a video of that one frame.
pub(super) enum Target {
    Picture(Staged),
    Video(Box<Writer>),
}

impl Target {
    pub fn new(job: &Job, footage: &Footage) -> Result<Self> {
        if photo::format_of(&job.output).is_none() {
            let mut info = footage.info().clone();
            info.format.chroma = Chroma::Yuv444;
            return Ok(Self::Video(Box::new(Writer::new(&job.output, &info, &job.encoder, true)?)));
        }
        if job.encoder.quality.is_some_and(|quality| !(1..=100).contains(&quality)) {
            return Err(Error::input("--quality", "a picture's quality is from 1 to 100"));
        }
        Ok(Self::Picture(Staged::new(&job.output)?))
    }

    /// Writes `result`, which was made from `frame`.
    pub fn write(self, job: &Job, footage: &Footage, frame: &Frame, result: Frame) -> Result<PathBuf> {
        let file = match self {
            Self::Picture(file) => file,
            Self::Video(mut writer) => {
                let end = result.time + 1.0 / footage.info().fps();
                writer.write(result)?;
                return writer.finish(end)?.commit();
            }
        };
        let mut picture = result.to_rgb();
        if let Some(original) = footage.input.photo().map(photo::read).transpose()? {
            // The way through YUV rounds, so untouched pixels are taken from the photo itself.
            for (x, y, pixel) in original.into_rgb8().enumerate_pixels() {
                let at = |frame: &Frame| frame.planes.each_ref().map(|plane| plane.at(x as usize, y as usize));
                if let Some(out) = picture.get_pixel_mut_checked(x, y).filter(|_| at(frame) == at(&result)) {
                    *out = *pixel;
                }
            }
        }
        photo::write(file, &picture.into(), job.encoder.quality)
    }
}

pub(super) fn render(
    scene: &Scene,
    job: &Job,
    mut footage: Footage,
    meter: &Meter,
    listener: Listener,
) -> Result<Report> {
    let (target, info) = (Target::new(job, &footage)?, footage.info().clone());
    if let Some(folder) = &job.layers {
        layers::make_folder(folder, footage.input.files().iter().chain(&scene.files()))?;
    }
    let format = Format { chroma: Chroma::Yuv444, ..info.format };
    let (mut compositor, samples) = recorded::prepare(scene, job, &info, format, meter, listener)?;
    let region = if job.layers.is_some() { Rect::whole(format.size) } else { compositor.region() };
    let mut watch = Watch::new(&info, region, &scene.settings.motion, samples, listener);
    let frame = footage.still(|frame| drop(watch.segment(frame)))?;

    let arrived = Instant::now();
    let matte = meter.time("segment", || watch.segment(&frame));
    let (frame, plate) = (frame.to_444(), matte.plate.to_444());
    let context = if scene.settings.blend.refresh == Refresh::EveryFrame { frame.crop(region) } else { plate.clone() };
    let stack = meter.time("overlay", || compositor.build(&context, region, true))?.unwrap_or_default();
    let mut result = frame.clone();
    meter.time("blend", || stack.apply(&mut result, Some(Front { region, matte: &matte.alpha, plate: &plate })));
    if let Some(folder) = &job.layers {
        layers::Sheet {
            scene,
            compositor: &compositor,
            frame: &frame,
            plate: &context,
            matte: &matte.alpha,
            result: &result,
        }
        .write(folder)?;
    }
    let output = meter.time("encode", || target.write(job, &footage, &frame, result))?;
    meter.finished(arrived);
    Ok(Report { output, incomplete: footage.input.damage(), ..meter.report() })
}
