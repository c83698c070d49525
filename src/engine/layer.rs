//! The layers and masks of the picture, by name, and those that the compositor draws as pictures.

use super::compositor::Compositor;
use crate::Result;
use crate::picture::{Frame, Rect, Warp};
use image::{DynamicImage, ImageBuffer, Luma, Rgb};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layer {
    Frame,
    Plate,
    Moving,
    Standing,
    MainFocus,
    SecondFocus,
    Shading,
    ObjectEdges,
    ImageEdges,
    AlphaColor,
    AlphaEdge,
    #[default]
    Result,
}

impl Layer {
    pub(crate) const ALL: [(Self, &str); 12] = [
        (Self::Frame, "frame"),
        (Self::Plate, "plate"),
        (Self::Moving, "moving"),
        (Self::Standing, "standing"),
        (Self::MainFocus, "main_focus"),
        (Self::SecondFocus, "second_focus"),
        (Self::Shading, "shading"),
        (Self::ObjectEdges, "object_edges"),
        (Self::ImageEdges, "image_edges"),
        (Self::AlphaColor, "alpha_color"),
        (Self::AlphaEdge, "alpha_edge"),
        (Self::Result, "result"),
    ];

    /// Whether it comes from the compositor, and not from the frame.
    pub(crate) fn is_drawn(self) -> bool {
        !matches!(self, Self::Frame | Self::Plate | Self::Moving | Self::Result)
    }
}

/// A layer in another view, by the nearest pixel.
pub(super) fn warped(picture: &DynamicImage, warp: &Warp) -> DynamicImage {
    let (source, size) = (picture.to_rgb16(), warp.size());
    let pixel = |x: u32, y: u32| {
        let place = warp.source(glam::uvec2(x, y).as_vec2()).round().as_ivec2();
        source.get_pixel_checked(place.x as u32, place.y as u32).copied().unwrap_or(Rgb([0; 3]))
    };
    let warped = DynamicImage::from(ImageBuffer::from_fn(size.width as u32, size.height as u32, pixel));
    if picture.color().has_color() { warped } else { warped.into_luma16().into() }
}

fn word(value: f32) -> u16 {
    (value.clamp(0.0, 1.0) * 65_535.0).round() as u16
}

/// One of the layers that do not change from frame to frame, for a plate of the whole picture.
pub(super) fn drawn(compositor: &Compositor, plate: &Frame, layer: Layer) -> Result<DynamicImage> {
    if layer == Layer::Standing {
        let (mask, size) = (&compositor.standing, compositor.standing.size());
        let level = |x: u32, y: u32| Luma([word(f32::from(mask.at(x as usize, y as usize)) / 255.0)]);
        return Ok(ImageBuffer::from_fn(size.width as u32, size.height as u32, level).into());
    }
    let (region, pixels) = match &compositor.builder {
        None => (Rect::default(), Vec::new()),
        Some(builder) => {
            let layers = builder.layers();
            let pixels = match layer {
                Layer::MainFocus | Layer::SecondFocus => layers.focus.read_floats(),
                Layer::Shading | Layer::ObjectEdges => builder.shading().read_floats(),
                _ => builder.masks(&plate.crop(layers.region)),
            };
            (layers.region, pixels?)
        }
    };
    let at = |x: u32, y: u32| {
        let (x, y) = (x as usize, y as usize);
        let inside = region.columns().contains(&x) && region.rows().contains(&y);
        if inside { pixels[(y - region.top) * region.size().width + x - region.left] } else { [0.0; 4] }
    };
    let (width, height) = (plate.format.size.width as u32, plate.format.size.height as u32);
    let grey =
        |value: fn([f32; 4]) -> f32| ImageBuffer::from_fn(width, height, |x, y| Luma([word(value(at(x, y)))])).into();
    Ok(match layer {
        Layer::Shading => {
            ImageBuffer::from_fn(width, height, |x, y| Rgb([0, 1, 2].map(|channel| word(at(x, y)[channel])))).into()
        }
        Layer::MainFocus | Layer::AlphaColor => grey(|pixel| pixel[0]),
        Layer::SecondFocus | Layer::AlphaEdge => grey(|pixel| pixel[1]),
        Layer::ImageEdges => grey(|pixel| 1.0 - pixel[2]),
        _ => grey(|pixel| 1.0 - pixel[3]),
    })
}
