//! The window of a live run.

mod actions;
mod cache;
mod document;
mod panel;
mod picture;
mod points;
mod stage;
mod tools;

pub(crate) use document::Document;

use crate::picture::Size;
use crate::pipeline::Live;
use document::Edit;
use eframe::egui::{self, Color32, ViewportCommand};
use picture::Picture;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tools::Tool;

const PANEL: f32 = 264.0;
const BACKDROP: [f32; 4] = [0.1, 0.105, 0.115, 1.0];

struct Viewer {
    live: Arc<Live>,
    size: Size,
    document: Document,
    picture: Picture,
    cache: cache::Cache,
    /// The rate and the delay in words, and since when.
    pace: (String, Instant),
    looked: Instant,
    panel: bool,
    grid: bool,
    tool: Tool,
    /// Whether closing has been refused once, for unsaved edits.
    warned: bool,
}

/// Why no window can be opened, if that is plain at the start.
pub(crate) fn missing_display() -> Option<String> {
    let uses_x11 = cfg!(all(unix, not(target_os = "macos")));
    (uses_x11 && std::env::var_os("DISPLAY").is_none_or(|name| name.is_empty()))
        .then(|| "there is no display (DISPLAY is not set)".into())
}

/// Shows the window until it is closed or the run is over.
pub(crate) fn run(live: &Arc<Live>, document: Document) -> Result<(), String> {
    let size = live.state().size.unwrap_or(Size::new(960, 720));
    let picture = egui::vec2(size.width as f32, size.height as f32);
    let zoom = (egui::vec2(1280.0, 800.0) / picture).min_elem().min((540.0 / picture.y).max(1.0));
    let viewport = egui::ViewportBuilder::default()
        .with_inner_size(picture * zoom + egui::vec2(PANEL, 0.0))
        .with_min_inner_size([480.0, 320.0]);
    let mut options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    options.wgpu_options.surface.desired_maximum_frame_latency = Some(1);
    options.wgpu_options.surface.present_mode = wgpu::PresentMode::AutoNoVsync;
    let start = |creation: &eframe::CreationContext| {
        let context = creation.egui_ctx.clone();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.spacing.slider_width = 104.0;
            style.animation_time = 0.0;
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
            style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        });
        live.wake.get_or_init(|| Box::new(move || context.request_repaint_after(Duration::from_nanos(1))));
        let state = creation.wgpu_render_state.clone().ok_or("it has no graphics device")?;
        let (picture, cache) = (Picture::new(&state, size, wgpu::TextureFormat::Rgba8Unorm), cache::Cache::new(state));
        let (live, looked, tool) = (live.clone(), Instant::now(), Tool::default());
        let viewer = Viewer {
            live,
            size,
            document,
            picture,
            cache,
            pace: (String::new(), looked),
            looked,
            panel: true,
            grid: false,
            tool,
            warned: false,
        };
        Ok(Box::new(viewer) as Box<dyn eframe::App>)
    };
    // winit panics where a library of the display is missing.
    let outcome = crate::guard::guarded(|| {
        eframe::run_native("Groundglass", options, Box::new(start)).map_err(|error| error.to_string())
    });
    outcome
        .unwrap_or_else(|| Err("the display failed; check that libxkbcommon-x11 is installed".into()))
        .map_err(|why| format!("the display refused it ({why})"))
}

impl Viewer {
    fn edit(&mut self, edits: Vec<Edit>) {
        match self.document.edit(edits) {
            Ok(()) => drop(self.live.edits.put(self.document.scene())),
            Err(error) => self.live.say(error.to_string()),
        }
    }

    fn put(&mut self, key: &str, value: impl Into<toml_edit::Value>) {
        self.edit(vec![Edit::Put(key.into(), value.into())]);
    }
}

impl eframe::App for Viewer {
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        if self.looked.elapsed() > Duration::from_millis(100) {
            self.looked = Instant::now();
            if self.document.reload() {
                self.live.edits.put(self.document.scene());
            }
        }
        if self.live.is_over() {
            context.send_viewport_cmd(ViewportCommand::Close);
        } else if context.input(|input| input.viewport().close_requested())
            && !self.document.is_saved()
            && !std::mem::replace(&mut self.warned, true)
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.live.say("There are unsaved changes. Ctrl+S saves them; close again to drop them.".into());
        }
        context.request_repaint_after(Duration::from_millis(200));
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if let Ok(shown) = self.live.shown.1.try_recv() {
            self.picture.fill(&shown);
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
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        BACKDROP
    }

    fn output_hook(&mut self, context: &egui::Context, output: &mut egui::FullOutput) {
        let window = context.content_rect();
        if self.panel {
            self.cache.apply(context, output, window.with_min_x(window.right() - PANEL), &self.live);
        }
    }
}
