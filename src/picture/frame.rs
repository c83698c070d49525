//! An upright, progressive, 8-bit planar YUV picture.

use super::simd::{byte, simd};
use super::{Encoding, Plane, Rect, Size};
use crossbeam_channel::{Receiver, Sender};
use image::RgbImage;

/// How far the two colour planes are subsampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chroma {
    /// Half the width and half the height.
    Yuv420,
    /// Half the width.
    Yuv422,
    /// Full size.
    Yuv444,
}

impl Chroma {
    /// The powers of two by which a plane is subsampled, across and down.
    #[inline(always)]
    pub(crate) fn shift(self, plane: usize) -> (usize, usize) {
        match (plane, self) {
            (0, _) | (_, Self::Yuv444) => (0, 0),
            (_, Self::Yuv422) => (1, 0),
            (_, Self::Yuv420) => (1, 1),
        }
    }
}

/// What all frames of one video share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// The size of the luma plane.
    pub size: Size,
    /// The size of the colour planes.
    pub chroma: Chroma,
    /// The meaning of the bytes.
    pub encoding: Encoding,
}

impl Format {
    pub(crate) fn planes<T: bytemuck::Pod>(self) -> [Plane<T>; 3] {
        [0, 1, 2].map(|plane| Plane::new(Rect::whole(self.size).subsampled(self.chroma.shift(plane)).size()))
    }
}

/// One picture of a video.
#[derive(Clone)]
pub struct Frame {
    pub(crate) planes: [Plane<u8>; 3],
    pub(crate) format: Format,
    /// Seconds from the start of the video.
    pub time: f64,
    pool: Option<Sender<[Plane<u8>; 3]>>,
}

impl Frame {
    pub(crate) fn new(format: Format) -> Self {
        Self { planes: format.planes(), format, time: 0.0, pool: None }
    }

    /// Its size and encoding.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Converts a photo, at 4:4:4.
    pub fn from_rgb(image: &RgbImage) -> Self {
        let size = Size::new(image.width() as usize, image.height() as usize);
        let mut frame = Self::new(Format { size, chroma: Chroma::Yuv444, encoding: Encoding::PHOTO });
        for (plane, [r, g, b, offset]) in frame.planes.iter_mut().zip(Encoding::PHOTO.rgb_to_yuv_rows()) {
            for (y, pixels) in image.chunks_exact(size.width * 3).enumerate() {
                for (out, pixel) in plane.row_mut(y).iter_mut().zip(pixels.as_chunks::<3>().0) {
                    let [red, green, blue] = pixel.map(f32::from);
                    *out = byte((r * red + g * green + b * blue) / 255.0 + offset);
                }
            }
        }
        frame
    }

    /// Converts to a photo.
    pub fn to_rgb(&self) -> RgbImage {
        let Size { width, height } = self.format.size;
        let rgba = self.to_444().to_rgba();
        RgbImage::from_fn(width as u32, height as u32, |x, y| {
            let [red, green, blue, _] = rgba[y as usize * width + x as usize];
            image::Rgb([red, green, blue])
        })
    }

    /// Tightly packed, opaque RGBA, with the nearest colour sample.
    pub(crate) fn to_rgba(&self) -> Vec<[u8; 4]> {
        let mut out = vec![[0; 4]; self.format.size.area()];
        let matrix = self.format.encoding.yuv_to_rgb_rows().map(|row| row.map(|weight| weight * 255.0));
        let (across, down) = self.format.chroma.shift(1);
        let width = self.format.size.width;
        let mut wide = [vec![0; width + 1], vec![0; width + 1]];
        simd! {
            for (y, out) in out.chunks_exact_mut(width).enumerate() {
                for (wide, plane) in wide.iter_mut().zip(&self.planes[1..]) {
                    widen(plane.row(y >> down), across, wide);
                }
                rgba_row([self.planes[0].row(y), &wide[0], &wide[1]], matrix, out);
            }
        }
        out
    }

    /// The same picture with full-size colour planes.
    pub(crate) fn to_444(&self) -> Self {
        let (across, down) = self.format.chroma.shift(1);
        let place = |at: usize, shift: usize| (at as f32 + 0.5) / (1 << shift) as f32 - 0.5;
        let planes = [0, 1, 2].map(|index| match &self.planes[index] {
            plane if plane.size() == self.format.size => plane.clone(),
            plane => Plane::from_fn(self.format.size, |x, y| byte(plane.sample(place(x, across), place(y, down)))),
        });
        Self { planes, format: Format { chroma: Chroma::Yuv444, ..self.format }, time: self.time, pool: None }
    }

    /// The picture grown to `size` by repeating its last column and row.
    pub(crate) fn padded(&self, size: Size) -> Self {
        let mut padded = Self::new(Format { size, ..self.format });
        padded.time = self.time;
        for (plane, source) in padded.planes.iter_mut().zip(&self.planes) {
            for y in 0..plane.size().height {
                let row = source.row(y.min(source.size().height - 1));
                let (copied, added) = plane.row_mut(y).split_at_mut(row.len());
                copied.copy_from_slice(row);
                added.fill(row[row.len() - 1]);
            }
        }
        padded
    }

    /// Puts a part back in its place, which starts on even pixels.
    pub(crate) fn paste(&mut self, part: &Self, rect: Rect) {
        for (index, (own, new)) in self.planes.iter_mut().zip(&part.planes).enumerate() {
            let place = rect.subsampled(part.format.chroma.shift(index));
            place.rows().for_each(|y| own.row_mut(y)[place.columns()].copy_from_slice(new.row(y - place.top)));
        }
    }

    /// A part of the picture. The rectangle starts on even pixels.
    pub(crate) fn crop(&self, rect: Rect) -> Self {
        let planes = [0, 1, 2].map(|plane| self.planes[plane].crop(rect.subsampled(self.format.chroma.shift(plane))));
        Self { planes, format: Format { size: rect.size(), ..self.format }, time: self.time, pool: None }
    }
}

/// Repeats each sample of a row twice if `shift` is 1, and else copies the row.
#[inline(always)]
pub(crate) fn widen<T: Copy>(row: &[T], shift: usize, out: &mut [T]) {
    if shift == 0 {
        out[..row.len()].copy_from_slice(row);
    } else {
        out.as_chunks_mut::<2>().0.iter_mut().zip(row).for_each(|(pair, &sample)| *pair = [sample; 2]);
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            // A full or closed pool simply lets the planes go.
            pool.try_send(std::mem::take(&mut self.planes)).ok();
        }
    }
}

/// Hands out frames of one format, which come back by themselves when dropped.
pub(crate) struct FramePool {
    format: Format,
    returns: Sender<[Plane<u8>; 3]>,
    spare: Receiver<[Plane<u8>; 3]>,
}

impl FramePool {
    pub(crate) fn new(format: Format) -> Self {
        let (returns, spare) = crossbeam_channel::bounded(16);
        Self { format, returns, spare }
    }

    /// A frame with stale content.
    pub(crate) fn take(&self) -> Frame {
        let planes = self.spare.try_recv().unwrap_or_else(|_| self.format.planes());
        Frame { planes, format: self.format, time: 0.0, pool: Some(self.returns.clone()) }
    }
}

/// Converts a row of Y, U and V by a matrix that has a row for each of red, green and blue.
#[inline(always)]
fn rgba_row([luma, u, v]: [&[u8]; 3], [red, green, blue]: [[f32; 4]; 3], out: &mut [[u8; 4]]) {
    const OPAQUE: u32 = 0xff00_0000;
    for (((out, &luma), &u), &v) in out.iter_mut().zip(luma).zip(u).zip(v) {
        let (luma, u, v) = (f32::from(luma), f32::from(u), f32::from(v));
        let channel =
            |[by_luma, by_u, by_v, offset]: [f32; 4]| u32::from(byte(by_luma * luma + by_u * u + by_v * v + offset));
        // One store of a whole word vectorises, where four of a byte do not.
        *out = (channel(red) | channel(green) << 8 | channel(blue) << 16 | OPAQUE).to_le_bytes();
    }
}
