//! Reading the frames of a container in order, each with its true time.

use super::clock::Clock;
use super::damage::Damage;
use super::hurry::Hurry;
use super::jumps::Jumps;
use super::normalise::{Display, Normaliser};
use super::{AGAIN, EARLY, Hints, Info, demux, log};
use crate::picture::{Format, Frame, Size};
use crate::{Error, Result};
use ffmpeg_next::codec::{self, packet::side_data};
use ffmpeg_next::format::{context, stream::Stream};
use ffmpeg_next::{Packet, Rational, decoder, ffi, frame};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

/// The shapes of pictures that recorders store at half their width: 960x1080, 944x1080, 640x720, 1280x1440.
const HALF_WIDTH: std::ops::Range<f64> = 0.86..0.9;

/// How a container is to be read.
#[derive(Clone, Default)]
pub(super) struct Manner {
    pub hints: Hints,
    pub jumps: Arc<Jumps>,
    pub threads: usize,
    /// The most packets that are left out to reach a key frame. Those before it give grey or torn pictures.
    pub most_skipped: usize,
}

/// Decoding only a share of the frames: from each key frame on, for as long as there is credit.
#[derive(Clone, Copy)]
struct Thrift {
    share: f64,
    credit: f64,
    decoding: bool,
    from: f64,
    until: f64,
}

pub(super) struct Reader {
    /// The file, or what to call a stream.
    name: PathBuf,
    input: context::Input,
    manner: Manner,
    stream: usize,
    decoder: decoder::Video,
    tick: f64,
    rate: Rational,
    origin: f64,
    display: Display,
    normaliser: Option<Normaliser>,
    clock: Clock,
    /// The frame that was read ahead to learn the format, or after a seek.
    held: Option<Frame>,
    /// The second up to which packets have been read.
    reached: f64,
    /// Packets that should give a frame, less the frames that came.
    owed: isize,
    ended: bool,
    thrift: Option<Thrift>,
    hurry: Option<Hurry>,
    /// The byte at which a packet last lay, and when it came.
    position: isize,
    pub arrived: Instant,
    /// Packets that were left out before the first key frame, and whether that has come.
    skipped: usize,
    has_begun: bool,
    /// Whether neither container nor codec says when the frames were taken.
    pub is_untimed: bool,
    pub damage: Damage,
}

fn display(stream: &Stream) -> Display {
    let matrix =
        stream.side_data().find(|data| data.kind() == side_data::Type::DisplayMatrix && data.data().len() >= 36);
    let turn =
        matrix.map(|matrix| [0, 1, 3, 4].map(|entry| bytemuck::pod_read_unaligned(&matrix.data()[4 * entry..][..4])));
    // SAFETY: the stream is alive, and this is a plain field.
    let aspect = Rational::from(unsafe { (*stream.as_ptr()).sample_aspect_ratio });
    Display { turn, pixel_aspect: (aspect.0 > 0 && aspect.1 > 0).then(|| aspect.into()) }
}

impl Reader {
    pub fn open(path: &Path, hints: Hints, jumps: &Arc<Jumps>) -> Result<Self> {
        let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get() / 2);
        let manner = Manner { hints, jumps: jumps.clone(), threads, most_skipped: usize::MAX };
        let reader = Self::new(path, demux::open(path)?, manner.clone())?;
        // Some recorders mark no frame as a key frame.
        if reader.has_begun {
            Ok(reader)
        } else {
            Self::new(path, demux::open(path)?, Manner { most_skipped: 0, ..manner })
        }
    }

    fn reopen(&mut self) -> Result<()> {
        *self = Self::new(&self.name, demux::open(&self.name)?, self.manner.clone())?;
        Ok(())
    }

    /// Reads up to the first frame, so that the format is known.
    pub fn new(name: &Path, mut input: context::Input, manner: Manner) -> Result<Self> {
        let stream = demux::picture(&input).and_then(|index| input.stream(index));
        let stream = stream.ok_or_else(|| Error::file(name, "has no video stream; give a video or a photo"))?;
        let (width, height) = demux::coded_size(&stream);
        if width > 0 {
            Size::new(width, height).check().map_err(|message| Error::file(name, message))?;
        }
        let decoder = codec::Context::from_parameters(stream.parameters()).and_then(|mut context| {
            context.set_threading(codec::threading::Config {
                kind: codec::threading::Type::Frame,
                ..codec::threading::Config::count(manner.threads.clamp(1, 8))
            });
            // The demuxer may have made a rate up. The decoder sets one only if the stream states it.
            context.set_frame_rate(Some(Rational(0, 1)));
            let mut decoder = context.decoder();
            decoder.set_packet_time_base(stream.time_base());
            decoder.video()
        });
        let decoder = decoder.map_err(|error| {
            let codec = stream.parameters().id().name();
            Error::file(name, format!("its {codec} video cannot be decoded ({error}); convert it to H.264"))
        })?;
        let (tick, rate, mut display) = (f64::from(stream.time_base()), demux::nominal_rate(&stream), display(&stream));
        display.pixel_aspect = manner.hints.pixel_aspect.or(display.pixel_aspect);
        let (origin, stream) = (demux::origin(&input, &stream), stream.index());
        demux::keep_only(&mut input, &[stream]);
        let mut reader = Self {
            name: name.into(),
            input,
            manner,
            stream,
            decoder,
            tick,
            rate,
            origin,
            display,
            normaliser: None,
            clock: Clock::default(),
            held: None,
            reached: 0.0,
            owed: 0,
            ended: false,
            thrift: None,
            hurry: None,
            position: 0,
            arrived: Instant::now(),
            skipped: 0,
            has_begun: false,
            is_untimed: false,
            damage: Damage::default(),
        };
        reader.held = reader.next()?;
        Ok(reader)
    }

    pub fn info(&self) -> Result<Info> {
        let normaliser = self.normaliser.as_ref();
        let normaliser = normaliser
            .ok_or_else(|| Error::file(&self.name, "holds no frame that can be read; check the recording"))?;
        let metadata = self.input.metadata();
        let dated = ["creation_time", "date", "com.apple.quicktime.creationdate"].into_iter();
        let mut placed = ["com.apple.quicktime.location.ISO6709", "location", "location-eng"].into_iter();
        Ok(Info {
            format: normaliser.format,
            tags: normaliser.tags,
            rate: self.rate,
            duration: self.declared_end(),
            dates: dated.filter_map(|key| Some((key, metadata.get(key)?.to_owned()))).collect(),
            location: placed.find_map(|key| metadata.get(key)).map(String::from),
            sound: Vec::new(),
            notes: self.notes(normaliser.format.size).map(|note| format!("{}: {note}", self.name.display())).collect(),
        })
    }

    /// What was mended or assumed.
    fn notes(&self, size: Size) -> impl Iterator<Item = String> {
        let skipped = (self.skipped > 0).then(|| {
            format!("it starts between key frames, so {} frames before the first whole one are left out", self.skipped)
        });
        let untimed = (self.is_untimed && self.manner.hints.fps.is_none()).then(|| {
            format!("it holds no timing, so {} frames a second are assumed; set `video.fps` to its rate", self.rate.0)
        });
        let halved = (self.display.pixel_aspect.is_none() && HALF_WIDTH.contains(&size.aspect())).then(|| {
            format!("it is {size}, as recorders store a picture at half its width; if so, set `video.pixel_aspect = 2`")
        });
        [skipped, self.manner.jumps.describe(self.origin), untimed, halved].into_iter().flatten()
    }

    /// The stamp of second 0.
    pub fn origin(&self) -> f64 {
        self.origin
    }

    /// The seconds that it lasts. Where the container does not count its frames, they are counted here.
    pub fn length(mut self) -> Result<f64> {
        if let Some(end) = self.declared_end().filter(|_| self.counts_frames()) {
            return Ok(end);
        }
        self.skim(0.0, f64::MAX);
        while self.next()?.is_some() {}
        Ok(self.reached)
    }

    fn counts_frames(&self) -> bool {
        self.input.stream(self.stream).is_some_and(|stream| stream.frames() > 0)
    }

    /// From here on leaves out pictures that queue up, if each stands by itself and none has a time.
    pub fn hurry(&mut self) {
        self.hurry = (self.is_untimed && self.decoder.id() == codec::Id::MJPEG).then(Hurry::new);
    }

    /// Gives all frames from here on in `format`.
    pub fn conform(&mut self, format: Format) {
        if let Some(normaliser) = self.normaliser.as_mut().filter(|own| own.format != format) {
            normaliser.conform(format);
            self.held = None;
        }
    }

    fn declared_end(&self) -> Option<f64> {
        let declared = || demux::declared_end(&self.input, &self.input.stream(self.stream)?);
        Some(self.manner.jumps.end().or_else(declared).filter(|_| !self.is_untimed)? - self.origin)
    }

    fn period(&self) -> f64 {
        f64::from(self.rate.invert())
    }

    /// Goes to a frame at or before `second`. Some containers seek roughly and some not at all, so it checks.
    pub fn seek(&mut self, second: f64) -> Result<()> {
        for back in [0.0, 2.0, 15.0].into_iter().filter(|back| second - back > 0.5) {
            let (target, jumps) = (((second - back + self.origin) * 1e6) as i64, !self.manner.jumps.is_empty());
            let stamped = self.input.stream(self.stream).is_some_and(|stream| demux::start(&stream).is_some());
            if jumps {
                // A stamp may stand at two places of such a file, so the packets are stepped through.
                self.reopen()?;
            } else if !stamped || self.is_untimed || self.input.seek(target, ..target).is_err() {
                break;
            }
            self.decoder.flush();
            if let Some(normaliser) = &mut self.normaliser {
                normaliser.flush().ok();
                while normaliser.pop().is_some() {}
            }
            (self.clock, self.held, self.ended, self.reached) = (Clock::default(), None, false, 0.0);
            // A decoder that lands between key frames gives grey pictures until the next.
            let from = if jumps { second - back } else { f64::MIN };
            self.thrift = Some(Thrift { share: 1.0, credit: 0.0, decoding: false, from, until: f64::MAX });
            self.held = self.next()?;
            (self.thrift, self.owed, self.damage) = (None, 0, Damage::default());
            if self.held.as_ref().is_some_and(|frame| frame.time <= second + EARLY) {
                return Ok(());
            }
        }
        if self.held.as_ref().is_none_or(|frame| frame.time > second + EARLY) && second > 0.5 {
            self.reopen()?;
        }
        Ok(())
    }

    /// From here on decodes only about `share` of the frames, and none after second `until`.
    pub fn skim(&mut self, share: f64, until: f64) {
        self.thrift = Some(Thrift { share, credit: 40.0 * share, decoding: true, from: f64::MIN, until });
    }

    pub fn next(&mut self) -> Result<Option<Frame>> {
        loop {
            if let Some(frame) = self.held.take().or_else(|| self.normaliser.as_mut()?.pop()) {
                return Ok(Some(frame));
            }
            if self.ended {
                return Ok(None);
            }
            let mut picture = frame::Video::empty();
            match self.decoder.receive_frame(&mut picture) {
                Ok(()) => self.accept(&mut picture)?,
                Err(AGAIN) => self.feed(),
                Err(ffmpeg_next::Error::Eof) => self.end()?,
                Err(_) => self.damage.found_at(self.reached),
            }
        }
    }

    fn accept(&mut self, picture: &mut frame::Video) -> Result<()> {
        if self.normaliser.is_none() {
            self.look_for_timing();
        }
        let stamp =
            picture.timestamp().filter(|_| !self.is_untimed).map(|ticks| ticks as f64 * self.tick - self.origin);
        let time = self.clock.next(stamp, self.period());
        self.owed -= 1;
        // SAFETY: the picture is alive, and this is a plain field.
        if picture.is_corrupt() || unsafe { (*picture.as_ptr()).decode_error_flags } != 0 {
            self.damage.found_at(time);
            self.damage.patched += 1;
        }
        let normaliser = self.normaliser.get_or_insert_with(|| Normaliser::new(picture, self.display));
        normaliser.format.size.check().map_err(|message| Error::file(&self.name, message))?;
        normaliser.push(picture, time).map_err(|error| unfiltered(&self.name, error))
    }

    /// A bare stream's timing is known once a picture has been decoded.
    fn look_for_timing(&mut self) {
        let is_stated = self.decoder.frame_rate().is_some_and(|rate| rate.0 > 0);
        self.is_untimed = demux::is_bare(&self.input) && !is_stated;
        if self.is_untimed {
            self.rate = self.manner.hints.rate();
            self.reached = self.owed as f64 * self.period();
        }
    }

    /// Gives the decoder the next packet, or tells it that there are no more.
    fn feed(&mut self) {
        let mut errors = 0;
        while errors < demux::MOST_ERRORS && self.thrift.is_none_or(|thrift| self.reached < thrift.until) {
            let (mut packet, asked) = (Packet::empty(), Instant::now());
            // `Input::packets` would hide these errors.
            let (outcome, complained) = log::complains(|| packet.read(&mut self.input));
            self.arrived = Instant::now();
            let failed = outcome.is_err_and(|error| error != ffmpeg_next::Error::Eof);
            // A file's start and its seams break the container's counters. Real harm there shows in the decoder.
            let is_broken = complained || failed || packet.is_corrupt();
            if is_broken && self.has_begun && !self.manner.jumps.lie_near(self.reached + self.origin) {
                self.damage.found_at(self.reached);
            }
            match outcome {
                Err(ffmpeg_next::Error::Eof | ffmpeg_next::Error::Exit) => break,
                Err(_) => errors += 1,
                // An empty packet would tell the decoder that the stream has ended.
                Ok(()) if packet.stream() != self.stream || packet.size() == 0 => {}
                Ok(()) if self.hurry.as_mut().is_some_and(|hurry| hurry.skips(asked, self.arrived)) => {}
                Ok(()) if self.send(&mut packet) => return,
                Ok(()) => errors = 0,
            }
        }
        self.ended = self.decoder.send_eof().is_err();
    }

    /// Whether the first key frame has come. If packets were left out before it, it is second 0.
    fn begins_with(&mut self, packet: &Packet) -> bool {
        self.has_begun = packet.is_key() || self.skipped >= self.manner.most_skipped;
        if !self.has_begun {
            self.skipped += 1;
        } else if let Some(ticks) = packet.pts().filter(|_| self.skipped > 0) {
            self.origin = self.origin.max(ticks as f64 * self.tick);
        }
        self.has_begun
    }

    fn send(&mut self, packet: &mut Packet) -> bool {
        self.manner.jumps.mend(packet, self.tick, &mut self.position);
        if !self.has_begun && !self.begins_with(packet) {
            return false;
        }
        let (stamp, ticks) =
            if self.is_untimed { (None, 0) } else { (packet.pts().or(packet.dts()), packet.duration()) };
        let start = stamp.map_or(self.reached, |ticks| ticks as f64 * self.tick - self.origin);
        self.reached = self.reached.max(start + (ticks as f64 * self.tick).max(self.period()));
        if let Some(thrift) = &mut self.thrift {
            thrift.credit += thrift.share;
            thrift.decoding = thrift.credit >= 1.0 && (thrift.decoding || packet.is_key() && start >= thrift.from);
            if !thrift.decoding {
                return false;
            }
            thrift.credit -= 1.0;
        }
        // An edit list marks the packets that are decoded but not shown.
        // SAFETY: the packet is alive, and this is a plain field.
        self.owed +=
            isize::from(unsafe { (*codec::packet::Ref::as_ptr(packet)).flags } & ffi::AV_PKT_FLAG_DISCARD == 0);
        if self.decoder.send_packet(packet).is_err() {
            self.damage.found_at(start);
        }
        true
    }

    fn end(&mut self) -> Result<()> {
        self.ended = true;
        let short = self.declared_end().map_or(0.0, |end| end - self.reached);
        // Elsewhere the declared length may be a guess, or that of the sound.
        if self.counts_frames() && short > 0.2 + 2.0 * self.period() {
            self.damage.found_at(self.reached);
        }
        if self.damage.is_found() {
            self.damage.missing = self.owed.max(0) as usize + (short / self.period()).round() as usize;
        }
        self.normaliser.as_mut().map_or(Ok(()), Normaliser::flush).map_err(|error| unfiltered(&self.name, error))
    }
}

fn unfiltered(name: &Path, error: ffmpeg_next::Error) -> Error {
    let remedy = "HDR needs an FFmpeg with the zscale filter; else convert the file to 8-bit H.264";
    Error::Video(format!("{}: its pictures cannot be converted ({error}); {remedy}", name.display()))
}
