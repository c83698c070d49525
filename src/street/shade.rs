//! The fixed shadows of trees and buildings, from a plate and the user's strokes.

use crate::intrinsic::{Decomposition, Strokes};
use crate::picture::simd::byte;
use crate::picture::{Frame, Plane};
use image::RgbImage;

/// The darkest light, of 255, that is made up for. Below it there is only noise to amplify.
const DARKEST: u8 = 40;

/// How much of its brightness each pixel has lost, of 255. What is brighter than full light has lost none, so white
/// paint in the sun needs no stroke.
pub(crate) fn shade(plate: &Frame, strokes: &Strokes) -> Plane<u8> {
    let light = image::imageops::grayscale(&Decomposition::of(&plate.to_rgb(), strokes).light());
    Plane::from_fn(plate.format.size, |x, y| u8::MAX - light[(x as u32, y as u32)][0].max(DARKEST))
}

/// A plate as it would be in full light.
pub(crate) fn unshaded(plate: &Frame, shade: &Plane<u8>) -> Frame {
    let shaded = plate.to_rgb();
    Frame::from_rgb(&RgbImage::from_fn(shaded.width(), shaded.height(), |x, y| {
        let gain = 255.0 / f32::from(u8::MAX - shade.at(x as usize, y as usize));
        shaded[(x, y)].0.map(|channel| byte(f32::from(channel) * gain)).into()
    }))
}
