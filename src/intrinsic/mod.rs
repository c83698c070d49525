//! Intrinsic images: a photo as reflectance times illumination, from a few strokes (Bousseau 2009, chapter 7).
//!
//! In each small window the illumination is a linear function of the colour, `s = a · I`. Eliminating `a` leaves a
//! sparse system in `s` (Equation 7.12), to which the strokes add their terms (7.16). It is solved for red, green and
//! blue in linear light, at a reduced size, and it is `a` that is enlarged. Grey on grey fits any illumination, so
//! white paint on asphalt is taken for light unless a stroke says otherwise.
//!
//! The thesis's photos have dozens of strokes each. These departures let one or two serve on a street:
//! - Its energy falls with the light, so far from a stroke all goes dark. Here a Poisson solve of logarithms gives
//!   a guess, the solution is held loosely to that, and the misfit that the guess has is forgiven.
//! - A window of nearly one hue is one material, and each channel's light follows that channel. Otherwise a codec's
//!   colour noise, or the sky's blue in a shadow, would pass for a second material.
//! - Between two hues the windows leave the light free to jump, so there it is tied.
//! - Windows under a stroke of even light are left out, since on white paint they would pull against it.
//! - `a` is enlarged among pixels of like hue, since a window knows nothing of a colour that it does not hold.
//! - With that guess, a few steps of conjugate gradients stand in for the multigrid.

mod downsample;
mod strokes;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use strokes::Strokes;

use crate::picture::grid::{Grid, Place, around};
use crate::picture::{Color, Size};
use downsample::{Level, Sample};
use glam::{Vec2, Vec3, Vec4};
use image::RgbImage;
use system::{Plane, System, hue};

/// The most pixels that are solved for. A larger photo takes its illumination from their `a`.
const FINEST_AREA: usize = 300_000;
/// The least illumination that a colour is divided by.
const DARKEST: f32 = 1e-3;
/// Hues that lie closer than this differ by noise.
const SAME_HUE: f32 = 0.02;
/// Black has no hue to go by, so every colour is lifted by about the sensor's noise.
const BLACK: f32 = 2e-4;

pub(crate) struct Decomposition {
    /// In linear light.
    colors: Grid<Vec3>,
    /// 1 where the strokes say that the light is full.
    pub illumination: Grid<Vec3>,
}

/// The illumination of a picture, by the planes of a level that is smaller by `factor`.
fn enlarged(planes: &Grid<Plane>, factor: usize, colors: &Grid<Vec3>) -> Grid<Vec3> {
    Grid::from_fn(colors.size, |(x, y)| {
        let (own, at) = (colors[(x, y)], (Vec2::new(x as f32, y as f32) + 0.5) / factor as f32 - 0.5);
        let hue = hue(own);
        let share = |near: Place| {
            let apart = Vec2::new(near.0 as f32, near.1 as f32).distance_squared(at);
            let weight = ((planes[near].hue.distance_squared(hue) + SAME_HUE * SAME_HUE) * (1.0 + apart)).powi(-2);
            (planes[near].to_light * own).extend(1.0) * weight
        };
        let sum: Vec4 = around((x / factor, y / factor), 1, planes.size).map(share).sum();
        sum.truncate() / sum.w
    })
}

fn encoded(size: Size, linear: impl Fn(Place) -> Vec3) -> RgbImage {
    RgbImage::from_fn(size.width as u32, size.height as u32, |x, y| {
        Color::from_linear(linear((x as usize, y as usize))).0.into()
    })
}

impl Decomposition {
    pub fn of(photo: &RgbImage, strokes: &Strokes) -> Self {
        let size = Size::new(photo.width() as usize, photo.height() as usize);
        let linear: [f32; 256] = std::array::from_fn(|byte| Color([byte as u8; 3]).linear().x + BLACK);
        let colors = Grid::from_fn(size, |(x, y)| {
            Vec3::from(photo[(x as u32, y as u32)].0.map(|byte| linear[usize::from(byte)]))
        });
        let mut level: Level = Grid::from_fn(size, |at| Sample { color: colors[at], stroke: strokes.at(at, size) });
        let mut factor = 1;
        while level.size.area() > FINEST_AREA {
            (level, factor) = (downsample::halved(&level), 2 * factor);
        }
        let illumination = enlarged(&System::new(&level, strokes).planes(), factor, &colors);
        Self { colors, illumination }
    }

    pub fn reflectance(&self) -> RgbImage {
        encoded(self.colors.size, |at| self.colors[at] / self.illumination[at].max(Vec3::splat(DARKEST)) - BLACK)
    }

    /// The illumination as a picture, which is white in full light.
    pub fn light(&self) -> RgbImage {
        encoded(self.colors.size, |at| self.illumination[at])
    }
}
