//! The window, in which a job is done from footage and records to a video and a brief.
//!
//! `app` is the window with or without a job, and `window` the job that is open. Each other file adds one part to them.

mod actions;
mod app;
mod cache;
mod calibrating;
mod canvas;
mod details;
mod dialog;
mod document;
mod drawing;
mod handover;
mod kerbs;
mod lettering;
mod map;
mod mouse;
mod opening;
mod panel;
mod picture;
mod plan;
mod points;
mod recent;
mod records;
mod selection;
mod stage;
mod task;
#[cfg(test)]
mod tests;
mod timeline;
mod tool;
mod tuning;
mod welcome;
mod window;

pub(crate) use document::Document;

use crate::guard;
use crate::pipeline::Remote;
use app::App;
use eframe::egui::{self, Vec2, vec2};
use eframe::egui_wgpu::WgpuSetup;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// The size of a window that has no picture yet, and the most that a picture starts at.
const USUAL_SIZE: Vec2 = vec2(1360.0, 760.0);
const LARGEST_PICTURE: Vec2 = vec2(1280.0, 800.0);
/// A smaller picture is enlarged to this many rows.
const LEAST_ROWS: f32 = 540.0;

/// What the window starts on.
pub(crate) enum Start {
    Files(Vec<PathBuf>),
    /// A run that is under way, which the window closes with, and a first notice.
    Run(Remote, Box<Document>, Option<&'static str>),
}

/// Why no window can be opened, if that is plain at the start.
pub(crate) fn missing_display() -> Option<String> {
    let is_unset = |name: &str| std::env::var_os(name).is_none_or(|value| value.is_empty());
    (cfg!(all(unix, not(target_os = "macos")))
        && ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].map(is_unset) == [true; 3])
        .then(|| "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)".into())
}

fn first_size(start: &Start) -> Vec2 {
    let Start::Run(remote, ..) = start else { return USUAL_SIZE };
    let picture = vec2(remote.size.width as f32, remote.size.height as f32);
    let zoom = (LARGEST_PICTURE / picture).min_elem().min((LEAST_ROWS / picture.y).max(1.0));
    picture * zoom + vec2(window::PANEL, remote.length.map_or(0.0, |_| timeline::HEIGHT))
}

/// Shows the window until it is closed, `quit` is set, or the run that it started on is over.
pub(crate) fn run(start: Start, quit: Arc<AtomicBool>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("groundglass")
        .with_inner_size(first_size(&start))
        .with_min_inner_size([480.0, 320.0]);
    let mut options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    options.wgpu_options.surface.desired_maximum_frame_latency = Some(1);
    options.wgpu_options.surface.present_mode = wgpu::PresentMode::AutoNoVsync;
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        // egui asks for textures of only 8,192 pixels a side.
        setup.device_descriptor =
            Arc::new(|adapter| wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() });
    }
    let create = |creation: &eframe::CreationContext| {
        guard::drop_guard();
        let device = creation.wgpu_render_state.clone().ok_or("it has no graphics device")?;
        creation.egui_ctx.add_plugin(cache::Cache::new(device.clone()));
        let app = App::new(&creation.egui_ctx, Some(device), recent::Recent::of_user(), start, quit)?;
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    // winit panics where a library of the display is missing.
    let outcome = guard::guarded(|| {
        eframe::run_native("Groundglass", options, Box::new(create)).map_err(|error| error.to_string())
    });
    outcome
        .map_err(|panic| {
            format!("{panic}; check that the display's libraries, such as libxkbcommon-x11, are installed")
        })
        .flatten()
        .map_err(|why| format!("the display refused it ({why})"))
}
