//! Decoding, encoding and capture: the only place that names FFmpeg or nokhwa.

mod chapters;
mod clock;
mod container;
mod damage;
mod decode;
mod demux;
mod encode;
#[cfg(feature = "viewer")]
mod feed;
mod graph;
mod hurry;
mod input;
mod jumps;
mod log;
mod mux;
mod normalise;
#[cfg(feature = "viewer")]
mod player;
mod sequence;
mod sound;
mod stream;
mod webcam;

pub use container::Encoder;
pub(crate) use container::{Container, encoders};
pub(crate) use encode::Writer;
#[cfg(feature = "viewer")]
pub(crate) use feed::{Fed, Feed, Source};
pub(crate) use input::{EARLY, Hints, Info, Input};
#[cfg(feature = "viewer")]
pub(crate) use player::{Cue, Playhead};
pub(crate) use webcam::Wish;
#[cfg(feature = "webcam")]
pub(crate) use webcam::devices;

// In 4.x, RTSP's `timeout` means "listen".
const _: () = assert!(
    ffmpeg_next::ffi::LIBAVFORMAT_VERSION_MAJOR >= 59,
    "FFmpeg 5.0 or later is needed; Debian 12 and Ubuntu 24.04 have it"
);

/// The version of the FFmpeg libraries in use.
pub(crate) fn ffmpeg_version() -> String {
    // SAFETY: FFmpeg returns a static, terminated string.
    unsafe { std::ffi::CStr::from_ptr(ffmpeg_next::ffi::av_version_info()) }.to_string_lossy().into_owned()
}

/// What FFmpeg returns when it needs more input before it has any output.
const AGAIN: ffmpeg_next::Error = ffmpeg_next::Error::Other { errno: ffmpeg_next::error::EAGAIN };

fn options<'a>(pairs: &[(&str, &str)]) -> ffmpeg_next::Dictionary<'a> {
    let mut options = ffmpeg_next::Dictionary::new();
    pairs.iter().for_each(|(key, value)| options.set(key, value));
    options
}
