//! Where a single frame is written.

use super::footage::Footage;
use super::job::Job;
use crate::output::Staged;
use crate::picture::{Chroma, Frame, photo};
use crate::video::Writer;
use crate::{Error, Result};
use std::path::PathBuf;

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
            return Err(Error::input("encoder.quality", "a picture's quality is from 1 to 100"));
        }
        Ok(Self::Picture(Staged::new(&job.output)?))
    }

    /// Writes `result`, which was made from `frame`.
    pub fn write(self, job: &Job, footage: &Footage, frame: &Frame, result: Frame) -> Result<PathBuf> {
        let file = match self {
            Self::Picture(file) => footage.sparing(file),
            Self::Video(mut writer) => {
                let end = result.time + 1.0 / footage.info().fps();
                writer.write(result)?;
                return footage.sparing(writer.finish(end)?).commit();
            }
        };
        let mut picture = result.to_rgb();
        let original = footage.input.photo().map(photo::read).transpose()?;
        if let Some(original) = original.filter(|original| original.width() == picture.width()) {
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
