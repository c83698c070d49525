//! The window of a live run.

mod actions;
mod document;
mod panel;
mod points;
mod stage;
mod tools;

pub(crate) use document::Document;

use crate::picture::Size;
use crate::pipeline::Live;
use crossbeam_channel::{Receiver, Sender};
use document::Edit;
use eframe::egui::{self, Color32, ColorImage, TextureHandle, TextureOptions, ViewportCommand};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tools::Tool;

const PANEL: f32 = 256.0;

/// Counts a frame as shown when it is dropped, which eframe does once it has presented what it drew.
struct Presented {
    live: Arc<Live>,
    taken: Instant,
    recent: Sender<(Instant, Duration)>,
}

impl eframe::egui_wgpu::CallbackTrait for Presented {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        _: &mut wgpu::RenderPass<'static>,
        _: &eframe::egui_wgpu::CallbackResources,
    ) {
    }
}

impl Drop for Presented {
    fn drop(&mut self) {
        self.live.meter.finished(self.taken);
        self.recent.send((Instant::now(), self.taken.elapsed())).ok();
    }
}

struct Viewer {
    live: Arc<Live>,
    size: Size,
    document: Document,
    texture: Option<TextureHandle>,
    /// The last second's frames: when each was shown, and how late.
    delays: Vec<(Instant, Duration)>,
    recent: (Sender<(Instant, Duration)>, Receiver<(Instant, Duration)>),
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
    let viewer = Viewer {
        live: live.clone(),
        size,
        document,
        texture: None,
        delays: Vec::new(),
        recent: crossbeam_channel::unbounded(),
        looked: Instant::now(),
        panel: true,
        grid: false,
        tool: Tool::default(),
        warned: false,
    };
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
        Ok(Box::new(viewer) as Box<dyn eframe::App>)
    };
    // winit panics where a library of the display is missing.
    let outcome = crate::text::guarded(|| {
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

    /// Takes the newest picture, if there is one, and says when it was captured.
    fn take_picture(&mut self, context: &egui::Context) -> Option<Instant> {
        let shown = self.live.shown.1.try_recv().ok()?;
        let pixels = shown.rgba.into_iter().map(|[red, green, blue, _]| Color32::from_rgb(red, green, blue)).collect();
        let image = ColorImage::new([shown.size.width, shown.size.height], pixels);
        match &mut self.texture {
            Some(texture) => texture.set_partial([0, 0], image, TextureOptions::LINEAR),
            None => self.texture = Some(context.load_texture("picture", image, TextureOptions::LINEAR)),
        }
        Some(shown.taken)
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
        let taken = self.take_picture(ui.ctx());
        self.delays.extend(self.recent.1.try_iter());
        self.delays.retain(|shown| shown.0.elapsed().as_secs() < 1);
        self.keys(ui.ctx());
        if self.panel {
            let fill = egui::Frame::NONE.inner_margin(8.0);
            egui::Panel::right("panel")
                .exact_size(PANEL)
                .resizable(false)
                .frame(fill)
                .show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.panel(ui)));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.stage(ui));
        if let Some(taken) = taken {
            let shown = Presented { live: self.live.clone(), taken, recent: self.recent.0.clone() };
            ui.painter().add(eframe::egui_wgpu::Callback::new_paint_callback(ui.max_rect(), shown));
        }
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        [0.1, 0.105, 0.115, 1.0]
    }
}
