//! `groundglass doctor`.

use super::{Status, console};
use crate::gpu::Gpu;
use crate::{Result, gis, picture, video};

pub(super) fn run() -> Result<Status> {
    console::print(format_args!("Groundglass: {}", env!("CARGO_PKG_VERSION")));
    console::print(format_args!("SIMD: {}", picture::simd::level()));
    console::print(format_args!("FFmpeg: {}", video::ffmpeg_version()));
    console::print(format_args!("Encoders: {}", video::encoders().join(", ")));
    console::print(format_args!("libheif: {}", picture::photo::heif_version()));
    console::print(format_args!("GDAL: {}", gis::versions()));
    console::print(format_args!("Adapter: {}", Gpu::open()?.describe()));
    Ok(Status::Done)
}
