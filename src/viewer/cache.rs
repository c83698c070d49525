//! Keeping the panel and the plan as pictures while they do not change. On a software driver, drawing their text for
//! every frame would cost as much as the video.

use super::picture::{Picture, WHOLE};
use crate::picture::Size;
use eframe::egui::epaint::ClippedShape;
use eframe::egui::{self, Rect, emath::TSTransform};
use eframe::egui_wgpu::{RenderState, ScreenDescriptor};

/// The colour of the bare window.
pub(super) const BACKDROP: [f32; 4] = [0.1, 0.105, 0.115, 1.0];

pub(super) struct Cache {
    state: RenderState,
    parts: Vec<(Rect, Part)>,
}

#[derive(Default)]
struct Part {
    /// As it was last laid out, and whether the picture shows that.
    shapes: Vec<ClippedShape>,
    current: bool,
    picture: Option<(Size, Picture)>,
}

impl egui::Plugin for Cache {
    fn debug_name(&self) -> &'static str {
        "panel cache"
    }

    fn output_hook(&mut self, context: &egui::Context, output: &mut egui::FullOutput) {
        self.parts.iter_mut().for_each(|(rect, part)| part.apply(&self.state, context, output, *rect));
    }
}

impl Cache {
    pub fn new(state: RenderState) -> Self {
        Self { state, parts: Vec::new() }
    }

    /// Says which parts of the window are kept.
    pub fn keep(&mut self, rects: Vec<Rect>) {
        self.parts.resize_with(rects.len(), || (Rect::NOTHING, Part::default()));
        self.parts.iter_mut().zip(rects).for_each(|(part, rect)| part.0 = rect);
    }
}

impl Part {
    /// Puts the picture in place of the shapes that lie in `panel`, if they are those of the frame before.
    fn apply(&mut self, state: &RenderState, context: &egui::Context, output: &mut egui::FullOutput, panel: Rect) {
        let inside = |shape: &ClippedShape| panel.contains_rect(shape.clip_rect);
        let (Some(first), pixels) = (output.shapes.iter().position(inside), output.pixels_per_point) else { return };
        if !output.shapes.iter().filter(|shape| inside(shape)).eq(&self.shapes) {
            (self.shapes, self.current) =
                (output.shapes.iter().filter(|shape| inside(shape)).cloned().collect(), false);
            return;
        }
        let size = Size::new(
            (panel.width() * pixels).round().max(1.0) as usize,
            (panel.height() * pixels).round().max(1.0) as usize,
        );
        if self.picture.take_if(|(own, _)| *own != size).is_some() {
            self.current = false;
        }
        let (_, picture) = self.picture.get_or_insert_with(|| (size, Picture::new(state, size, state.target_format)));
        if !std::mem::replace(&mut self.current, true) {
            let mut shapes = self.shapes.clone();
            shapes.iter_mut().for_each(|shape| shape.transform(TSTransform::from_translation(-panel.min.to_vec2())));
            let screen =
                ScreenDescriptor { size_in_pixels: [size.width as u32, size.height as u32], pixels_per_point: pixels };
            render(state, &context.tessellate(shapes, pixels), &screen, &picture.view);
        }
        output.shapes.retain(|shape| !inside(shape));
        output.shapes.insert(first, ClippedShape { clip_rect: panel, shape: picture.shape(panel, WHOLE, pixels) });
    }
}

fn render(state: &RenderState, jobs: &[egui::ClippedPrimitive], screen: &ScreenDescriptor, view: &wgpu::TextureView) {
    let (mut renderer, mut encoder) =
        (state.renderer.write(), state.device.create_command_encoder(&Default::default()));
    renderer.update_buffers(&state.device, &state.queue, &mut encoder, jobs, screen);
    let [r, g, b, a] = BACKDROP.map(f64::from);
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), store: wgpu::StoreOp::Store };
    let target = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    let pass = encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() });
    renderer.render(&mut pass.forget_lifetime(), jobs, screen);
    state.queue.submit([encoder.finish()]);
}
