//! Which container, encoder and settings an output gets.

use super::{log, options};
use crate::{Error, Result};
use ffmpeg_next::codec::Id;
use ffmpeg_next::{Codec, Dictionary, encoder};
use std::path::Path;

/// How video is compressed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Encoder {
    /// FFmpeg's name for the encoder, such as `libx265`. The default suits the container.
    pub name: Option<String>,
    /// The constant rate factor for a video, where lower is better; or from 1 to 100 for a JPEG.
    pub quality: Option<u8>,
    /// FFV1, which keeps every pixel.
    pub lossless: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Mp4,
    Mov,
    Matroska,
    Webm,
    Gif,
}

/// The video encoders of note that this FFmpeg has.
pub(crate) fn encoders() -> Vec<String> {
    log::start();
    let codecs = ["h264", "hevc", "av1", "vp9"].into_iter();
    let hardware = codecs
        .flat_map(|codec| ["nvenc", "qsv", "amf", "videotoolbox", "v4l2m2m"].map(|kind| format!("{codec}_{kind}")));
    let software = ["libx264", "libx265", "libopenh264", "libvpx-vp9", "libsvtav1", "mpeg4", "prores", "ffv1", "gif"];
    software
        .into_iter()
        .map(String::from)
        .chain(hardware)
        .filter(|name| encoder::find_by_name(name).is_some())
        .collect()
}

impl Container {
    /// The container that a file's name asks for.
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "mp4" | "m4v" => Ok(Self::Mp4),
            "mov" => Ok(Self::Mov),
            "mkv" => Ok(Self::Matroska),
            "webm" => Ok(Self::Webm),
            "gif" => Ok(Self::Gif),
            _ => Err(Error::file(path, "an output's name must end in .mp4, .mkv, .mov, .webm, .gif, .png or .jpg")),
        }
    }

    pub(super) fn muxer(self) -> &'static std::ffi::CStr {
        match self {
            Self::Mp4 => c"mp4",
            Self::Mov => c"mov",
            Self::Matroska => c"matroska",
            Self::Webm => c"webm",
            Self::Gif => c"gif",
        }
    }

    /// Whether it is of the family whose tables count ticks in 32 bits, and that has edit lists.
    pub(super) fn is_quicktime(self) -> bool {
        matches!(self, Self::Mp4 | Self::Mov)
    }

    /// Whether sound in this codec, with so many samples a second, can be copied in and be played.
    pub(super) fn holds(self, sound: Id, rate: i32) -> bool {
        // Below this, MP3 is the MPEG 2.5 extension, which MP4 has no code for.
        const SLOWEST_MP3: i32 = 16_000;
        let pcm = matches!(sound, Id::PCM_S16LE | Id::PCM_S16BE | Id::PCM_S24LE | Id::PCM_S24BE | Id::PCM_F32LE);
        let mpeg = matches!(sound, Id::AAC | Id::MP3 | Id::AC3 | Id::EAC3 | Id::ALAC);
        let xiph = matches!(sound, Id::OPUS | Id::VORBIS);
        match self {
            Self::Mp4 => mpeg && (sound != Id::MP3 || rate >= SLOWEST_MP3),
            Self::Mov => mpeg || pcm,
            Self::Matroska => mpeg || pcm || xiph || matches!(sound, Id::FLAC | Id::MP2),
            Self::Webm => xiph,
            Self::Gif => false,
        }
    }
}

impl Encoder {
    /// The encoder for an output, with its options.
    pub(super) fn choose(&self, container: Container, path: &Path) -> Result<(Codec, Dictionary<'static>)> {
        log::start();
        let name = match (&self.name, container) {
            (_, Container::Matroska) if self.lossless => "ffv1",
            _ if self.lossless => return Err(Error::file(path, "lossless video needs a name that ends in .mkv")),
            (Some(name), _) => name,
            (None, Container::Webm) => "libvpx-vp9",
            (None, Container::Gif) => "gif",
            (None, _) => "libx264",
        };
        let codec = (!name.contains('\0')).then(|| encoder::find_by_name(name)).flatten().filter(Codec::is_video);
        let codec = codec.ok_or_else(|| {
            let message = format!("this FFmpeg has no video encoder {name}; choose one of: {}", encoders().join(", "));
            Error::input("encoder.name", message)
        })?;
        let usual = if matches!(codec.id(), Id::VP8 | Id::VP9 | Id::AV1) { 28 } else { 18 };
        let quality = self.quality.unwrap_or(usual);
        if quality > if usual == 18 { 51 } else { 63 } {
            let message = "a video's quality is a rate factor from 0 to 51, where lower is better; try 23";
            return Err(Error::input("encoder.quality", message));
        }
        // FFmpeg's own encoders take a quantiser, in units of 1/118.
        let (crf, quantiser) = (quality.to_string(), (118 * (u32::from(quality) / 6).max(1)).to_string());
        let mut settings = options(&match name {
            "libx264" => vec![("preset", "veryfast"), ("crf", crf.as_str())],
            "libx265" => {
                vec![("preset", "veryfast"), ("crf", &crf), ("x265-params", "log-level=none"), ("forced-idr", "1")]
            }
            "libvpx-vp9" | "libvpx" => {
                vec![("deadline", "realtime"), ("cpu-used", "6"), ("row-mt", "1"), ("crf", &crf), ("b", "0")]
            }
            "ffv1" => vec![("level", "3")],
            "gif" => Vec::new(),
            _ if name.ends_with("_nvenc") => vec![("rc", "vbr"), ("cq", &crf), ("b", "0")],
            _ if name.ends_with("_qsv") => vec![("global_quality", crf.as_str())],
            _ if name.starts_with("lib") => vec![("crf", crf.as_str())],
            _ if name.contains('_') => vec![("b", "12M")],
            _ => vec![("flags", "+qscale"), ("global_quality", &quantiser)],
        });
        settings.set("threads", "auto");
        Ok((codec, settings))
    }
}
