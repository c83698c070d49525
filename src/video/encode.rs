//! Writing a video, under a temporary name until it is whole.

use super::graph::Graph;
use super::mux::{Outcome, drain};
use super::normalise::{pixel_name, planar, scale_options};
use super::sound::Sound;
use super::{Container, Encoder, Info, options};
use crate::output::Staged;
use crate::picture::{Format, Frame, Size};
use crate::{Error, Result};
use ffmpeg_next::format::{self, Pixel, context};
use ffmpeg_next::{Codec, Rational, codec, color, encoder, ffi, frame};
use std::collections::BTreeMap;
use std::ffi::{CString, c_void};
use std::io::ErrorKind;
use std::path::Path;

/// Seconds without a frame that are a pause. The next frame is a key frame, so that none is reordered across it.
const PAUSE: f64 = 10.0;
/// The most seconds by which a frame is decoded before it is shown. That is more than any reordering between pauses.
/// FFmpeg drops frames of an MP4 in which it is over an hour or so.
const LONGEST_LEAD: f64 = 20.0 * PAUSE;
/// The longest pause in seconds that an MP4 holds, in 31 bits of ticks, of picture or of sound at 96 kHz.
const LONGEST_PAUSE: f64 = 6.0 * 3600.0;

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Whole,
    Trimmed,
    Live,
}

pub(crate) struct Writer {
    output: context::Output,
    encoder: encoder::video::Encoder,
    /// The layout in which frames are handed to FFmpeg.
    pixel: Pixel,
    /// The filters between that and the encoder's layout, and their graph once the first frame has come.
    conversion: Option<(String, Option<Graph>)>,
    sound: Option<Sound>,
    /// The input's second at which the output starts.
    start: Option<f64>,
    /// The last frame's timestamp, and the nominal period, in ticks.
    last: Option<i64>,
    period: i64,
    /// How long each frame inside the encoder is shown.
    durations: BTreeMap<i64, i64>,
    /// When the last packet is decoded, in ticks.
    decoded: Option<i64>,
    container: Container,
    has_shortened: bool,
    notes: Vec<String>,
    file: Staged,
}

/// A time base that holds the nominal rate exactly, and any other time to well under a millisecond.
fn tick(rate: Rational, container: Container) -> Rational {
    match container {
        Container::Gif => Rational(1, 100),
        _ if rate.0 <= 60_000 => Rational(1, 60_000 / rate.0 * rate.0),
        _ => Rational(1, 60_000),
    }
}

/// Opens a muxer on a path of any bytes; ffmpeg-next's own functions panic unless it is UTF-8.
fn create(path: &Path, container: Container) -> Outcome<context::Output> {
    let url = CString::new([b"file:", path.as_os_str().as_encoded_bytes()].concat())
        .or(Err(ffmpeg_next::Error::InvalidData))?;
    let mut raw = std::ptr::null_mut();
    let checked = |code: i32| if code < 0 { Err(ffmpeg_next::Error::from(code)) } else { Ok(()) };
    // SAFETY: the strings outlive the calls, and `Output` takes over the context, closing its file when dropped.
    unsafe {
        checked(ffi::avformat_alloc_output_context2(
            &mut raw,
            std::ptr::null_mut(),
            container.muxer().as_ptr(),
            url.as_ptr(),
        ))?;
        let output = context::Output::wrap(raw);
        checked(ffi::avio_open(&mut (*raw).pb, url.as_ptr(), ffi::AVIO_FLAG_WRITE))?;
        Ok(output)
    }
}

/// The layout that an encoder gets. Lossy video is 4:2:0 where it can be, which is all that browsers play.
fn encoder_pixel(codec: Codec, own: Pixel) -> Pixel {
    let offered: Vec<Pixel> = codec.video().ok().and_then(|video| video.formats()).into_iter().flatten().collect();
    let wanted = match codec.id() {
        codec::Id::FFV1 => own,
        codec::Id::GIF => Pixel::PAL8,
        _ => Pixel::YUV420P,
    };
    [wanted, Pixel::NV12]
        .into_iter()
        .find(|pixel| offered.contains(pixel))
        .or(offered.first().copied())
        .unwrap_or(wanted)
}

fn conversion(format: Format, from: Pixel, to: Pixel) -> Option<String> {
    let (source, target) = (scale_options("in", format.encoding), scale_options("out", format.encoding));
    match to {
        _ if from == to => None,
        // A palette for each frame, since one for the whole video would keep every frame in memory. The dither is
        // fine, as FFmpeg's usual one shows as a mesh on a plain road.
        Pixel::PAL8 => Some(format!(
            "scale={source},format=bgra,split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=bayer:bayer_scale=4"
        )),
        _ => Some(format!("scale={source}:{target},format={}", pixel_name(to))),
    }
}

/// Lends a frame's planes to FFmpeg, which drops the frame when it has done with them.
fn lend(frame: Frame, pixel: Pixel) -> Outcome<frame::Video> {
    unsafe extern "C" fn release(frame: *mut c_void, _: *mut u8) {
        // SAFETY: this is the box that `lend` made, and FFmpeg calls this once.
        drop(unsafe { Box::from_raw(frame.cast::<Frame>()) });
    }
    let mut picture = frame::Video::empty();
    picture.set_format(pixel);
    picture.set_width(frame.format.size.width as u32);
    picture.set_height(frame.format.size.height as u32);
    // SAFETY: the planes stay where they are until `release`, and the buffer is marked read-only.
    unsafe {
        let raw = &mut *picture.as_mut_ptr();
        for (index, plane) in frame.planes.iter().enumerate().take(if pixel == Pixel::GRAY8 { 1 } else { 3 }) {
            (raw.data[index], raw.linesize[index]) = (plane.all().as_ptr().cast_mut(), plane.stride() as i32);
        }
        let length = frame.planes[0].all().len();
        let owner = Box::into_raw(Box::new(frame)).cast();
        raw.buf[0] =
            ffi::av_buffer_create(raw.data[0], length as _, Some(release), owner, ffi::AV_BUFFER_FLAG_READONLY);
        if raw.buf[0].is_null() {
            release(owner, raw.data[0]);
            return Err(ffmpeg_next::Error::Other { errno: ffmpeg_next::error::ENOMEM });
        }
    }
    Ok(picture)
}

/// FFmpeg gives the C library's codes, which on Windows are not the system's own.
fn failed(path: &Path, error: ffmpeg_next::Error) -> Error {
    use ffmpeg_next::Error::Other;
    use ffmpeg_next::error::{EACCES, EFBIG, ENOSPC, EPERM, EROFS};
    let kind = match error {
        Other { errno: ENOSPC } => ErrorKind::StorageFull,
        Other { errno: EFBIG } => ErrorKind::FileTooLarge,
        Other { errno: EACCES | EPERM | EROFS } => ErrorKind::PermissionDenied,
        Other { errno } if cfg!(unix) => std::io::Error::from_raw_os_error(errno).kind(),
        _ => ErrorKind::Other,
    };
    Error::unwritable(path, &std::io::Error::new(kind, error))
}

impl Writer {
    /// Starts a video like its input, with the input's sound. If `trimmed`, it starts at the first frame written.
    pub(crate) fn new(path: &Path, info: &Info, choice: &Encoder, trimmed: bool) -> Result<Self> {
        Self::start(
            path,
            info,
            choice,
            planar(info.format.chroma),
            if trimmed { Purpose::Trimmed } else { Purpose::Whole },
        )
    }

    /// Starts a lossless grey video of the first plane of each frame.
    pub(crate) fn grey(path: &Path, info: &Info) -> Result<Self> {
        let mut info = Info { sound: Vec::new(), ..info.clone() };
        (info.tags.range, info.tags.space) = (color::Range::JPEG, color::Space::Unspecified);
        Self::start(path, &info, &Encoder { lossless: true, ..Encoder::default() }, Pixel::GRAY8, Purpose::Whole)
    }

    /// Starts a recording that is playable at every moment, and so even after the process is killed.
    pub(crate) fn live(path: &Path, info: &Info) -> Result<Self> {
        Self::start(path, info, &Encoder::default(), planar(info.format.chroma), Purpose::Live)
    }

    fn start(path: &Path, info: &Info, choice: &Encoder, pixel: Pixel, purpose: Purpose) -> Result<Self> {
        let container = Container::of(path)?;
        let (codec, mut settings) = choice.choose(container, path)?;
        let file = if purpose == Purpose::Live { Staged::in_sight(path) } else { Staged::new(path) }?;
        // Matroska would else shift the picture by the sound codec's run-in.
        let mut muxing = options(&[("movflags", "+faststart"), ("avoid_negative_ts", "disabled")]);
        if purpose == Purpose::Live {
            // The encoder holds no frames back, and the muxer writes a whole fragment every half second.
            let quick = [("preset", "superfast"), ("tune", "zerolatency"), ("crf", "20"), ("g", "60")];
            quick.iter().filter(|_| codec.name() == "libx264").for_each(|(key, value)| settings.set(key, value));
            muxing = options(&[
                ("movflags", "+empty_moov+default_base_moof"),
                ("frag_duration", "500000"),
                ("cluster_time_limit", "500"),
                ("flush_packets", "1"),
            ]);
        }
        let failed = |error: ffmpeg_next::Error| failed(path, error);
        let mut output = create(file.path(), container).map_err(failed)?;

        let (tick, target) = (tick(info.rate, container), encoder_pixel(codec, pixel));
        let step = if matches!(codec.id(), codec::Id::FFV1 | codec::Id::GIF) { 1 } else { 2 };
        let mut encoder = codec::Context::new_with_codec(codec).encoder().video().map_err(failed)?;
        encoder.set_width(info.format.size.width.next_multiple_of(step) as u32);
        encoder.set_height(info.format.size.height.next_multiple_of(step) as u32);
        encoder.set_format(target);
        encoder.set_aspect_ratio((1, 1));
        encoder.set_time_base(tick);
        encoder.set_frame_rate(Some(info.rate));
        encoder.set_colorspace(info.tags.space);
        encoder.set_color_range(info.tags.range);
        encoder.set_color_primaries(info.tags.primaries);
        encoder.set_color_transfer_characteristic(info.tags.transfer);
        if output.format().flags().contains(format::Flags::GLOBAL_HEADER) {
            // `set_flags` would drop the encoder's own, such as x264's closed groups of pictures.
            let flags = format!("{}+global_header", settings.get("flags").unwrap_or_default());
            settings.set("flags", &flags);
        }
        let refused = |why: String| Error::input("encoder.name", format!("{} {why}", codec.name()));
        let encoder = encoder.open_with(settings).map_err(|error| {
            let size = info.format.size;
            refused(format!(
                "cannot start on {size} pictures ({error}); check its hardware and driver, or choose libx264"
            ))
        })?;
        let mut stream = output.add_stream(codec).map_err(failed)?;
        stream.set_parameters(&encoder);
        stream.set_time_base(tick);
        stream.set_avg_frame_rate(info.rate);
        if container.is_quicktime() && codec.id() == codec::Id::HEVC {
            // SAFETY: the stream is borrowed mutably, and this is a plain field. Apple's players refuse the default tag.
            unsafe { (*(*stream.as_mut_ptr()).codecpar).codec_tag = u32::from_le_bytes(*b"hvc1") };
        }

        let (chapters, mut notes) = (if container == Container::Gif { &[] } else { &info.sound[..] }, Vec::new());
        let sound = Sound::new(chapters, container, &mut output, &mut notes)?;
        output.set_metadata(options(&info.dates.iter().map(|(key, date)| (*key, date.as_str())).collect::<Vec<_>>()));
        output.write_header_with(muxing).map(drop).map_err(|error| match error {
            ffmpeg_next::Error::Other { errno } if errno != ffmpeg_next::error::EINVAL => failed(error),
            _ => refused(format!("makes video that {} cannot hold; choose another encoder, or .mkv", path.display())),
        })?;
        Ok(Self {
            output,
            encoder,
            pixel,
            conversion: conversion(info.format, pixel, target).map(|chain| (chain, None)),
            sound,
            start: (purpose == Purpose::Whole).then_some(0.0),
            last: None,
            period: ((1.0 / info.fps() / f64::from(tick)).round() as i64).max(1),
            durations: BTreeMap::new(),
            decoded: None,
            container,
            has_shortened: false,
            notes,
            file,
        })
    }

    /// What the user should be told, since this was last called.
    pub(crate) fn notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// Shortens a pause before `second` that the container cannot hold, in picture and sound alike.
    fn bound_pause(&mut self, second: f64) -> Outcome {
        let Some((start, last)) = self.start.zip(self.last).filter(|_| self.container.is_quicktime()) else {
            return Ok(());
        };
        let latest = start + last as f64 * f64::from(self.encoder.time_base()) + LONGEST_PAUSE;
        if second > latest {
            self.sound.iter_mut().try_for_each(|sound| sound.copy(start..latest, &mut self.output))?;
            self.start = Some(start + second - latest);
            if !std::mem::replace(&mut self.has_shortened, true) {
                let name = self.file.target().display();
                self.notes
                    .push(format!("{name}: pauses are shortened to the six hours that it can hold; .mkv keeps them"));
            }
        }
        Ok(())
    }

    pub(crate) fn write(&mut self, frame: Frame) -> Result<()> {
        self.send(frame).map_err(|error| failed(self.file.target(), error))?;
        self.file.keep();
        Ok(())
    }

    fn send(&mut self, mut frame: Frame) -> Outcome {
        self.bound_pause(frame.time)?;
        let start = *self.start.get_or_insert(frame.time);
        let ticks = ((frame.time - start) / f64::from(self.encoder.time_base())).round() as i64;
        let ticks = ticks.max(self.last.map_or(0, |last| last + 1));
        let resumes = self.last.is_some_and(|last| (ticks - last) as f64 * f64::from(self.encoder.time_base()) > PAUSE);
        if let Some(last) = self.last.replace(ticks) {
            self.durations.insert(last, ticks - last);
        }
        if let Some(sound) = &mut self.sound {
            sound.copy(start..frame.time, &mut self.output)?;
        }
        let size = Size::new(self.encoder.width() as usize, self.encoder.height() as usize);
        if size != frame.format.size {
            frame = frame.padded(size);
        }
        let mut picture = lend(frame, self.pixel)?;
        picture.set_pts(Some(ticks));
        if resumes {
            picture.set_kind(ffmpeg_next::picture::Type::I);
        }
        match &mut self.conversion {
            None => self.encode(Some(&mut picture)),
            Some((chain, graph)) => {
                let graph = match graph {
                    Some(graph) => graph,
                    None => graph.insert(Graph::video(&picture, self.encoder.time_base(), chain)?),
                };
                graph.push(Some(&mut picture))?;
                self.encode_converted()
            }
        }
    }

    fn encode_converted(&mut self) -> Outcome {
        while let Some((_, Some(graph))) = &mut self.conversion {
            let mut picture = frame::Video::empty();
            if graph.pop(&mut picture)?.is_none() {
                break;
            }
            self.encode(Some(&mut picture))?;
        }
        Ok(())
    }

    /// Encodes a picture, or with none, what the encoder still holds.
    fn encode(&mut self, picture: Option<&mut frame::Video>) -> Outcome {
        match picture {
            Some(picture) => {
                // SAFETY: both are alive, and these are plain fields. A fixed quantiser is read from the picture.
                unsafe { (*picture.as_mut_ptr()).quality = (*self.encoder.as_ptr()).global_quality };
                self.encoder.send_frame(picture)?;
            }
            None => self.encoder.send_eof()?,
        }
        let tick = self.encoder.time_base();
        drain(&mut self.encoder, tick, 0, &mut self.output, |packet| {
            packet.set_duration(packet.pts().and_then(|ticks| self.durations.remove(&ticks)).unwrap_or(self.period));
            let earliest = packet.pts().map(|ticks| ticks - (LONGEST_LEAD / f64::from(tick)) as i64);
            self.decoded = packet.dts().max(earliest).max(self.decoded.map(|last| last + 1));
            packet.set_dts(self.decoded);
            // An encoder that answers at once gives each packet before its duration is known.
            if self.durations.len() > 1024 {
                self.durations.pop_first();
            }
        })
    }

    /// Completes the file, with the sound up to the input's second `end`. The caller gives it its name.
    pub(crate) fn finish(mut self, end: f64) -> Result<Staged> {
        self.close(end).map_err(|error| failed(self.file.target(), error))?;
        Ok(self.file)
    }

    fn close(&mut self, end: f64) -> Outcome {
        if let Some((_, Some(graph))) = &mut self.conversion {
            graph.push(None)?;
            self.encode_converted()?;
        }
        self.encode(None)?;
        if let Some(sound) = &mut self.sound {
            sound.finish(self.start.unwrap_or(0.0)..end, &mut self.output)?;
        }
        self.output.write_trailer()
    }
}
