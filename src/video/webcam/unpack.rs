//! From a webcam's bytes to a picture. The bytes decide the format, since nokhwa's label can be wrong: on macOS
//! it calls NV12 YUYV.

use crate::picture::Size;
use ffmpeg_next::format::Pixel;
use ffmpeg_next::{Packet, codec, color, decoder, frame};

pub(super) struct Unpacker {
    jpeg: Option<decoder::Video>,
}

impl Unpacker {
    pub fn new() -> Self {
        let context = decoder::find(codec::Id::MJPEG).map(codec::Context::new_with_codec);
        Self { jpeg: context.and_then(|context| context.decoder().video().ok()) }
    }

    /// Nothing for a torn frame, which webcams give now and then.
    /// `stride` is the bytes to a row, where the driver has said.
    pub fn picture(
        &mut self,
        bytes: &[u8],
        size: Size,
        labelled_nv12: bool,
        stride: Option<usize>,
    ) -> Option<frame::Video> {
        if bytes.starts_with(&[0xff, 0xd8, 0xff]) {
            let (jpeg, mut picture) = (self.jpeg.as_mut()?, frame::Video::empty());
            jpeg.send_packet(&Packet::copy(bytes)).ok()?;
            return jpeg.receive_frame(&mut picture).ok().map(|()| picture);
        }
        // Rows may be padded, and nokhwa gives the whole buffer, which may be longer than the frame.
        let packed =
            bytes.len() >= 2 * size.area() && (!labelled_nv12 || (stride.is_none() && bytes.len() == 2 * size.area()));
        let (pixel, width, rows) = if packed {
            (Pixel::YUYV422, 2 * size.width, vec![size.height])
        } else {
            (Pixel::NV12, size.width, vec![size.height, size.height.div_ceil(2)])
        };
        let count: usize = rows.iter().sum();
        let even = if bytes.len().is_multiple_of(count) { bytes.len() / count } else { width };
        let stride = stride.filter(|_| packed != labelled_nv12).map_or(even, |stride| stride.max(width));
        if stride < width || bytes.len() < stride * count {
            return None;
        }
        let (mut picture, mut lines) =
            (frame::Video::new(pixel, size.width as u32, size.height as u32), bytes.chunks(stride));
        for (plane, rows) in rows.into_iter().enumerate() {
            let own = picture.stride(plane);
            for (out, line) in picture.data_mut(plane).chunks_mut(own).take(rows).zip(&mut lines) {
                out[..width].copy_from_slice(&line[..width]);
            }
        }
        // The default of USB video, at any size.
        picture.set_color_space(color::Space::SMPTE170M);
        Some(picture)
    }
}
