//! Getting a frame onto the device, changing the size of textures, and joining two.

use crate::gpu::{Canvas, Gpu, Shader, Texture, pass, shader};
use crate::picture::{Format, Frame};
use glam::Vec2;

const PICTURE: Shader = shader!("filter/picture");

pass! {
    const FROM_YUV = PICTURE.from_yuv;
    params FromYuvParams { to_rgb: [[f32; 4]; 3], shrink: Vec2, factor: f32 };
    inputs FromYuvInputs { y_plane, u_plane, v_plane };
}

pass! {
    const REDUCE = PICTURE.reduce;
    params ReduceParams { factor: f32 };
    inputs ReduceInputs { values };
}

pass! {
    const ENLARGE = PICTURE.enlarge;
    params ReduceParams;
    inputs ReduceInputs;
}

pass! {
    const LESSER = PICTURE.lesser;
    params ();
    inputs LesserInputs { values, others };
}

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
    pub(crate) fn shrink(&self) -> Vec2 {
        let (across, down) = self.format.chroma.shift(1);
        [across, down].map(|shift| 1.0 / (1 << shift) as f32).into()
    }

    /// The picture, smaller by `factor`.
    pub(crate) fn picture(&self, canvas: &Canvas, factor: usize) -> Texture {
        let to_rgb = self.format.encoding.yuv_to_rgb_rows();
        let params = FromYuvParams { to_rgb, shrink: self.shrink(), factor: factor as f32 };
        let [y_plane, u_plane, v_plane] = &self.textures;
        canvas.run(&FROM_YUV, &params, FromYuvInputs { y_plane, u_plane, v_plane })
    }
}

/// The means of blocks of `factor` pixels a side.
pub(crate) fn reduce(canvas: &Canvas, values: &Texture, factor: usize) -> Texture {
    canvas.run(&REDUCE, &ReduceParams { factor: factor as f32 }, ReduceInputs { values })
}

/// The reverse, by linear interpolation.
pub(super) fn enlarge(canvas: &Canvas, values: &Texture, factor: usize) -> Texture {
    canvas.run(&ENLARGE, &ReduceParams { factor: factor as f32 }, ReduceInputs { values })
}

/// The lesser of two textures, value by value.
pub(crate) fn lesser(canvas: &Canvas, values: &Texture, others: &Texture) -> Texture {
    canvas.run(&LESSER, &(), LesserInputs { values, others })
}
