//! How the picture that a camera was calibrated on lies in one of another size or shape from the same sensor.

use super::Size;
use glam::DVec2;
use image::DynamicImage;
use image::imageops::{FilterType, replace};

/// The share by which two aspect ratios may differ and still be one, since sizes are rounded.
const SAME_SHAPE: f64 = 0.01;

/// The side along which two pictures of different shapes show the same. Along the other, one is cut from the middle of
/// the other.
#[derive(Clone, Copy, Debug, serde::Deserialize, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Side {
    Width,
    Height,
}

/// The picture that a scene's pixels are counted in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Basis {
    /// Nothing if that is the footage, whatever its size.
    pub size: Option<Size>,
    pub shared_side: Option<Side>,
}

/// A map between pixels, whose corners it scales and then shifts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    pub scale: f64,
    pub shift: DVec2,
}

impl Size {
    pub(crate) fn aspect(self) -> f64 {
        self.width as f64 / self.height as f64
    }

    pub(crate) fn has_shape_of(self, other: Self) -> bool {
        (self.aspect() / other.aspect() - 1.0).abs() <= SAME_SHAPE
    }

    pub(crate) fn sides(self) -> DVec2 {
        DVec2::new(self.width as f64, self.height as f64)
    }
}

impl Basis {
    /// From its pixels to those of footage of a size.
    pub(crate) fn framing(self, size: Size) -> Framing {
        let (own, other) = (self.size.unwrap_or(size).sides(), size.sides());
        let scale = if self.shared_side == Some(Side::Height) { other.y / own.y } else { other.x / own.x };
        let shift = if self.shared_side.is_some() { (other - own * scale) / 2.0 } else { DVec2::ZERO };
        Framing { scale, shift }
    }

    /// A still or a mask as footage of a size frames it. What it does not show is black.
    pub(crate) fn fitted(self, picture: &DynamicImage, size: Size) -> DynamicImage {
        let own = Size::new(picture.width() as usize, picture.height() as usize);
        if self.shared_side.is_none() || own.has_shape_of(size) {
            return picture.resize_exact(size.width as u32, size.height as u32, FilterType::Triangle);
        }
        let Framing { scale, shift } = Self { size: Some(own), ..self }.framing(size);
        let (sides, corner) = ((own.sides() * scale).round().as_uvec2(), shift.round().as_ivec2());
        let mut framed = DynamicImage::new(size.width as u32, size.height as u32, picture.color());
        let scaled = picture.resize_exact(sides.x, sides.y, FilterType::Triangle);
        replace(&mut framed, &scaled, corner.x.into(), corner.y.into());
        framed
    }
}

impl Framing {
    pub(crate) fn apply(self, pixel: DVec2) -> DVec2 {
        (pixel + 0.5) * self.scale + self.shift - 0.5
    }

    pub(crate) fn inverse(self) -> Self {
        Self { scale: 1.0 / self.scale, shift: -self.shift / self.scale }
    }
}
