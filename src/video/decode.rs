//! Reading the frames of a container in order, each with its true time.

use super::clock::Clock;
use super::damage::Damage;
use super::normalise::{Display, Normaliser};
use super::{AGAIN, EARLY, Info, demux, log};
use crate::picture::{Format, Frame, Size};
use crate::{Error, Result};
use ffmpeg_next::codec::{self, packet::side_data};
use ffmpeg_next::format::{context, stream::Stream};
use ffmpeg_next::{Packet, Rational, decoder, ffi, frame};
use std::path::{Path, PathBuf};

/// Read errors in a row after which the rest of a file counts as lost.
const MOST_ERRORS: usize = 200;

/// Decoding only a share of the frames: from each key frame on, for as long as there is credit.
#[derive(Clone, Copy)]
struct Thrift {
    share: f64,
    credit: f64,
    decoding: bool,
    until: f64,
}

pub(super) struct Reader {
    /// The file, or what to call a stream.
    name: PathBuf,
    input: context::Input,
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

/// The nominal rate: the stream's base rate, unless that is far from its mean.
fn nominal_rate(stream: &Stream) -> Rational {
    let usable = |rate: &Rational| rate.1 > 0 && (0.001..=1000.0).contains(&f64::from(*rate));
    match (Some(stream.rate()).filter(usable), Some(stream.avg_frame_rate()).filter(usable)) {
        (Some(base), Some(mean)) if (f64::from(base) / f64::from(mean) - 1.0).abs() > 0.3 => mean,
        (base, mean) => base.or(mean).unwrap_or(Rational(25, 1)),
    }
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(path, demux::open(path)?, std::thread::available_parallelism().map_or(1, |cores| cores.get() / 2))
    }

    /// Reads up to the first frame, so that the format is known.
    pub fn new(name: &Path, mut input: context::Input, threads: usize) -> Result<Self> {
        let stream = demux::picture(&input).and_then(|index| input.stream(index));
        let stream = stream.ok_or_else(|| Error::file(name, "has no video stream; give a video or a photo"))?;
        let (width, height) = demux::coded_size(&stream);
        if width > 0 {
            Size::new(width, height).check().map_err(|message| Error::file(name, message))?;
        }
        let decoder = codec::Context::from_parameters(stream.parameters()).and_then(|mut context| {
            context.set_threading(codec::threading::Config {
                kind: codec::threading::Type::Frame,
                ..codec::threading::Config::count(threads.clamp(1, 8))
            });
            let mut decoder = context.decoder();
            decoder.set_packet_time_base(stream.time_base());
            decoder.video()
        });
        let decoder = decoder.map_err(|error| {
            let codec = stream.parameters().id().name();
            Error::file(name, format!("its {codec} video cannot be decoded ({error}); convert it to H.264"))
        })?;
        let (tick, rate, display) = (f64::from(stream.time_base()), nominal_rate(&stream), display(&stream));
        let (origin, stream) = (demux::origin(&input, &stream), stream.index());
        demux::keep_only(&mut input, &[stream]);
        let mut reader = Self {
            name: name.into(),
            input,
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
            sound: demux::sounds(&self.input).next().map(|_| (self.name.clone(), self.origin)),
        })
    }

    /// Gives all frames from here on in `format`.
    pub fn conform(&mut self, format: Format) {
        if let Some(normaliser) = self.normaliser.as_mut().filter(|own| own.format != format) {
            normaliser.conform(format);
            self.held = None;
        }
    }

    fn declared_end(&self) -> Option<f64> {
        Some(demux::declared_end(&self.input, &self.input.stream(self.stream)?)? - self.origin)
    }

    fn period(&self) -> f64 {
        f64::from(self.rate.invert())
    }

    /// Goes to a frame at or before `second`. Some containers seek roughly and some not at all, so it checks.
    pub fn seek(&mut self, second: f64) -> Result<()> {
        for back in [0.0, 2.0, 15.0].into_iter().filter(|back| second - back > 0.5) {
            let target = ((second - back + self.origin) * 1e6) as i64;
            let stamped = self.input.stream(self.stream).is_some_and(|stream| demux::start(&stream).is_some());
            if !stamped || self.input.seek(target, ..target).is_err() {
                break;
            }
            self.decoder.flush();
            if let Some(normaliser) = &mut self.normaliser {
                normaliser.flush().ok();
                while normaliser.pop().is_some() {}
            }
            (self.clock, self.held, self.ended, self.reached) = (Clock::default(), None, false, 0.0);
            // A decoder that lands between key frames gives grey pictures until the next.
            self.thrift = Some(Thrift { share: 1.0, credit: 0.0, decoding: false, until: f64::MAX });
            self.held = self.next()?;
            (self.thrift, self.owed, self.damage) = (None, 0, Damage::default());
            if self.held.as_ref().is_some_and(|frame| frame.time <= second + EARLY) {
                return Ok(());
            }
        }
        if self.held.as_ref().is_none_or(|frame| frame.time > second + EARLY) && second > 0.5 {
            *self = Self::open(&self.name)?;
        }
        Ok(())
    }

    /// From here on decodes only about `share` of the frames, and none after second `until`.
    pub fn skim(&mut self, share: f64, until: f64) {
        self.thrift = Some(Thrift { share, credit: 40.0 * share, decoding: true, until });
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
        let stamp = picture.timestamp().map(|ticks| ticks as f64 * self.tick - self.origin);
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

    /// Gives the decoder the next packet, or tells it that there are no more.
    fn feed(&mut self) {
        let mut errors = 0;
        while errors < MOST_ERRORS && self.thrift.is_none_or(|thrift| self.reached < thrift.until) {
            let mut packet = Packet::empty();
            // `Input::packets` would hide these errors.
            let (outcome, complained) = log::complains(|| packet.read(&mut self.input));
            if complained || outcome.is_err_and(|error| error != ffmpeg_next::Error::Eof) || packet.is_corrupt() {
                self.damage.found_at(self.reached);
            }
            match outcome {
                Err(ffmpeg_next::Error::Eof | ffmpeg_next::Error::Exit) => break,
                Err(_) => errors += 1,
                // An empty packet would tell the decoder that the stream has ended.
                Ok(()) if packet.stream() != self.stream || packet.size() == 0 => {}
                Ok(()) if self.send(&packet) => return,
                Ok(()) => errors = 0,
            }
        }
        self.ended = self.decoder.send_eof().is_err();
    }

    fn send(&mut self, packet: &Packet) -> bool {
        let start = packet.pts().or(packet.dts()).map_or(self.reached, |ticks| ticks as f64 * self.tick - self.origin);
        self.reached = self.reached.max(start + (packet.duration() as f64 * self.tick).max(self.period()));
        if let Some(thrift) = &mut self.thrift {
            thrift.credit += thrift.share;
            thrift.decoding = thrift.credit >= 1.0 && (thrift.decoding || packet.is_key());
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
        let exact = self.input.stream(self.stream).is_some_and(|stream| stream.frames() > 0);
        if exact && short > 0.2 + 2.0 * self.period() {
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
