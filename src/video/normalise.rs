//! Making decoded pictures upright, progressive, square-pixelled, SDR, 8-bit planar YUV, all of one size.
//!
//! A picture that already is all that is copied and nothing more.

use super::graph::Graph;
use crate::picture::{Chroma, Encoding, Format, Frame, FramePool, Matrix, Size};
use ffmpeg_next::color::{Primaries, Range, Space, TransferCharacteristic as Transfer};
use ffmpeg_next::format::Pixel;
use ffmpeg_next::{Error, Rational, ffi, frame};
use std::collections::VecDeque;

/// The colour tags that an output should carry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tags {
    pub(super) space: Space,
    pub(super) range: Range,
    pub(super) primaries: Primaries,
    pub(super) transfer: Transfer,
}

impl Tags {
    pub(super) const PHOTO: Self = Self {
        space: Space::BT470BG,
        range: Range::JPEG,
        primaries: Primaries::BT709,
        transfer: Transfer::IEC61966_2_1,
    };
}

/// How the container says that its pictures are to be shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Display {
    /// The entries a, b, c, d of the display matrix: (x, y) is shown at (ax + cy, bx + dy).
    pub turn: Option<[i32; 4]>,
    /// A pixel's width over its height.
    pub pixel_aspect: Option<f64>,
}

impl Display {
    /// Whether to swap the axes, then whether to mirror across and down.
    fn moves(self) -> [bool; 3] {
        match self.turn.unwrap_or([1, 0, 0, 1]) {
            [a, b, _, d] if a.unsigned_abs() >= b.unsigned_abs() => [false, a < 0, d < 0],
            [_, b, c, _] => [true, c < 0, b < 0],
        }
    }

    fn turned(self, size: Size) -> Size {
        if self.moves()[0] { Size::new(size.height, size.width) } else { size }
    }
}

/// The size of a picture with square pixels, if its own are `aspect` times as wide as high.
pub(super) fn squared(size: Size, aspect: f64) -> Size {
    let stretch = (0.2..5.0).contains(&aspect) && (aspect - 1.0).abs() > 0.005;
    Size::new(if stretch { (size.width as f64 * aspect / 2.0).round() as usize * 2 } else { size.width }, size.height)
}

/// What a filter chain depends on.
#[derive(Clone, Copy, PartialEq)]
struct Traits {
    size: Size,
    pixel: Pixel,
    encoding: Encoding,
    /// The transfer curve, if it is HDR, by zscale's name.
    hdr: Option<&'static str>,
    interlaced: bool,
}

/// The matrix of an untagged picture.
fn usual_matrix(size: Size) -> Matrix {
    if size.width >= 1280 || size.height > 576 { Matrix::Bt709 } else { Matrix::Bt601 }
}

/// The subsampling of a YUV format; nothing for RGB and grey.
fn chroma(pixel: Pixel) -> Option<Chroma> {
    let descriptor = pixel.descriptor()?;
    // SAFETY: descriptors are static.
    let rgb = unsafe { (*descriptor.as_ptr()).flags } & ffi::AV_PIX_FMT_FLAG_RGB as u64 != 0;
    match (descriptor.log2_chroma_w(), descriptor.log2_chroma_h()) {
        _ if rgb || descriptor.nb_components() < 3 => None,
        (0, _) => Some(Chroma::Yuv444),
        (_, 0) => Some(Chroma::Yuv422),
        _ => Some(Chroma::Yuv420),
    }
}

pub(super) fn planar(chroma: Chroma) -> Pixel {
    match chroma {
        Chroma::Yuv420 => Pixel::YUV420P,
        Chroma::Yuv422 => Pixel::YUV422P,
        Chroma::Yuv444 => Pixel::YUV444P,
    }
}

pub(super) fn pixel_name(pixel: Pixel) -> &'static str {
    pixel.descriptor().map_or("none", |descriptor| descriptor.name())
}

/// The scale filter's options for one side, `in` or `out`.
pub(super) fn scale_options(side: &str, encoding: Encoding) -> String {
    let matrix = match encoding.matrix {
        Matrix::Bt601 => "bt601",
        Matrix::Bt709 => "bt709",
        Matrix::Bt2020 => "bt2020",
    };
    format!("{side}_color_matrix={matrix}:{side}_range={}", if encoding.full_range { "pc" } else { "tv" })
}

impl Traits {
    fn of(picture: &frame::Video) -> Self {
        let (size, pixel) = (Size::new(picture.width() as usize, picture.height() as usize), picture.format());
        let matrix = match picture.color_space() {
            Space::BT709 | Space::SMPTE240M => Matrix::Bt709,
            Space::BT470BG | Space::SMPTE170M | Space::FCC => Matrix::Bt601,
            Space::BT2020NCL | Space::BT2020CL => Matrix::Bt2020,
            _ => usual_matrix(size),
        };
        let full_range = match picture.color_range() {
            Range::Unspecified => chroma(pixel).is_none() || pixel_name(pixel).starts_with("yuvj"),
            range => range == Range::JPEG,
        };
        let hdr = match picture.color_transfer_characteristic() {
            Transfer::SMPTE2084 => Some("smpte2084"),
            Transfer::ARIB_STD_B67 => Some("arib-std-b67"),
            _ => None,
        };
        Self { size, pixel, encoding: Encoding { matrix, full_range }, hdr, interlaced: picture.is_interlaced() }
    }
}

pub(super) struct Normaliser {
    pub format: Format,
    pub tags: Tags,
    display: Display,
    pool: FramePool,
    current: Option<(Traits, Option<Graph>)>,
    ready: VecDeque<Frame>,
}

impl Normaliser {
    /// Takes the format of all frames from the first.
    pub fn new(first: &frame::Video, display: Display) -> Self {
        let traits = Traits::of(first);
        let aspect = display.pixel_aspect.unwrap_or(f64::from(first.aspect_ratio()));
        let size = display.turned(squared(traits.size, aspect));
        let (space, range) = (first.color_space(), first.color_range());
        let mut tags =
            Tags { space, range, primaries: first.color_primaries(), transfer: first.color_transfer_characteristic() };
        let mut encoding = traits.encoding;
        if traits.hdr.is_some() {
            encoding = Encoding { matrix: Matrix::Bt709, full_range: false };
            (tags.primaries, tags.transfer) = (Primaries::BT709, Transfer::BT709);
        } else if chroma(traits.pixel).is_none() {
            encoding = Encoding { matrix: usual_matrix(size), full_range: false };
        }
        let misread = space == Space::Unspecified && encoding.matrix != usual_matrix(size);
        if encoding != traits.encoding || misread || space == Space::RGB {
            tags.space = if encoding.matrix == Matrix::Bt601 { Space::SMPTE170M } else { Space::BT709 };
        }
        if encoding.full_range || range == Range::JPEG {
            tags.range = if encoding.full_range { Range::JPEG } else { Range::MPEG };
        }
        let format = Format { size, chroma: chroma(traits.pixel).unwrap_or(Chroma::Yuv444), encoding };
        Self { format, tags, display, pool: FramePool::new(format), current: None, ready: VecDeque::new() }
    }

    /// Changes the format of all later frames, and drops those that wait.
    pub fn conform(&mut self, format: Format) {
        (self.format, self.pool, self.current, self.ready) = (format, FramePool::new(format), None, VecDeque::new());
    }

    /// The filters for pictures with these traits; none if they can be copied.
    fn chain(&self, traits: Traits) -> Vec<String> {
        let target = pixel_name(planar(self.format.chroma));
        let size = self.display.turned(self.format.size);
        let (mut chain, mut encoding) = (Vec::new(), traits.encoding);
        if traits.interlaced {
            chain.push("yadif=mode=send_frame:deint=interlaced".into());
        }
        if let Some(curve) = traits.hdr {
            // Mid-tones keep their brightness, and highlights up to 1,000 cd/m² roll off into white.
            let range = if encoding.full_range { "pc" } else { "tv" };
            chain.push(format!(
                "zscale=tin={curve}:min=bt2020nc:pin=bt2020:rin={range}:t=linear:p=bt709:m=gbr:npl=120,format=gbrpf32le,\
                 tonemap=mobius:param=0.6:desat=0:peak=8.3,\
                 zscale=tin=linear:pin=bt709:t=bt709:m=bt709:p=bt709:r=tv,format=yuv444p"
            ));
            encoding = Encoding { matrix: Matrix::Bt709, full_range: false };
        }
        let same_layout = pixel_name(traits.pixel).replace("yuvj", "yuv") == target;
        if !chain.is_empty() || !same_layout || size != traits.size || encoding != self.format.encoding {
            let (from, to) = (scale_options("in", encoding), scale_options("out", self.format.encoding));
            chain.push(format!("scale={}:{}:{from}:{to}:flags=bicubic+accurate_rnd", size.width, size.height));
            chain.push(format!("format={target}"));
        }
        let moves = self.display.moves().into_iter().zip(["transpose=cclock_flip", "hflip", "vflip"]);
        chain.extend(moves.filter(|(needed, _)| *needed).map(|(_, filter)| filter.to_owned()));
        if self.display.moves() != [false; 3] {
            // Transposing can change the layout, so it is set again.
            let (from, to) = (scale_options("in", self.format.encoding), scale_options("out", self.format.encoding));
            chain.push(format!("scale={from}:{to},format={target}"));
        }
        chain
    }

    /// Takes a decoded picture with its time in seconds.
    pub fn push(&mut self, picture: &mut frame::Video, time: f64) -> Result<(), Error> {
        let mut traits = Traits::of(picture);
        // Once there, the deinterlacer stays; it passes progressive pictures through.
        traits.interlaced |= self.current.as_ref().is_some_and(|(current, _)| current.interlaced);
        if self.current.as_ref().is_none_or(|(current, _)| *current != traits) {
            self.flush()?;
            let chain = self.chain(traits).join(",");
            let graph = (!chain.is_empty()).then(|| Graph::video(picture, Rational(1, 1_000_000), &chain));
            self.current = Some((traits, graph.transpose()?));
        }
        let Some((_, Some(graph))) = &mut self.current else {
            self.keep(picture, time);
            return Ok(());
        };
        picture.set_pts(Some((time * 1e6).round() as i64));
        graph.push(Some(picture))?;
        self.collect()
    }

    /// Lets out the pictures that the filters still hold.
    pub fn flush(&mut self) -> Result<(), Error> {
        if let Some((_, Some(graph))) = &mut self.current {
            graph.push(None)?;
            self.collect()?;
        }
        self.current = None;
        Ok(())
    }

    fn collect(&mut self) -> Result<(), Error> {
        while let Some((_, Some(graph))) = &mut self.current {
            let mut picture = frame::Video::empty();
            let Some(time) = graph.pop(&mut picture)? else { break };
            self.keep(&picture, time);
        }
        Ok(())
    }

    fn keep(&mut self, picture: &frame::Video, time: f64) {
        let mut frame = self.pool.take();
        frame.time = time;
        for (index, plane) in frame.planes.iter_mut().enumerate() {
            // SAFETY: the picture has the pool's size and layout, so each plane has these rows of this width.
            // Rows are found by the signed stride, since some decoders give them bottom up.
            unsafe {
                let (data, stride) = ((*picture.as_ptr()).data[index], (*picture.as_ptr()).linesize[index] as isize);
                let Size { width, height } = plane.size();
                for y in 0..height {
                    plane
                        .row_mut(y)
                        .copy_from_slice(std::slice::from_raw_parts(data.offset(y as isize * stride), width));
                }
            }
        }
        self.ready.push_back(frame);
    }

    pub fn pop(&mut self) -> Option<Frame> {
        self.ready.pop_front()
    }
}
