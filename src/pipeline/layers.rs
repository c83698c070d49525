//! Every layer and mask of one frame, as it was blended.

use super::compositor::Compositor;
use crate::output::refuse_overwrite;
use crate::picture::{Frame, Plane, Rect, photo};
use crate::scene::Scene;
use crate::{Error, Result};
use image::{DynamicImage, ImageBuffer, Luma, Rgb};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    Frame,
    Plate,
    Moving,
    MainFocus,
    SecondFocus,
    Shading,
    ObjectEdges,
    ImageEdges,
    AlphaColor,
    AlphaEdge,
    Result,
}

impl Layer {
    pub(crate) const ALL: [(Self, &str); 11] = [
        (Self::Frame, "frame"),
        (Self::Plate, "plate"),
        (Self::Moving, "moving"),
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
    pub(super) fn is_drawn(self) -> bool {
        !matches!(self, Self::Frame | Self::Plate | Self::Moving | Self::Result)
    }
}

fn file(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.png"))
}

/// Makes the folder, unless a layer would replace one of `inputs`.
pub(super) fn make_folder<'a>(folder: &Path, inputs: impl Iterator<Item = &'a PathBuf> + Clone) -> Result<()> {
    Layer::ALL.iter().try_for_each(|(_, name)| refuse_overwrite(&file(folder, name), inputs.clone()))?;
    std::fs::create_dir_all(folder).map_err(|error| Error::unwritable(folder, &error))
}

fn word(value: f32) -> u16 {
    (value.clamp(0.0, 1.0) * 65_535.0).round() as u16
}

/// One of the layers that do not change from frame to frame, for a plate of the whole picture.
pub(super) fn drawn(compositor: &Compositor, plate: &Frame, layer: Layer) -> Result<DynamicImage> {
    let (region, pixels) = match &compositor.builder {
        None => (Rect::default(), Vec::new()),
        Some(builder) => {
            let layers = builder.layers();
            let pixels = match layer {
                Layer::MainFocus | Layer::SecondFocus => layers.focus.read_floats(),
                Layer::Shading | Layer::ObjectEdges => layers.shading.read_floats(),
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

/// What went into one frame. All cover the whole picture.
pub(super) struct Sheet<'a> {
    pub scene: &'a Scene,
    pub compositor: &'a Compositor,
    pub frame: &'a Frame,
    pub plate: &'a Frame,
    pub matte: &'a Plane<u8>,
    pub result: &'a Frame,
}

impl Sheet<'_> {
    /// Writes 16-bit PNGs.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let size = self.frame.format.size;
        let deep = |frame: &Frame| DynamicImage::from(DynamicImage::from(frame.to_rgb()).into_rgb16());
        for (layer, name) in Layer::ALL {
            let picture = match layer {
                Layer::Frame => deep(self.frame),
                Layer::Plate => deep(self.plate),
                Layer::Result => deep(self.result),
                Layer::Moving => {
                    let still = self.scene.occluders.coverage(size, Rect::whole(size));
                    let open =
                        |plane: &Plane<u8>, x: u32, y: u32| 1.0 - f32::from(plane.at(x as usize, y as usize)) / 255.0;
                    let either = |x: u32, y: u32| Luma([word(1.0 - open(self.matte, x, y) * open(&still, x, y))]);
                    ImageBuffer::from_fn(size.width as u32, size.height as u32, either).into()
                }
                _ => drawn(self.compositor, self.plate, layer)?,
            };
            photo::save(&file(folder, name), picture)?;
        }
        Ok(())
    }
}
