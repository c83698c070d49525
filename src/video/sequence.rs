//! Numbered photos as a video.

use super::damage::Damage;
use super::normalise::squared;
use crate::picture::{Frame, Size, photo};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) struct Sequence {
    pub files: Vec<PathBuf>,
    pub size: Size,
    period: f64,
    /// The index of the next file, and how many to step on.
    pub next: usize,
    pub step: usize,
    pub damage: Damage,
}

/// What comes before and after the number in a name such as `frame%04d.png` or `frame*.png`.
fn pattern(path: &Path) -> Option<(String, String)> {
    let name = path.file_name()?.to_string_lossy();
    let numbered = name.rmatch_indices('%').find_map(|(at, _)| {
        Some((&name[..at], name[at + 1..].trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix('d')?))
    });
    numbered.or(name.split_once('*')).map(|(before, after)| (before.replace("%%", "%"), after.into()))
}

/// Orders `2.png` before `10.png`.
fn natural_order(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let part = |run: &[u8]| match run[0].is_ascii_digit() {
        true => {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (digits.len(), digits.to_vec())
        }
        false => (usize::MAX, run.to_vec()),
    };
    name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(part).collect()
}

/// The photos that a path names: itself, those in a folder, or those that fit a pattern. A video names none.
pub(super) fn photos(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    let (folder, (before, after)) = match pattern(path) {
        _ if path.is_dir() => (path.to_owned(), Default::default()),
        Some(pattern) if !path.exists() => (path.parent().unwrap_or(Path::new("")).join("."), pattern),
        _ => return Ok(photo::is_photo(path).then(|| vec![path.into()])),
    };
    let numbered = !path.is_dir() && !path.to_string_lossy().contains('*');
    let fits = |file: &PathBuf| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let middle = name.strip_prefix(&before).and_then(|rest| rest.strip_suffix(&after));
        let matches = middle.is_some_and(|middle| !numbered || middle.parse::<u64>().is_ok());
        matches && !name.starts_with('.') && photo::is_photo(file)
    };
    let entries = std::fs::read_dir(folder).map_err(|error| Error::unreadable(path, &error))?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(fits).collect();
    if files.is_empty() {
        return Err(Error::file(path, format!("names no photos ({}); check the folder and the pattern", photo::KINDS)));
    }
    files.sort_by_cached_key(|file| natural_order(file));
    Ok(Some(files))
}

impl Sequence {
    pub fn new(files: Vec<PathBuf>, period: f64, pixel_aspect: Option<f64>) -> Result<Self> {
        let first = photo::read(&files[0]);
        let first = first.or_else(|error| files[1..].iter().find_map(|file| photo::read(file).ok()).ok_or(error))?;
        let size = squared(Size::new(first.width() as usize, first.height() as usize), pixel_aspect.unwrap_or(1.0));
        size.check().map_err(|message| Error::file(&files[0], message))?;
        Ok(Self { files, size, period, next: 0, step: 1, damage: Damage::default() })
    }

    pub fn again(&self) -> Self {
        Self { files: self.files.clone(), next: 0, step: 1, damage: Damage::default(), ..*self }
    }

    pub fn read(&mut self) -> Option<Frame> {
        loop {
            let (file, time) = (self.files.get(self.next)?, self.next as f64 * self.period);
            self.next += self.step;
            let mut picture = match photo::read(file) {
                Ok(picture) => picture,
                Err(error) => {
                    self.damage.found_at(time);
                    self.damage.missing += 1;
                    self.damage.cause.get_or_insert(error.to_string());
                    continue;
                }
            };
            let (width, height) = (self.size.width as u32, self.size.height as u32);
            if (picture.width(), picture.height()) != (width, height) {
                picture = picture.resize_exact(width, height, image::imageops::FilterType::CatmullRom);
            }
            let mut frame = Frame::from_rgb(&picture.into_rgb8());
            frame.time = time;
            return Some(frame);
        }
    }
}
