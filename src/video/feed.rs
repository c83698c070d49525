//! A live source: a webcam, a stream, or a file that plays at its own rate and loops.

use super::decode::Reader;
use super::normalise::{Display, Normaliser};
use super::player::{Cue, Player, Playhead};
use super::webcam::{Webcam, Wish};
use super::{Hints, Info, Input, log, stream};
use crate::picture::{Frame, Size};
use crate::{Error, Result};
use crossbeam_channel::Receiver;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// The wait between the repeats of a frame that stands.
const REPEAT: Duration = Duration::from_millis(40);

#[derive(Clone)]
pub(crate) enum Source {
    /// By number or by a part of its name, with the size that the scene's camera was calibrated at.
    Webcam(String, Wish, Option<Size>),
    Stream(String, Hints),
    File(PathBuf, Hints),
}

impl Source {
    /// What a name stands for. A file's is relative to `folder`.
    pub(crate) fn named(
        name: &Path,
        folder: &Path,
        hints: Hints,
        mode: Option<Wish>,
        calibrated: Option<Size>,
    ) -> Self {
        let (text, file) = (name.to_string_lossy(), folder.join(name));
        let is_camera = text.is_empty() || text.starts_with("/dev/video") || text.parse::<u32>().is_ok();
        if text.contains("://") {
            Self::Stream(text.into(), hints)
        } else if !is_camera && (file.exists() || text.contains(['%', '*', '/'])) {
            Self::File(file, hints)
        } else {
            Self::Webcam(text.into(), mode.unwrap_or_default(), calibrated)
        }
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Webcam(name, ..) => write!(out, "camera {name}"),
            Self::Stream(url, _) => out.write_str(&stream::public(url)),
            Self::File(path, _) => write!(out, "{}", path.file_name().unwrap_or_default().display()),
        }
    }
}

enum Link {
    Webcam(Box<Webcam>),
    Stream(Box<Reader>),
    File(Box<Player>),
}

/// A frame, when it was taken, and where it is if it is of a file.
pub(crate) struct Fed {
    pub frame: Frame,
    pub taken: Instant,
    pub playhead: Option<Playhead>,
}

/// Gives frames of one format, whose times count from when it was opened. After an error it connects again.
pub(crate) struct Feed {
    source: Source,
    stop: Arc<AtomicBool>,
    /// For a file, and whether it was last told to play.
    cues: Receiver<Cue>,
    is_playing: bool,
    link: Option<Link>,
    info: Option<Info>,
    /// A webcam's, which outlives a reconnection.
    normaliser: Option<Normaliser>,
    opened: Instant,
    last: f64,
    /// What turns the source's own times into ours, and the seconds of backlog that may still be raced through.
    offset: Option<f64>,
    backlog: f64,
}

impl Feed {
    /// Connects and reads the first frame, so that the format is known.
    pub(crate) fn open(source: Source, stop: Arc<AtomicBool>, cues: Receiver<Cue>) -> Result<(Self, Info, Frame)> {
        log::start();
        let mut feed = Self {
            source,
            stop,
            cues,
            is_playing: false,
            link: None,
            info: None,
            normaliser: None,
            opened: Instant::now(),
            last: 0.0,
            offset: None,
            backlog: 0.0,
        };
        let first = feed.next()?.frame;
        let info = feed.info.clone().ok_or_else(|| Error::Video(format!("{} gives no picture", feed.source)))?;
        Ok((feed, Info { sound: Vec::new(), dates: Vec::new(), ..info }, first))
    }

    fn connect(&mut self) -> Result<Link> {
        Ok(match &mut self.source {
            Source::Webcam(name, wish, size) => {
                let webcam = Webcam::open(name, *wish, *size)?;
                // Its number may change when it is plugged in again, and its name will not.
                *name = if webcam.device.name.starts_with(['/', 'u']) {
                    webcam.device.index.to_string()
                } else {
                    webcam.device.name.clone()
                };
                Link::Webcam(Box::new(webcam))
            }
            Source::Stream(url, hints) => {
                let mut reader = stream::open(url, *hints, self.stop.clone())?;
                // Joining between key frames, or finding no timing, is what a stream is like.
                let own = Info { notes: Vec::new(), ..reader.info()? };
                (self.offset, self.backlog) = (None, if own.duration.is_some() { 0.0 } else { 5.0 });
                reader.conform(self.info.get_or_insert(own).format);
                Link::Stream(Box::new(reader))
            }
            Source::File(path, hints) => {
                let input = Input::open(path, *hints)?;
                let format = input.info().format;
                if self.info.get_or_insert_with(|| input.info().clone()).format != format {
                    return Err(Error::file(path, "has been replaced by a video of another format; start again"));
                }
                let mut player = Player::new(input)?;
                player.obey(&[Cue::Play(self.is_playing)])?;
                Link::File(Box::new(player))
            }
        })
    }

    pub(crate) fn next(&mut self) -> Result<Fed> {
        let mut link = self.link.take().map_or_else(|| self.connect(), Ok)?;
        let (timed, playhead) = match &mut link {
            Link::Webcam(webcam) => (Some(self.capture(webcam)?), None),
            // A camera that sends no times sets the pace itself.
            Link::Stream(reader) if reader.is_untimed => (reader.next()?.map(|frame| (frame, reader.arrived)), None),
            Link::Stream(reader) => (reader.next()?.map(|frame| self.paced(frame)), None),
            Link::File(player) => {
                let (frame, playhead) = self.play(player)?;
                (Some(if playhead.repeats { (frame, Instant::now()) } else { self.paced(frame) }), Some(playhead))
            }
        };
        let (mut frame, taken) = timed.ok_or_else(|| Error::Video(format!("{}: the stream has ended", self.source)))?;
        self.last = taken.saturating_duration_since(self.opened).as_secs_f64().max(self.last + 0.002);
        (frame.time, self.link) = (self.last, Some(link));
        Ok(Fed { frame, taken, playhead })
    }

    fn play(&mut self, player: &mut Player) -> Result<(Frame, Playhead)> {
        let waited = player.is_still().then(|| self.cues.recv_timeout(REPEAT).ok());
        let cues: Vec<Cue> = waited.clone().flatten().into_iter().chain(self.cues.try_iter()).collect();
        self.is_playing =
            cues.iter().fold(self.is_playing, |was, cue| if let Cue::Play(now) = cue { *now } else { was });
        player.obey(&cues)?;
        if waited.is_some() || !player.is_running() {
            self.offset = None;
        }
        player.next()
    }

    fn capture(&mut self, webcam: &mut Webcam) -> Result<(Frame, Instant)> {
        loop {
            let (mut picture, taken) = webcam.next()?;
            let normaliser = self.normaliser.get_or_insert_with(|| Normaliser::new(&picture, Display::default()));
            self.info.get_or_insert_with(|| Info::live(normaliser, webcam.mode.fps()));
            normaliser
                .push(&mut picture, 0.0)
                .map_err(|why| Error::Video(format!("{}: its pictures cannot be converted ({why})", self.source)))?;
            if let Some(frame) = normaliser.pop() {
                return Ok((frame, taken));
            }
        }
    }

    /// Waits until a frame is due. What a server had buffered is raced through, so that it adds no delay.
    fn paced(&mut self, frame: Frame) -> (Frame, Instant) {
        let (now, period) =
            (self.opened.elapsed().as_secs_f64(), self.info.as_ref().map_or(0.04, |info| 1.0 / info.fps()));
        let offset = self.offset.get_or_insert(now.max(self.last + period) - frame.time);
        let early = frame.time + *offset - now;
        let skipped = match early {
            ..-0.25 | 5.0.. => early,
            _ => early.clamp(0.0, self.backlog),
        };
        // The allowance comes back slowly, for a camera whose clock runs fast or a network that stalls.
        let regained = if self.backlog > 0.0 { 0.01 * period } else { 0.0 };
        (*offset, self.backlog) = (
            *offset - skipped,
            (self.backlog - if self.backlog > 0.0 { skipped } else { 0.0 } + regained).clamp(0.0, 30.0),
        );
        std::thread::sleep(Duration::from_secs_f64((early - skipped).max(0.0)));
        let due = self.opened + Duration::from_secs_f64((frame.time + *offset).max(0.0));
        (frame, due)
    }
}
