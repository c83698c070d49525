//! A recording in one file or in several, read as one.

use super::decode::Reader;
use super::jumps::Jumps;
use super::{Hints, Info, demux};
use crate::picture::Frame;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One file of a recording.
#[derive(Clone, Debug)]
pub(super) struct Chapter {
    pub path: PathBuf,
    pub jumps: Arc<Jumps>,
    /// The stamp at which it begins, and the second of the recording that this is.
    pub origin: f64,
    pub start: f64,
}

pub(super) struct Chapters {
    all: Vec<Chapter>,
    hints: Hints,
    current: usize,
    reader: Reader,
    /// The share of the frames that is decoded, and up to which second.
    skimming: Option<(f64, f64)>,
    /// What could not be read of the chapters that are done.
    damage: Vec<String>,
}

impl Chapters {
    pub fn open(first: &Path, later: &[PathBuf], hints: Hints) -> Result<(Self, Info)> {
        let open = |path: &Path, start: f64| {
            let jumps = Arc::new(Jumps::find(demux::open(path)?));
            let reader = Reader::open(path, hints, &jumps)?;
            Ok::<_, Error>((Chapter { path: path.into(), jumps, origin: reader.origin(), start }, reader))
        };
        let (chapter, reader) = open(first, 0.0)?;
        let (mut info, mut all) = (reader.info()?, vec![chapter]);
        for path in later {
            let before = &all[all.len() - 1];
            let start = before.start + Reader::open(&before.path, hints, &before.jumps)?.length()?;
            let (chapter, reader) = open(path, start)?;
            let own = reader.info()?;
            if own.format != info.format {
                let message = format!(
                    "has other pictures than {}, so they are not chapters of one recording; \
                     name a folder as the output, to render each by itself",
                    first.display()
                );
                return Err(Error::file(path, message));
            }
            info.duration = own.duration.map(|own| start + own);
            info.notes.extend(own.notes);
            all.push(chapter);
        }
        info.sound = all.clone();
        Ok((Self { all, hints, current: 0, reader, skimming: None, damage: Vec::new() }, info))
    }

    /// The same recording, from its start.
    pub fn again(&self) -> Result<Self> {
        let (all, reader) = (self.all.clone(), self.reader_of(0)?);
        Ok(Self { all, hints: self.hints, current: 0, reader, skimming: None, damage: Vec::new() })
    }

    fn reader_of(&self, index: usize) -> Result<Reader> {
        Reader::open(&self.all[index].path, self.hints, &self.all[index].jumps)
    }

    fn turn_to(&mut self, index: usize) -> Result<()> {
        self.damage = self.damage();
        (self.reader, self.current) = (self.reader_of(index)?, index);
        if let Some((share, until)) = self.skimming {
            self.skim(share, until);
        }
        Ok(())
    }

    pub fn seek(&mut self, second: f64) -> Result<()> {
        let index = self.all.iter().rposition(|chapter| chapter.start <= second).unwrap_or(0);
        if index != self.current {
            self.turn_to(index)?;
        }
        self.reader.seek(second - self.all[index].start)
    }

    /// From here on decodes only about `share` of the frames, and none after second `until`.
    pub fn skim(&mut self, share: f64, until: f64) {
        self.skimming = Some((share, until));
        self.reader.skim(share, until - self.all[self.current].start);
    }

    pub fn next(&mut self) -> Result<Option<Frame>> {
        loop {
            if let Some(mut frame) = self.reader.next()? {
                frame.time += self.all[self.current].start;
                return Ok(Some(frame));
            }
            let until = self.skimming.map_or(f64::MAX, |(_, until)| until);
            if self.all.get(self.current + 1).is_none_or(|next| next.start >= until) {
                return Ok(None);
            }
            self.turn_to(self.current + 1)?;
        }
    }

    /// What could not be read so far, for each file.
    pub fn damage(&self) -> Vec<String> {
        self.damage.iter().cloned().chain(self.reader.damage.describe(&self.all[self.current].path)).collect()
    }
}
