//! Writing every layer and mask of one frame, as it was blended.

use super::footage::Footage;
use crate::engine::{Blender, Layer};
use crate::motion::Matte;
use crate::output::{Staged, refuse_overwrite, refuse_shared};
use crate::overlay::Refresh;
use crate::picture::{Frame, photo};
use crate::scene::Scene;
use crate::{Error, Result};
use image::{DynamicImage, Luma};
use std::path::{Path, PathBuf};

/// The file of each of [`Layer::ALL`].
pub(crate) fn layer_files(folder: &Path) -> Vec<PathBuf> {
    Layer::ALL.iter().map(|(_, name)| folder.join(format!("{name}.png"))).collect()
}

/// Makes the folder, unless a layer would replace the output or one of `inputs`.
pub(super) fn make_folder(folder: &Path, output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let files = layer_files(folder);
    files.iter().try_for_each(|file| refuse_overwrite(file, inputs))?;
    refuse_shared(files.iter().map(PathBuf::as_path).chain([output]))?;
    std::fs::create_dir_all(folder).map_err(|error| Error::unwritable(folder, &error))
}

/// What went into one frame. All cover the whole picture.
pub(super) struct Sheet<'a> {
    pub scene: &'a Scene,
    pub blender: &'a Blender,
    pub frame: &'a Frame,
    pub matte: &'a Matte,
    pub result: &'a Frame,
}

impl Sheet<'_> {
    /// Writes 16-bit PNGs.
    pub fn write(&self, folder: &Path, footage: &Footage) -> Result<()> {
        let deep = |frame: &Frame| DynamicImage::from(DynamicImage::from(frame.to_rgb()).into_rgb16());
        for ((layer, _), file) in Layer::ALL.into_iter().zip(layer_files(folder)) {
            let picture = match layer {
                Layer::Frame => deep(self.frame),
                Layer::Plate if self.scene.settings.blend.refresh == Refresh::EveryFrame => deep(self.frame),
                Layer::Plate => deep(&self.matte.plate),
                Layer::Result => deep(self.result),
                Layer::Moving => self.in_front()?,
                _ => self.blender.wait_for_picture(layer)?,
            };
            photo::write(footage.sparing(Staged::new(&file)?), &picture, None)?;
        }
        Ok(())
    }

    /// What moves, and what stands.
    fn in_front(&self) -> Result<DynamicImage> {
        let mut either = self.blender.wait_for_picture(Layer::Standing)?.into_luma16();
        for (x, y, Luma([level])) in either.enumerate_pixels_mut() {
            let open = u32::from(u8::MAX - self.matte.alpha.at(x as usize, y as usize));
            *level = u16::MAX - (u32::from(u16::MAX - *level) * open / u32::from(u8::MAX)) as u16;
        }
        Ok(either.into())
    }
}
