//! Frames, planes and colour.

mod color;
mod frame;
mod framing;
pub(crate) mod grid;
pub(crate) mod photo;
mod planar;
mod plane;
pub(crate) mod simd;
mod taps;
mod warp;

pub use color::{Color, Encoding, Matrix};
pub use frame::{Chroma, Format, Frame};
pub(crate) use frame::{FramePool, widen};
pub(crate) use framing::{Basis, Framing, Side};
pub use plane::Plane;
pub(crate) use plane::RUN;
pub(crate) use warp::{MESH, Warp};

use glam::IVec2;

/// The longest side of any picture, in pixels.
pub const LONGEST_SIDE: usize = 10_240;

/// The pixels within `reach` of one, across and down.
pub(crate) fn around(middle: IVec2, reach: i32) -> impl Iterator<Item = IVec2> {
    (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| middle + IVec2::new(x, y)))
}

/// The size of a picture in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// Pixels across.
    pub width: usize,
    /// Pixels down.
    pub height: usize,
}

impl Size {
    /// A size from its two sides.
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    /// How much larger than a picture of 576 rows. Sizes in pixels scale by this.
    pub(crate) fn scale(self) -> f32 {
        self.width.min(self.height) as f32 / 576.0
    }

    pub(crate) fn area(self) -> usize {
        self.width * self.height
    }

    /// The size in blocks of `factor` pixels, rounded up.
    pub(crate) fn reduced(self, factor: usize) -> Self {
        Self::new(self.width.div_ceil(factor), self.height.div_ceil(factor))
    }

    /// Says why a picture of this size cannot be used.
    pub(crate) fn check(self) -> Result<(), String> {
        if self.width.max(self.height) > LONGEST_SIDE {
            return Err(format!(
                "the picture is {self}, past the limit of {LONGEST_SIDE} pixels a side; scale it down"
            ));
        }
        if self.width.min(self.height) < 16 {
            return Err(format!("the picture is {self}; it needs at least 16 pixels a side"));
        }
        Ok(())
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}x{}", self.width, self.height)
    }
}

impl std::str::FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sides = text.split_once(['x', 'X', '×']);
        let size =
            sides.and_then(|(width, height)| Some(Self::new(width.trim().parse().ok()?, height.trim().parse().ok()?)));
        let size = size.ok_or_else(|| format!("`{text}` is not a size; write it as 1280x720"))?;
        size.check().map(|()| size)
    }
}

/// A rectangle of pixels; `right` and `bottom` are just outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rect {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

impl Rect {
    pub fn whole(size: Size) -> Self {
        Self { left: 0, top: 0, right: size.width, bottom: size.height }
    }

    /// Block (`column`, `row`) of a grid of squares, cut to `size`.
    pub fn block(column: usize, row: usize, side: usize, size: Size) -> Self {
        let (left, top) = (column * side, row * side);
        Self { left, top, right: (left + side).min(size.width), bottom: (top + side).min(size.height) }
    }

    pub fn size(self) -> Size {
        Size::new(self.right - self.left, self.bottom - self.top)
    }

    pub fn columns(self) -> std::ops::Range<usize> {
        self.left..self.right
    }

    pub fn rows(self) -> std::ops::Range<usize> {
        self.top..self.bottom
    }

    /// Grown by `margin`, then outward to multiples of `step`, and cut to `size`.
    pub fn grown(self, margin: usize, step: usize, size: Size) -> Self {
        Self {
            left: self.left.saturating_sub(margin) / step * step,
            top: self.top.saturating_sub(margin) / step * step,
            right: (self.right + margin).next_multiple_of(step).min(size.width),
            bottom: (self.bottom + margin).next_multiple_of(step).min(size.height),
        }
    }

    /// The same pixels, counted from the corner of `outer`.
    pub fn within(self, outer: Self) -> Self {
        Self {
            left: self.left - outer.left,
            top: self.top - outer.top,
            right: self.right - outer.left,
            bottom: self.bottom - outer.top,
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// The pixels that both hold, if there are any.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (left, top) = (self.left.max(other.left), self.top.max(other.top));
        let (right, bottom) = (self.right.min(other.right), self.bottom.min(other.bottom));
        (left < right && top < bottom).then_some(Self { left, top, right, bottom })
    }

    /// The same place in a plane that is subsampled by these powers of two.
    pub fn subsampled(self, (across, down): (usize, usize)) -> Self {
        Self {
            left: self.left >> across,
            top: self.top >> down,
            right: self.right.div_ceil(1 << across),
            bottom: self.bottom.div_ceil(1 << down),
        }
    }
}
