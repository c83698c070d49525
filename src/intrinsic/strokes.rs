//! The picture of strokes, in the colours of the thesis's Figure 7.5.

use crate::picture::grid::{Grid, Place, places};
use crate::picture::{Size, photo};
use crate::{Error, Result};
use image::RgbaImage;
use std::path::Path;

/// Levels of 255 within which a channel counts as full or as empty in blue and red, which editors offer in shades.
const SHADE: u8 = 70;
/// The same for white. It is narrow, since the strokes may be drawn on the photo itself.
const WHITE_SHADE: u8 = 5;
/// Smaller spots are a photo's own highlights, in pixels.
const SMALLEST: usize = 12;
/// The share by which the strokes' shape may differ from the photo's, as rounding makes it.
const SHAPE_TOLERANCE: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Brush {
    /// White: the light is full here.
    Lit,
    /// Blue: all under this stroke is one material.
    SameReflectance,
    /// Red: all under this stroke has one light.
    SameLight,
}

impl Brush {
    fn of([red, green, blue, alpha]: [u8; 4]) -> Option<Self> {
        let is_pure = |full: u8, others: [u8; 2]| full > u8::MAX - SHADE && others.iter().all(|&own| own < SHADE);
        match () {
            () if alpha <= u8::MAX / 2 => None,
            () if red.min(green).min(blue) >= u8::MAX - WHITE_SHADE => Some(Self::Lit),
            () if is_pure(blue, [red, green]) => Some(Self::SameReflectance),
            () => is_pure(red, [green, blue]).then_some(Self::SameLight),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Strokes {
    /// The number of the stroke in each pixel.
    numbers: Grid<Option<u32>>,
    pub(super) brushes: Vec<Brush>,
}

impl Strokes {
    pub fn read(path: &Path) -> Result<Self> {
        Self::of(&photo::read(path)?.into_rgba8()).map_err(|why| Error::file(path, why))
    }

    pub(super) fn of(picture: &RgbaImage) -> Result<Self, &'static str> {
        let size = Size::new(picture.width() as usize, picture.height() as usize);
        let (mut numbers, mut brushes) = (Grid::filled(size, None), Vec::new());
        for brush in [Brush::Lit, Brush::SameReflectance, Brush::SameLight] {
            let painted = Grid::from_fn(size, |(x, y)| Brush::of(picture[(x as u32, y as u32)].0) == Some(brush));
            for blob in painted.blobs().iter().filter(|blob| blob.places.len() >= SMALLEST) {
                blob.places.iter().for_each(|&at| numbers[at] = Some(brushes.len() as u32));
                brushes.push(brush);
            }
        }
        let is_lit = |at: &Place| numbers[*at].is_some_and(|number| brushes[number as usize] == Brush::Lit);
        match places(size).filter(is_lit).count() {
            0 => Err("it has no white stroke; paint pure white on some ground that is in full light"),
            lit if 2 * lit > size.area() => Err(
                "most of it is white, which means full light; paint on a black or clear ground, or on a copy of the photo",
            ),
            _ => Ok(Self { numbers, brushes }),
        }
    }

    /// Says why the strokes cannot have been drawn for a picture of this size.
    pub fn check(&self, size: Size) -> Result<(), String> {
        let (own, shape) = (self.numbers.size, |size: Size| size.width as f64 / size.height as f64);
        if (shape(own) / shape(size) - 1.0).abs() > SHAPE_TOLERANCE {
            return Err(format!(
                "the strokes are {own} and the picture is {size}; paint them on a picture of its shape"
            ));
        }
        Ok(())
    }

    /// The stroke on a pixel of a picture of `size`.
    pub(super) fn at(&self, (x, y): Place, size: Size) -> Option<u32> {
        let own = self.numbers.size;
        self.numbers[((2 * x + 1) * own.width / (2 * size.width), (2 * y + 1) * own.height / (2 * size.height))]
    }
}
