//! Opening a container, and finding its picture and its sound.

use super::{log, options};
use crate::{Error, Result, text};
use ffmpeg_next::format::context::{Input, StreamIo};
use ffmpeg_next::format::stream::{Disposition, Stream};
use ffmpeg_next::{Packet, Rational, ffi, format::Flags, media};
use std::path::Path;

/// Demuxers that follow names to other files, or that make pictures out of text.
const NOT_FOOTAGE: [&str; 10] = ["concat", "hls", "dash", "imf", "sdp", "tty", "bin", "xbin", "idf", "adf"];

/// Read errors in a row after which the rest of a file counts as lost.
pub(super) const MOST_ERRORS: usize = 200;

/// Opens a file. FFmpeg reads it through our handle and may open nothing itself.
pub(super) fn open(path: &Path) -> Result<Input> {
    log::start();
    let refuse = |why: &dyn std::fmt::Display| {
        let remedy = "give a video such as .mp4, or a .png or .jpg. A recording that was cut off may need repair";
        Error::file(path, format!("is not a video that can be read ({why}); {remedy}"))
    };
    let bytes = StreamIo::from_read_seek(text::open(path)?).map_err(|error| refuse(&error))?;
    let extension = path.extension().and_then(|extension| extension.to_str());
    let hint = extension.filter(|extension| extension.chars().all(char::is_alphanumeric));
    let hint = hint.map(|extension| format!("input.{extension}"));
    let most_pixels = crate::picture::LONGEST_SIDE.pow(2).to_string();
    let limits = options(&[("protocol_whitelist", "none"), ("max_pixels", &most_pixels)]);
    let input = ffmpeg_next::format::input_from_stream(bytes, hint.as_deref(), Some(limits));
    let input = input.map_err(|error| refuse(&error))?;
    if NOT_FOOTAGE.contains(&input.format().name()) {
        return Err(refuse(&"it is a playlist or a text"));
    }
    Ok(input)
}

pub(super) fn has_flag(input: &Input, flag: Flags) -> bool {
    // SAFETY: a demuxer's description is static.
    unsafe { (*input.format().as_ptr()).flags & flag.bits() != 0 }
}

/// Whether it is a codec's own stream, with no container to hold times. FFmpeg makes some up for those.
pub(super) fn is_bare(input: &Input) -> bool {
    has_flag(input, Flags::NO_TIMESTAMPS) || ["h264", "hevc", "mjpeg", "jpeg_pipe"].contains(&input.format().name())
}

/// The next packet that holds something. Damage is stepped over; the picture's decoder reports it.
pub(super) fn next_packet(input: &mut Input) -> Option<Packet> {
    let mut errors = 0;
    while errors < MOST_ERRORS {
        let mut packet = Packet::empty();
        match packet.read(input) {
            Err(ffmpeg_next::Error::Eof) => break,
            Err(_) => errors += 1,
            Ok(()) if packet.size() > 0 => return Some(packet),
            Ok(()) => {}
        }
    }
    None
}

/// The nominal rate: the stream's base rate, unless that is far from its mean.
pub(super) fn nominal_rate(stream: &Stream) -> Rational {
    let usable = |rate: &Rational| rate.1 > 0 && (0.001..=1000.0).contains(&f64::from(*rate));
    match (Some(stream.rate()).filter(usable), Some(stream.avg_frame_rate()).filter(usable)) {
        (Some(base), Some(mean)) if (f64::from(base) / f64::from(mean) - 1.0).abs() > 0.3 => mean,
        (base, mean) => base.or(mean).unwrap_or(Rational(25, 1)),
    }
}

/// The footage: the largest video stream that is not cover art.
pub(super) fn picture(input: &Input) -> Option<usize> {
    let footage = |stream: &Stream| {
        stream.parameters().medium() == media::Type::Video && !stream.disposition().contains(Disposition::ATTACHED_PIC)
    };
    let rank = |stream: &Stream| {
        let (width, height) = coded_size(stream);
        (stream.frames() != 1, width * height, std::cmp::Reverse(stream.index()))
    };
    input.streams().filter(footage).max_by_key(rank).map(|stream| stream.index())
}

pub(super) fn coded_size(stream: &Stream) -> (usize, usize) {
    // SAFETY: a stream's parameters live as long as the stream.
    let parameters = unsafe { &*stream.parameters().as_ptr() };
    (parameters.width.max(0) as usize, parameters.height.max(0) as usize)
}

pub(super) fn sounds(input: &Input) -> impl Iterator<Item = Stream<'_>> {
    input.streams().filter(|stream| stream.parameters().medium() == media::Type::Audio)
}

/// Tells the demuxer to skip every stream but those wanted.
pub(super) fn keep_only(input: &mut Input, wanted: &[usize]) {
    for mut stream in input.streams_mut().filter(|stream| !wanted.contains(&stream.index())) {
        // SAFETY: the stream is borrowed mutably, and `discard` is the caller's to set.
        unsafe { (*stream.as_mut_ptr()).discard = ffi::AVDiscard::AVDISCARD_ALL };
    }
}

/// A stream's first timestamp in seconds.
pub(super) fn start(stream: &Stream) -> Option<f64> {
    (stream.start_time() != ffi::AV_NOPTS_VALUE).then(|| stream.start_time() as f64 * f64::from(stream.time_base()))
}

/// The timestamp that counts as second 0: where picture or sound begins. Sound before 0 is only its codec's run-in.
pub(super) fn origin(input: &Input, picture: &Stream) -> f64 {
    let first = start(picture).unwrap_or(0.0);
    sounds(input).filter_map(|sound| start(&sound)).map(|sound| sound.max(0.0)).fold(first, f64::min)
}

/// The timestamp at which the container says that a stream ends, in seconds.
pub(super) fn declared_end(input: &Input, stream: &Stream) -> Option<f64> {
    let (tick, first) = (f64::from(stream.time_base()), start(stream).unwrap_or(0.0));
    let tagged = stream.metadata().get("DURATION").and_then(|text| {
        text.split(':').try_fold(0.0, |seconds: f64, part| Some(seconds * 60.0 + part.parse::<f64>().ok()?))
    });
    match (stream.frames(), stream.duration()) {
        // FFmpeg shortens the duration of a cut-off AVI, but leaves its count of frames.
        (frames @ 1.., _) if input.format().name() == "avi" => Some(frames as f64 * tick),
        (_, ticks @ 1..) => Some(first + ticks as f64 * tick),
        _ => tagged.or((input.duration() > 0).then(|| first + input.duration() as f64 / 1e6)),
    }
}
