//! A picture on the window's own device, drawn by a plain copy.

use crate::picture::Size;
use crate::pipeline::{Remote, Shown};
use eframe::egui::{self, PaintCallbackInfo, Rect, TextureId};
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, RenderState};
use std::time::Instant;

/// All of a texture.
pub(super) const WHOLE: Rect = Rect { min: egui::pos2(0.0, 0.0), max: egui::pos2(1.0, 1.0) };

pub(super) struct Picture {
    state: RenderState,
    /// The corner and the sides of the part that is drawn, in shares of the texture.
    part: wgpu::Buffer,
    texture: wgpu::Texture,
    /// For drawing it scaled, and pixel for pixel.
    bindings: [wgpu::BindGroup; 2],
    pipeline: wgpu::RenderPipeline,
    pub view: wgpu::TextureView,
    /// The same texture, for egui to draw parts of.
    pub id: TextureId,
    /// When its frame was captured, until it has been drawn.
    fresh: Option<(Remote, Instant)>,
}

/// One drawing of the picture. eframe drops it once it has been presented, which is when its frame counts as shown.
struct Drawing {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    fresh: Option<(Remote, Instant)>,
}

impl CallbackTrait for Drawing {
    fn paint(&self, _: PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.draw(0..3, 0..1);
    }
}

impl Drop for Drawing {
    fn drop(&mut self) {
        if let Some((remote, taken)) = &self.fresh {
            remote.presented(*taken);
        }
    }
}

impl Drop for Picture {
    fn drop(&mut self) {
        self.state.renderer.write().free_texture(&self.id);
    }
}

impl Picture {
    pub fn new(state: &RenderState, size: Size, format: wgpu::TextureFormat) -> Self {
        let device = &state.device;
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.width as u32, height: size.height as u32, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: if state.target_format.is_srgb() { format.add_srgb_suffix() } else { format },
            usage: wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::COPY_DST
                | wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        let module = &device.create_shader_module(wgpu::include_wgsl!("../../shaders/viewer/picture.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(state.target_format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let view = texture.create_view(&Default::default());
        let part = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size_of::<[f32; 4]>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let bindings = [wgpu::FilterMode::Linear, wgpu::FilterMode::Nearest].map(|filter| {
            let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            });
            let resources = [
                wgpu::BindingResource::TextureView(&view),
                wgpu::BindingResource::Sampler(&sampler),
                part.as_entire_binding(),
            ];
            let entries: Vec<_> =
                (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &entries,
            })
        });
        let id = state.renderer.write().register_native_texture(device, &view, wgpu::FilterMode::Linear);
        Self { state: state.clone(), part, texture, bindings, pipeline, view, id, fresh: None }
    }

    pub fn fill(&mut self, shown: &Shown, remote: &Remote) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * self.texture.width()),
            rows_per_image: None,
        };
        self.state.queue.write_texture(
            self.texture.as_image_copy(),
            shown.rgba.as_flattened(),
            layout,
            self.texture.size(),
        );
        self.fresh = Some((remote.clone(), shown.taken));
    }

    /// What draws a part of it over a rectangle, at so many pixels to a point.
    pub fn shape(&mut self, rect: Rect, part: Rect, pixels: f32) -> egui::Shape {
        self.state.queue.write_buffer(
            &self.part,
            0,
            bytemuck::bytes_of(&[part.min.x, part.min.y, part.width(), part.height()]),
        );
        let exact = (rect.width() * pixels - part.width() * self.texture.width() as f32).abs() < 0.5;
        let (pipeline, bindings) = (self.pipeline.clone(), self.bindings[usize::from(exact)].clone());
        Callback::new_paint_callback(rect, Drawing { pipeline, bindings, fresh: self.fresh.take() }).into()
    }
}
