//! Frames from and to another program's YUV planes.

use super::{Format, Frame, Plane};
use crate::{Error, Result};

impl Frame {
    /// Copies the Y, U and V planes of a picture. Each comes with the bytes from one row's start to the next.
    pub fn from_yuv(format: Format, planes: [(&[u8], usize); 3]) -> Result<Self> {
        format.size.check().map_err(|why| Error::input("a frame", why))?;
        let mut frame = Self::new(format);
        for ((plane, (bytes, stride)), name) in frame.planes.iter_mut().zip(planes).zip(["Y", "U", "V"]) {
            let size = plane.size();
            if stride < size.width || bytes.len() < stride.saturating_mul(size.height - 1).saturating_add(size.width) {
                let message =
                    format!("its {name} plane has too few bytes for {size} samples; check the format and the strides");
                return Err(Error::input("a frame", message));
            }
            (0..size.height).for_each(|y| plane.row_mut(y).copy_from_slice(&bytes[y * stride..][..size.width]));
        }
        Ok(frame)
    }

    /// Its Y, U and V planes.
    pub fn planes(&self) -> &[Plane<u8>; 3] {
        &self.planes
    }
}
