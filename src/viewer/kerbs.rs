//! The kerbs and markings in the plan, which are traced beside the window when the camera has come to rest.

use super::task::Task;
use crate::Result;
use crate::camera::Camera;
use crate::picture::Frame;
use crate::scene::Scene;
use crate::street::Kerb;
use eframe::egui;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a camera must stay as it is. Tracing takes a second or so of one core, which a drag needs for itself.
const REST: Duration = Duration::from_millis(1500);

#[derive(Default)]
pub(super) struct Kerbs {
    pub lines: Vec<Kerb>,
    /// The scene's camera, and since when it has waited to be traced.
    camera: Option<Camera>,
    waiting: Option<Instant>,
    tracing: Option<Task<(Camera, Result<Vec<Kerb>>)>>,
}

impl Kerbs {
    /// `seen` is a whole plate, and the camera that it was seen with.
    pub fn follow(&mut self, context: &egui::Context, scene: &Arc<Scene>, seen: Option<(Arc<Frame>, Camera)>) {
        let Some((plate, now)) = seen else { return };
        let Ok(calibrated) = scene.camera(plate.format().size) else { return };
        if self.camera.as_ref() != Some(&calibrated) {
            (self.camera, self.waiting, self.lines) = (Some(calibrated.clone()), Some(Instant::now()), Vec::new());
        }
        if let Some(outcome) = self.tracing.as_ref().and_then(Task::poll) {
            self.tracing = None;
            // The plan is whole without them, and a device that fails is reported by the picture.
            if let Some((_, Ok(lines))) = outcome.ok().filter(|(camera, _)| *camera == calibrated) {
                self.lines = lines;
            }
        }
        if self.waiting.take_if(|since| self.tracing.is_none() && since.elapsed() > REST).is_some() {
            let scene = scene.clone();
            self.tracing = Some(Task::start(context, move || (calibrated, scene.kerbs(&plate, &now))));
        } else if self.waiting.is_some() {
            context.request_repaint_after(REST);
        }
    }
}
