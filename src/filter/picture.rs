//! Getting a frame onto the device, and making textures smaller.

use crate::gpu::{Canvas, Gpu, Shader, Texture, shader};
use crate::picture::{Format, Frame};

const PICTURE: Shader = shader!("filter/picture");

/// A frame's three planes on the device.
pub(crate) struct Planes {
    pub textures: [Texture; 3],
    format: Format,
}

impl Planes {
    pub(crate) fn upload(gpu: &Gpu, frame: &Frame) -> Self {
        Self { textures: frame.planes.each_ref().map(|plane| gpu.upload_plane(plane)), format: frame.format }
    }

    /// The colour planes' scale.
    pub(crate) fn shrink(&self) -> [f32; 2] {
        let (across, down) = self.format.chroma.shift(1);
        [across, down].map(|shift| 1.0 / (1 << shift) as f32)
    }

    /// The picture, smaller by `factor`.
    pub(crate) fn picture(&self, canvas: &Canvas, factor: usize) -> Texture {
        let params = [self.format.encoding.yuv_to_rgb_rows().as_flattened(), &self.shrink(), &[factor as f32]].concat();
        canvas.run(PICTURE, "from_yuv", &params, &self.textures.each_ref())
    }
}

/// The means of blocks of `factor` pixels a side.
pub(crate) fn reduce(canvas: &Canvas, texture: &Texture, factor: usize) -> Texture {
    canvas.run(PICTURE, "reduce", &[&[0.0; 14][..], &[factor as f32]].concat(), &[texture])
}
