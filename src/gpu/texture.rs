//! Textures: made, filled, read back and reused.

use super::{Gpu, failed, locked};
use crate::Result;
use crate::picture::grid::Grid;
use crate::picture::{Plane, Rect, Size};
use bytemuck::Pod;
use glam::Vec4;
use half::f16;
use half::slice::HalfFloatSliceExt;

/// The most pixels kept for reuse. Each edit of a scene brings textures of new sizes, so the oldest must go.
const SPARE_PIXELS: usize = 24_000_000;

/// What a texture holds per pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Texels {
    /// One byte, seen as 0..1.
    Byte,
    /// Four bytes, seen as 0..1.
    Bytes,
    /// One half float.
    Half,
    /// Four half floats.
    Halves,
    /// Four signed 16-bit integers; only as a target.
    Integers,
    Depth,
}

impl Texels {
    pub(super) fn format(self) -> wgpu::TextureFormat {
        match self {
            Self::Byte => wgpu::TextureFormat::R8Unorm,
            Self::Bytes => wgpu::TextureFormat::Rgba8Unorm,
            Self::Half => wgpu::TextureFormat::R16Float,
            Self::Halves => wgpu::TextureFormat::Rgba16Float,
            Self::Integers => wgpu::TextureFormat::Rgba16Sint,
            Self::Depth => wgpu::TextureFormat::Depth32Float,
        }
    }
}

/// Goes back to the device's spares when dropped.
pub(crate) struct Texture {
    gpu: Gpu,
    raw: wgpu::Texture,
    pub(super) view: wgpu::TextureView,
    pub texels: Texels,
}

fn extent(size: Size) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.width as u32, height: size.height as u32, depth_or_array_layers: 1 }
}

impl Gpu {
    /// A texture with stale content.
    pub(crate) fn texture(&self, size: Size, texels: Texels) -> Texture {
        let mut spare = locked(&self.0.spare);
        let found = spare.iter().rposition(|(raw, _)| raw.size() == extent(size) && raw.format() == texels.format());
        let (raw, view) = found.map(|index| spare.remove(index)).unwrap_or_else(|| {
            use wgpu::TextureUsages as Usage;
            let copies = if texels == Texels::Depth { Usage::empty() } else { Usage::COPY_SRC | Usage::COPY_DST };
            let raw = self.0.device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: extent(size),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: texels.format(),
                usage: Usage::TEXTURE_BINDING | Usage::RENDER_ATTACHMENT | copies,
                view_formats: &[],
            });
            let view = raw.create_view(&Default::default());
            (raw, view)
        });
        Texture { gpu: self.clone(), raw, view, texels }
    }

    /// A texture of tightly packed rows.
    pub(crate) fn upload<T: Pod>(&self, size: Size, texels: Texels, pixels: &[T]) -> Texture {
        let bytes: &[u8] = bytemuck::cast_slice(pixels);
        self.upload_rows(size, texels, bytes, bytes.len() / size.height)
    }

    pub(crate) fn upload_plane(&self, plane: &Plane<u8>) -> Texture {
        self.upload_rows(plane.size(), Texels::Byte, plane.all(), plane.stride())
    }

    fn upload_rows(&self, size: Size, texels: Texels, bytes: &[u8], stride: usize) -> Texture {
        let texture = self.texture(size, texels);
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride as u32), rows_per_image: None };
        self.0.queue.write_texture(texture.raw.as_image_copy(), bytes, layout, extent(size));
        texture
    }
}

impl Texture {
    pub(crate) fn size(&self) -> Size {
        Size::new(self.raw.width() as usize, self.raw.height() as usize)
    }

    /// Waits for the device and hands the tightly packed pixels of each part to `take`. `T` is one whole pixel.
    pub(crate) fn read_parts<T: Pod>(&self, parts: &[Rect], mut take: impl FnMut(Rect, &[T])) -> Result<()> {
        let Some(bounds) = parts.iter().copied().reduce(Rect::union) else { return Ok(()) };
        let shared = &self.gpu.0;
        let stride =
            (bounds.size().width * size_of::<T>()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let buffer = shared.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (stride * bounds.size().height) as u64,
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let origin = wgpu::Origin3d { x: bounds.left as u32, y: bounds.top as u32, z: 0 };
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride as u32), rows_per_image: None };
        let mut encoder = shared.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { origin, ..self.raw.as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            extent(bounds.size()),
        );
        shared.queue.submit([encoder.finish()]);
        let (done, mapped) = crossbeam_channel::bounded(1);
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| done.send(outcome).unwrap_or(()));
        self.gpu.finish()?;
        mapped.recv().map_err(failed)?.map_err(failed)?;
        let bytes = buffer.get_mapped_range(..).map_err(failed)?;
        let mut pixels = Vec::new();
        for &part in parts {
            pixels.clear();
            for y in part.rows() {
                let row: &[T] = bytemuck::cast_slice(&bytes[(y - bounds.top) * stride..][..stride]);
                pixels.extend_from_slice(&row[part.left - bounds.left..part.right - bounds.left]);
            }
            take(part, &pixels);
        }
        Ok(())
    }

    /// The pixels of `rect`, tightly packed.
    pub(crate) fn read<T: Pod>(&self, rect: Rect) -> Result<Vec<T>> {
        let mut all = Vec::new();
        self.read_parts(&[rect], |_, pixels| all.extend_from_slice(pixels))?;
        Ok(all)
    }

    /// All pixels of a texture of bytes or half floats.
    pub(crate) fn read_floats(&self) -> Result<Vec<[f32; 4]>> {
        let whole = Rect::whole(self.size());
        Ok(match self.texels {
            Texels::Halves => {
                let mut floats = vec![[0.0; 4]; self.size().area()];
                self.read_parts(&[whole], |_, pixels: &[[f16; 4]]| {
                    pixels.as_flattened().convert_to_f32_slice(floats.as_flattened_mut());
                })?;
                floats
            }
            _ => self
                .read::<[u8; 4]>(whole)?
                .into_iter()
                .map(|pixel| pixel.map(|byte| f32::from(byte) / 255.0))
                .collect(),
        })
    }

    pub(crate) fn read_grid(&self) -> Result<Grid<Vec4>> {
        Ok(Grid { size: self.size(), values: self.read_floats()?.into_iter().map(Vec4::from).collect() })
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        let mut spare = locked(&self.gpu.0.spare);
        spare.push((self.raw.clone(), self.view.clone()));
        while spare.iter().map(|(raw, _)| raw.width() as usize * raw.height() as usize).sum::<usize>() > SPARE_PIXELS {
            spare.remove(0);
        }
    }
}
