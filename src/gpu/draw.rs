//! Drawing: the one binding layout, and the pipelines that are compiled for it on first use.

use super::{Gpu, Shader, Texels, Texture, locked};
use bytemuck::Pod;
use wgpu::util::DeviceExt;

/// Where the canvas's restraint is bound. A pass's own textures have the bindings below it.
pub(super) const RESTRAINT_BINDING: u32 = 7;
/// Where a pass's parameters are bound. The two samplers follow.
pub(super) const PARAMS_BINDING: u32 = 8;
/// How many bindings there are in all.
const BINDINGS: u32 = PARAMS_BINDING + 3;
/// Bytes in a `vec4f`: a vertex attribute, and the most that WGSL rounds a struct's size up to.
const VEC4_BYTES: usize = 16;

/// Triangles on the device. Each vertex is a whole number of `vec4f` attributes.
#[derive(Clone)]
pub(crate) struct Mesh {
    buffer: wgpu::Buffer,
    count: u32,
    attributes: u32,
}

/// One draw call, made by `Pass::on` or `Canvas::draw`.
pub(crate) struct Draw<'a> {
    pub(super) shader: Shader,
    /// The vertex and the fragment entry point.
    pub(super) entries: (&'static str, &'static str),
    pub(super) mesh: &'a Mesh,
    pub(super) params: &'a [u8],
    pub(super) inputs: Vec<&'a Texture>,
    pub(super) restraint: Option<&'a Texture>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    shader: &'static str,
    entries: (&'static str, &'static str),
    targets: Vec<Texels>,
}

pub(super) struct Bindings {
    layout: wgpu::BindGroupLayout,
    samplers: [wgpu::Sampler; 2],
    /// Stands in for the inputs that a pass does not have.
    blank: wgpu::TextureView,
}

impl Bindings {
    pub(super) fn new(device: &wgpu::Device) -> Self {
        let entry = |binding: u32| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: if binding == PARAMS_BINDING {
                wgpu::ShaderStages::VERTEX_FRAGMENT
            } else {
                wgpu::ShaderStages::FRAGMENT
            },
            ty: match binding {
                PARAMS_BINDING => wgpu::BindingType::Buffer {
                    ty: wgpu::BufferBindingType::Uniform,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                0..=RESTRAINT_BINDING => wgpu::BindingType::Texture {
                    sample_type: wgpu::TextureSampleType::Float { filterable: true },
                    view_dimension: wgpu::TextureViewDimension::D2,
                    multisampled: false,
                },
                _ => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            },
            count: None,
        };
        let entries: Vec<_> = (0..BINDINGS).map(entry).collect();
        let sampler = |mode: wgpu::AddressMode| {
            let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
            device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mag_filter,
                min_filter,
                ..Default::default()
            })
        };
        let blank = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d::default(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: Texels::Bytes.format(),
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        Self {
            layout: device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries }),
            samplers: [wgpu::AddressMode::ClampToEdge, wgpu::AddressMode::Repeat].map(sampler),
            blank: blank.create_view(&Default::default()),
        }
    }
}

impl Gpu {
    /// Uploads vertices of `N` attributes, three to a triangle.
    pub(crate) fn mesh<const N: usize>(&self, vertices: &[[[f32; 4]; N]]) -> Mesh
    where
        [[f32; 4]; N]: Pod,
    {
        Mesh {
            buffer: self.buffer(vertices, wgpu::BufferUsages::VERTEX),
            count: vertices.len() as u32,
            attributes: N as u32,
        }
    }

    fn buffer<T: Pod>(&self, contents: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(contents);
        self.0.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    /// Draws into `targets`, after clearing them to zero if `clear`. With a depth target, the greatest depth wins.
    pub(crate) fn draw(&self, targets: &[&Texture], clear: bool, draws: &[Draw]) {
        fn operations<V: Default>(clear: bool) -> wgpu::Operations<V> {
            let load = if clear { wgpu::LoadOp::Clear(V::default()) } else { wgpu::LoadOp::Load };
            wgpu::Operations { load, store: wgpu::StoreOp::Store }
        }
        let (depths, colors): (Vec<&Texture>, Vec<&Texture>) =
            targets.iter().partition(|target| target.texels == Texels::Depth);
        let colors: Vec<_> = colors
            .iter()
            .map(|target| {
                Some(wgpu::RenderPassColorAttachment {
                    view: &target.view,
                    depth_slice: None,
                    resolve_target: None,
                    ops: operations(clear),
                })
            })
            .collect();
        let mut encoder = self.0.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &colors,
            depth_stencil_attachment: depths.first().map(|target| wgpu::RenderPassDepthStencilAttachment {
                view: &target.view,
                depth_ops: Some(operations(clear)),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        for draw in draws.iter().filter(|draw| draw.mesh.count > 0) {
            pass.set_pipeline(&self.pipeline(draw, targets));
            pass.set_bind_group(0, &self.bind(draw), &[]);
            pass.set_vertex_buffer(0, draw.mesh.buffer.slice(..));
            pass.draw(0..draw.mesh.count, 0..1);
        }
        drop(pass);
        self.0.queue.submit([encoder.finish()]);
    }

    fn bind(&self, draw: &Draw) -> wgpu::BindGroup {
        let bindings = &self.0.bindings;
        let mut params = draw.params.to_vec();
        params.resize(params.len().max(1).next_multiple_of(VEC4_BYTES), 0);
        let params = self.buffer(&params, wgpu::BufferUsages::UNIFORM);
        let inputs = (0..RESTRAINT_BINDING as usize).map(|index| draw.inputs.get(index).copied());
        let views = inputs.chain([draw.restraint]).map(|input| input.map_or(&bindings.blank, |input| &input.view));
        let resources = views
            .map(wgpu::BindingResource::TextureView)
            .chain([params.as_entire_binding()])
            .chain(bindings.samplers.iter().map(wgpu::BindingResource::Sampler));
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.0.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &bindings.layout,
            entries: &entries,
        })
    }

    fn pipeline(&self, draw: &Draw, targets: &[&Texture]) -> wgpu::RenderPipeline {
        let key = Key {
            shader: draw.shader.name,
            entries: draw.entries,
            targets: targets.iter().map(|target| target.texels).collect(),
        };
        locked(&self.0.pipelines).entry(key).or_insert_with_key(|key| self.compile(draw, &key.targets)).clone()
    }

    fn compile(&self, draw: &Draw, targets: &[Texels]) -> wgpu::RenderPipeline {
        let device = &self.0.device;
        let source = wgpu::ShaderModuleDescriptor {
            label: Some(draw.shader.name),
            source: wgpu::ShaderSource::Wgsl(draw.shader.source.into()),
        };
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
        // SAFETY: every loop in the built-in shaders has a finite count. The added guard stops drivers unrolling them.
        let module = unsafe { device.create_shader_module_trusted(source, checks) };
        let attribute = |index: u32| wgpu::VertexAttribute {
            format: wgpu::VertexFormat::Float32x4,
            offset: VEC4_BYTES as u64 * u64::from(index),
            shader_location: index,
        };
        let attributes: Vec<_> = (0..draw.mesh.attributes).map(attribute).collect();
        let colors: Vec<_> = targets
            .iter()
            .filter(|&&texels| texels != Texels::Depth)
            .map(|texels| Some(texels.format().into()))
            .collect();
        let layout = wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&self.0.bindings.layout)],
            immediate_size: 0,
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(draw.entries.1),
            layout: Some(&device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some(draw.entries.0),
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: (VEC4_BYTES * attributes.len()) as u64,
                    step_mode: wgpu::VertexStepMode::Vertex,
                    attributes: &attributes,
                })],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some(draw.entries.1),
                compilation_options: Default::default(),
                targets: &colors,
            }),
            primitive: Default::default(),
            depth_stencil: targets.contains(&Texels::Depth).then(|| wgpu::DepthStencilState {
                format: Texels::Depth.format(),
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }
}
