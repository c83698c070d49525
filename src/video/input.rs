//! Recorded footage of any kind: a video, a photo or a sequence of photos.

use super::chapters::{Chapter, Chapters};
use super::normalise::{Normaliser, Tags};
use super::sequence::{self, Sequence};
use crate::picture::{Chroma, Encoding, Format, Frame};
use crate::{Error, Result};
use ffmpeg_next::Rational;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Seconds by which a frame may come before a time and still count as at it. Matroska rounds to milliseconds.
pub(crate) const EARLY: f64 = 0.000_6;

/// The rate of footage that holds no timing, unless the scene gives one.
const ASSUMED_FPS: f64 = 25.0;

/// The most pixels that are decoded to sample footage ahead: about half a second's work.
const SAMPLING_BUDGET: f64 = 250e6;
/// Where that buys fewer frames than this, and not all, the samples lie in bunches after key frames anyway. Longer
/// bunches add little, so no more frames are decoded than the second number, which is what 1080p gets.
const FEW_FRAMES: f64 = 300.0;
const SKIMMED: f64 = 120.0;

/// What the user says of footage that does not say it itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hints {
    pub fps: Option<f64>,
    /// A pixel's width over its height.
    pub pixel_aspect: Option<f64>,
}

impl Hints {
    pub(crate) const PIXEL_ASPECTS: std::ops::RangeInclusive<f64> = 0.25..=4.0;

    pub(super) fn rate(self) -> Rational {
        Rational((self.fps.unwrap_or(ASSUMED_FPS) * 1000.0).round() as i32, 1000).reduce()
    }
}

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
    /// The files that may hold sound.
    pub(super) sound: Vec<Chapter>,
    /// What was mended or assumed, which the user should be told.
    pub notes: Vec<String>,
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
            sound: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Nominal frames per second.
    pub(crate) fn fps(&self) -> f64 {
        self.rate.into()
    }
}

enum Kind {
    Video(Box<Chapters>),
    Photos(Sequence),
}

pub(crate) struct Input {
    paths: Vec<PathBuf>,
    kind: Kind,
    info: Info,
}

impl Input {
    pub(crate) fn open(path: &Path, hints: Hints) -> Result<Self> {
        Self::of_chapters(path, &[], hints)
    }

    /// A recording that goes on in `later` files.
    pub(crate) fn of_chapters(first: &Path, later: &[PathBuf], hints: Hints) -> Result<Self> {
        let paths = [&[first.to_owned()], later].concat();
        for path in paths.iter().filter(|_| !later.is_empty()) {
            if sequence::photos(path)?.is_some() {
                let message = "photos are not chapters of a video; name their folder, or a folder as the output";
                return Err(Error::file(path, message));
            }
        }
        let Some(files) = sequence::photos(first)? else {
            let (chapters, info) = Chapters::open(first, later, hints)?;
            return Ok(Self { paths, info, kind: Kind::Video(Box::new(chapters)) });
        };
        let period = f64::from(hints.rate().invert());
        let photos = Sequence::new(files, period, hints.pixel_aspect)?;
        let info = Info {
            format: Format { size: photos.size, chroma: Chroma::Yuv444, encoding: Encoding::PHOTO },
            tags: Tags::PHOTO,
            rate: hints.rate(),
            duration: Some(photos.files.len() as f64 * period),
            dates: Vec::new(),
            location: None,
            sound: Vec::new(),
            notes: Vec::new(),
        };
        Ok(Self { paths, kind: Kind::Photos(photos), info })
    }

    /// The same footage, from its start.
    pub(crate) fn again(&self) -> Result<Self> {
        let kind = match &self.kind {
            Kind::Video(chapters) => Kind::Video(Box::new(chapters.again()?)),
            Kind::Photos(photos) => Kind::Photos(photos.again()),
        };
        Ok(Self { paths: self.paths.clone(), kind, info: self.info.clone() })
    }

    /// The name that it was opened by.
    pub(crate) fn path(&self) -> &Path {
        &self.paths[0]
    }

    pub(crate) fn info(&self) -> &Info {
        &self.info
    }

    /// Every file that is read.
    pub(crate) fn files(&self) -> &[PathBuf] {
        match &self.kind {
            Kind::Video(_) => &self.paths,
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
        match &self.kind {
            Kind::Video(chapters) => Some(chapters.damage().join(". ")).filter(|damage| !damage.is_empty()),
            Kind::Photos(photos) => photos.damage.describe(&self.paths[0]),
        }
    }

    /// Up to `count` frames, spread over some seconds. This input stays where it is.
    pub(crate) fn sample(&self, seconds: Range<f64>, count: usize) -> Result<Vec<Frame>> {
        let (mut input, fps) = (self.again()?, self.info.fps());
        let (from, to) = (seconds.start.max(0.0), seconds.end.min(input.info.duration.unwrap_or(f64::MAX)));
        let frames = ((to - from) * fps).max(1.0);
        let mut affordable = (SAMPLING_BUDGET / input.info.format.size.area() as f64).max(count as f64).min(frames);
        if affordable < frames.min(FEW_FRAMES) {
            affordable = affordable.min(SKIMMED);
        }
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
