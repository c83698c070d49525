//! A file as a live source: it plays and loops, or stands at one frame.

use super::{EARLY, Input};
use crate::picture::Frame;
use crate::{Error, Result};
use std::ops::Range;

/// Seconds ahead within which reading on is quicker than seeking.
const NEAR: f64 = 1.5;

/// What a player is told.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cue {
    Play(bool),
    /// To the frame that is on screen at a second.
    Seek(f64),
    Forward,
    Back,
    /// The seconds that it loops over.
    Span(Range<f64>),
}

/// Where a frame is in its file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Playhead {
    pub second: f64,
    /// Whether it is the frame before, once more.
    pub repeats: bool,
}

pub(super) struct Player {
    input: Input,
    current: Frame,
    ahead: Option<Frame>,
    span: Range<f64>,
    is_playing: bool,
    /// Whether the current frame has been given.
    is_given: bool,
}

fn first_frame(input: &mut Input) -> Result<Frame> {
    let format = input.info().format;
    let replaced = "has been replaced by a video of another format, or has no frame there; start again";
    input.next()?.filter(|frame| frame.format == format).ok_or_else(|| Error::file(input.path(), replaced))
}

impl Player {
    /// It stands at the first frame.
    pub fn new(mut input: Input) -> Result<Self> {
        let (current, ahead) = (first_frame(&mut input)?, input.next()?);
        Ok(Self { input, current, ahead, span: 0.0..f64::MAX, is_playing: false, is_given: false })
    }

    /// Whether the next frame follows the last at the footage's own pace.
    pub fn is_running(&self) -> bool {
        self.is_playing && self.is_given && self.ahead.as_ref().is_some_and(|next| next.time + EARLY < self.span.end)
    }

    /// Whether the next frame would be the last one again.
    pub fn is_still(&self) -> bool {
        self.is_given && (!self.is_playing || self.input.photo().is_some())
    }

    fn advance(&mut self) -> Result<()> {
        if let Some(next) = self.ahead.take() {
            (self.current, self.ahead, self.is_given) = (next, self.input.next()?, false);
        }
        Ok(())
    }

    fn seek(&mut self, second: f64) -> Result<()> {
        if !(self.current.time..self.current.time + NEAR).contains(&second) {
            self.input = self.input.again()?;
            self.input.seek(second)?;
            (self.current, self.ahead) = (first_frame(&mut self.input)?, self.input.next()?);
        }
        while self.ahead.as_ref().is_some_and(|next| next.time <= second + EARLY) {
            self.advance()?;
        }
        self.is_given = false;
        Ok(())
    }

    /// Of several seeks in a row, as from a drag, only the last is made.
    pub fn obey(&mut self, cues: &[Cue]) -> Result<()> {
        for (index, cue) in cues.iter().enumerate() {
            match cue {
                Cue::Play(is_playing) => self.is_playing = *is_playing,
                Cue::Seek(_) if cues[index + 1..].iter().any(|later| matches!(later, Cue::Seek(_))) => {}
                Cue::Seek(second) => self.seek(*second)?,
                Cue::Forward => self.advance()?,
                Cue::Back => self.seek((self.current.time - 2.0 * EARLY).max(0.0))?,
                Cue::Span(span) => self.span = span.clone(),
            }
        }
        Ok(())
    }

    pub fn next(&mut self) -> Result<(Frame, Playhead)> {
        let repeats = self.is_still();
        if self.is_running() {
            self.advance()?;
        } else if self.is_given && !repeats {
            self.seek(self.span.start)?;
        }
        self.is_given = true;
        Ok((self.current.clone(), Playhead { second: self.current.time, repeats }))
    }
}
