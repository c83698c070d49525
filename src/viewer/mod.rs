//! The window of a live run.

mod actions;
mod cache;
mod calibrating;
mod canvas;
mod document;
mod mouse;
mod panel;
mod picture;
mod points;
mod stage;
mod tool;
mod window;

pub(crate) use document::Document;

use crate::guard;
use crate::pipeline::{Command, Remote};
use eframe::egui::{self, Color32, ViewportCommand};
use eframe::egui_wgpu::WgpuSetup;
use std::sync::Arc;
use std::time::{Duration, Instant};
use window::Viewer;

const PANEL: f32 = 264.0;
const BACKDROP: [f32; 4] = [0.1, 0.105, 0.115, 1.0];

/// Why no window can be opened, if that is plain at the start.
pub(crate) fn missing_display() -> Option<String> {
    let uses_x11 = cfg!(all(unix, not(target_os = "macos")));
    (uses_x11 && std::env::var_os("DISPLAY").is_none_or(|name| name.is_empty()))
        .then(|| "there is no display (DISPLAY is not set)".into())
}

/// Shows the window until it is closed or the run is over.
pub(crate) fn run(remote: Remote, document: Document, greeting: Option<&str>) -> Result<(), String> {
    let size = remote.size;
    let picture = egui::vec2(size.width as f32, size.height as f32);
    let zoom = (egui::vec2(1280.0, 800.0) / picture).min_elem().min((540.0 / picture.y).max(1.0));
    let viewport = egui::ViewportBuilder::default()
        .with_inner_size(picture * zoom + egui::vec2(PANEL, 0.0))
        .with_min_inner_size([480.0, 320.0]);
    let mut options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    options.wgpu_options.surface.desired_maximum_frame_latency = Some(1);
    options.wgpu_options.surface.present_mode = wgpu::PresentMode::AutoNoVsync;
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        // egui asks for textures of only 8,192 pixels a side.
        setup.device_descriptor =
            Arc::new(|adapter| wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() });
    }
    let start = |creation: &eframe::CreationContext| {
        guard::drop_guard();
        let context = creation.egui_ctx.clone();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.spacing.slider_width = 104.0;
            style.animation_time = 0.0;
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
            style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        });
        let state = creation.wgpu_render_state.clone().ok_or("it has no graphics device")?;
        let longest = state.device.limits().max_texture_dimension_2d as usize;
        if size.width.max(size.height) > longest {
            return Err(
                format!("the picture is {size}, and its driver shows {longest} pixels a side; scale it down").into()
            );
        }
        context.add_plugin(cache::Cache::new(state.clone()));
        remote.attach(move || context.request_repaint_after(Duration::from_nanos(1)));
        let mut viewer = Viewer::new(remote, document, state);
        greeting.into_iter().for_each(|greeting| viewer.say(greeting.into()));
        Ok(Box::new(viewer) as Box<dyn eframe::App>)
    };
    // winit panics where a library of the display is missing.
    let outcome = guard::guarded(|| {
        eframe::run_native("Groundglass", options, Box::new(start)).map_err(|error| error.to_string())
    });
    outcome
        .map_err(|panic| {
            format!("{panic}; check that the display's libraries, such as libxkbcommon-x11, are installed")
        })
        .flatten()
        .map_err(|why| format!("the display refused it ({why})"))
}

impl eframe::App for Viewer {
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.take_status();
        if self.looked.elapsed() > Duration::from_millis(100) {
            self.looked = Instant::now();
            if self.document.reload() {
                self.remote.send(Command::Edit(self.document.scene()));
            }
        }
        if self.remote.is_over() {
            context.send_viewport_cmd(ViewportCommand::Close);
        } else if context.input(|input| input.viewport().close_requested())
            && !self.document.is_saved()
            && !std::mem::replace(&mut self.warned, true)
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.say("There are unsaved changes. Ctrl+S saves them; close again to drop them.".into());
        }
        context.request_repaint_after(Duration::from_millis(200));
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if let Some(shown) = self.remote.picture() {
            self.picture.fill(&shown, &self.remote);
            (self.plate, self.sighting) = (Some(shown.plate), shown.sighting);
        }
        self.keys(ui.ctx());
        if self.panel {
            let fill = egui::Frame::NONE.inner_margin(8.0);
            egui::Panel::right("panel")
                .exact_size(PANEL)
                .resizable(false)
                .show_separator_line(false)
                .frame(fill)
                .show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.panel(ui)));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.stage(ui));
        let window = ui.ctx().content_rect();
        let panel = self.panel.then(|| window.with_min_x(window.right() - PANEL));
        ui.ctx().with_plugin(|cache: &mut cache::Cache| cache.panel = panel);
        self.send_showing();
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        BACKDROP
    }
}
