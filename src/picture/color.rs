//! Colours, and how a frame's three planes encode them.

use glam::{Affine3A, Mat3, Vec3};

const GAMMA: f32 = 2.2;

/// A display colour, written `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Color(pub [u8; 3]);

impl Color {
    /// Display-encoded, from 0 to 1.
    pub(crate) fn display(self) -> Vec3 {
        Vec3::from_array(self.0.map(f32::from)) / 255.0
    }

    /// In linear light, by the 2.2 power that the shaders undo.
    pub(crate) fn linear(self) -> Vec3 {
        self.display().powf(GAMMA)
    }

    pub(crate) fn from_linear(linear: Vec3) -> Self {
        Self((linear.max(Vec3::ZERO).powf(GAMMA.recip()) * 255.0).to_array().map(super::simd::byte))
    }
}

impl std::fmt::Display for Color {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

impl TryFrom<String> for Color {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, rgb @ ..] = number.ok_or(format!("`{text}` is not a colour; write it as \"#rrggbb\""))?.to_be_bytes();
        Ok(Self(rgb))
    }
}

/// The weights that turn RGB into luma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    /// Standard definition, and JPEG.
    Bt601,
    /// High definition.
    Bt709,
    /// Ultra-high definition, non-constant luminance.
    Bt2020,
}

/// How Y, U and V bytes stand for a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// The luma weights.
    pub matrix: Matrix,
    /// Whether luma runs from 0 to 255, and not from 16 to 235.
    pub full_range: bool,
}

impl Encoding {
    /// The encoding of JPEG, which photos are given.
    pub const PHOTO: Self = Self { matrix: Matrix::Bt601, full_range: true };

    /// The map from display RGB in 0..1 to Y, U and V in 0..255.
    pub(crate) fn rgb_to_yuv(self) -> Affine3A {
        let (red, blue) = match self.matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
            Matrix::Bt2020 => (0.2627, 0.0593),
        };
        let (black, luma_range, chroma_range) =
            if self.full_range { (0.0, 255.0, 255.0) } else { (16.0, 219.0, 224.0) };
        let luma = Vec3::new(red, 1.0 - red - blue, blue);
        let u = (Vec3::Z - luma) * (0.5 * chroma_range / (1.0 - blue));
        let v = (Vec3::X - luma) * (0.5 * chroma_range / (1.0 - red));
        let rows = Mat3::from_cols(luma * luma_range, u, v);
        Affine3A::from_mat3_translation(rows.transpose(), Vec3::new(black, 128.0, 128.0))
    }

    /// The three rows of the map from Y, U and V in 0..255 to display RGB in 0..1.
    pub(crate) fn yuv_to_rgb_rows(self) -> [[f32; 4]; 3] {
        rows(self.rgb_to_yuv().inverse())
    }

    /// The three rows of [`Self::rgb_to_yuv`].
    pub(crate) fn rgb_to_yuv_rows(self) -> [[f32; 4]; 3] {
        rows(self.rgb_to_yuv())
    }
}

fn rows(map: Affine3A) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|row| glam::Mat4::from(map).row(row).to_array())
}
