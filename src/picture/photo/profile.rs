//! A photo's colour profile. Everything after it works in sRGB.

use image::{DynamicImage, RgbaImage};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

/// Colours that any other profile moves: three that are strong but within sRGB, and two greys.
const PROBES: [[u8; 4]; 5] =
    [[200, 60, 60, 255], [60, 200, 60, 255], [60, 60, 200, 255], [30, 30, 30, 255], [128, 128, 128, 255]];

/// The picture in sRGB. Without an RGB profile that can be used, or with one that is sRGB, it keeps its pixels.
pub(super) fn to_srgb(picture: DynamicImage, profile: Option<ColorProfile>) -> DynamicImage {
    let convert = |profile: ColorProfile| {
        let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
        let transform = profile.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgba, options).ok()?;
        let mut moved = PROBES;
        transform.transform(PROBES.as_flattened(), moved.as_flattened_mut()).ok()?;
        if moved.as_flattened().iter().zip(PROBES.as_flattened()).all(|(moved, own)| moved.abs_diff(*own) <= 1) {
            return None;
        }
        let mut converted = RgbaImage::new(picture.width(), picture.height());
        transform.transform(&picture.to_rgba8(), &mut converted).ok()?;
        Some(DynamicImage::from(converted))
    };
    profile.filter(|profile| profile.color_space == DataColorSpace::Rgb).and_then(convert).unwrap_or(picture)
}
