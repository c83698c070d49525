//! Recorded footage of any kind: a video, a photo or a sequence of photos.

use super::decode::Reader;
use super::normalise::{Normaliser, Tags};
use super::sequence::{self, Sequence};
use crate::Result;
use crate::picture::{Chroma, Encoding, Format, Frame};
use ffmpeg_next::Rational;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Seconds by which a frame may come before a time and still count as at it. Matroska rounds to milliseconds.
pub(crate) const EARLY: f64 = 0.000_6;

/// The rate of an image sequence, unless the scene gives one.
pub(crate) const SEQUENCE_FPS: f64 = 25.0;

/// The most pixels that are decoded to sample footage ahead: about half a second's work.
const SAMPLING_BUDGET: f64 = 250e6;

/// What an output takes over from its input.
#[derive(Clone, Debug)]
pub(crate) struct Info {
    pub format: Format,
    pub(super) tags: Tags,
    pub(super) rate: Rational,
    /// Seconds, as the container has it.
    pub duration: Option<f64>,
    pub(super) dates: Vec<(&'static str, String)>,
    /// Where it was filmed, as ISO 6709 writes it. No output takes this over.
    pub location: Option<String>,
    /// The file that holds the sound, and its timestamp of second 0.
    pub(super) sound: Option<(PathBuf, f64)>,
}

impl Info {
    pub(super) fn live(normaliser: &Normaliser, fps: f64) -> Self {
        Self {
            format: normaliser.format,
            tags: normaliser.tags,
            rate: fps.into(),
            duration: None,
            dates: Vec::new(),
            location: None,
            sound: None,
        }
    }

    /// Nominal frames per second.
    pub(crate) fn fps(&self) -> f64 {
        self.rate.into()
    }
}

enum Kind {
    Video(Box<Reader>),
    Photos(Sequence),
}

pub(crate) struct Input {
    path: PathBuf,
    kind: Kind,
    info: Info,
}

impl Input {
    /// `fps` is the rate of a sequence of photos.
    pub(crate) fn open(path: &Path, fps: f64) -> Result<Self> {
        let Some(files) = sequence::photos(path)? else {
            let reader = Reader::open(path)?;
            return Ok(Self { path: path.into(), info: reader.info()?, kind: Kind::Video(Box::new(reader)) });
        };
        let photos = Sequence::new(files, 1.0 / fps)?;
        let info = Info {
            format: Format { size: photos.size, chroma: Chroma::Yuv444, encoding: Encoding::PHOTO },
            tags: Tags::PHOTO,
            rate: Rational((fps * 1000.0).round() as i32, 1000).reduce(),
            duration: Some(photos.files.len() as f64 / fps),
            dates: Vec::new(),
            location: None,
            sound: None,
        };
        Ok(Self { path: path.into(), kind: Kind::Photos(photos), info })
    }

    pub(crate) fn info(&self) -> &Info {
        &self.info
    }

    /// Every file that is read.
    pub(crate) fn files(&self) -> &[PathBuf] {
        match &self.kind {
            Kind::Video(_) => std::slice::from_ref(&self.path),
            Kind::Photos(photos) => &photos.files,
        }
    }

    /// Its file, if it is a single photo.
    pub(crate) fn photo(&self) -> Option<&Path> {
        matches!(&self.kind, Kind::Photos(photos) if photos.files.len() == 1).then(|| self.files()[0].as_path())
    }

    /// Its first file, if it is made of photos.
    pub(crate) fn first_photo(&self) -> Option<&PathBuf> {
        self.files().first().filter(|_| matches!(self.kind, Kind::Photos(_)))
    }

    /// Moves a fresh input to a frame at or before `second`.
    pub(crate) fn seek(&mut self, second: f64) -> Result<()> {
        match &mut self.kind {
            Kind::Video(reader) => reader.seek(second)?,
            Kind::Photos(photos) => photos.next = ((second * self.info.fps()) as usize).min(photos.files.len() - 1),
        }
        Ok(())
    }

    pub(crate) fn next(&mut self) -> Result<Option<Frame>> {
        match &mut self.kind {
            Kind::Video(reader) => reader.next(),
            Kind::Photos(photos) => Ok(photos.read()),
        }
    }

    /// What could not be read so far, if anything.
    pub(crate) fn damage(&self) -> Option<String> {
        let damage = match &self.kind {
            Kind::Video(reader) => &reader.damage,
            Kind::Photos(photos) => &photos.damage,
        };
        damage.describe().map(|what| format!("{}: {what}", self.path.display()))
    }

    /// Up to `count` frames of some footage, spread over some seconds.
    pub(crate) fn sample(path: &Path, fps: f64, seconds: Range<f64>, count: usize) -> Result<Vec<Frame>> {
        let mut input = Self::open(path, fps)?;
        let (from, to) = (seconds.start.max(0.0), seconds.end.min(input.info.duration.unwrap_or(f64::MAX)));
        let frames = ((to - from) * fps).max(1.0);
        let affordable = (SAMPLING_BUDGET / input.info.format.size.area() as f64).max(count as f64).min(frames);
        input.seek(from)?;
        let spacing = match &mut input.kind {
            Kind::Video(reader) => {
                reader.skim(affordable / frames, to);
                (affordable - 1.0) / (count - 1) as f64
            }
            Kind::Photos(photos) => {
                photos.step = (frames / count as f64).ceil() as usize;
                1.0
            }
        };
        let (mut samples, mut number) = (Vec::new(), 0.0);
        while samples.len() < count {
            let Some(frame) = input.next()? else { break };
            if number + 1.0 > samples.len() as f64 * spacing {
                samples.push(frame);
            }
            number += 1.0;
        }
        Ok(samples)
    }
}
