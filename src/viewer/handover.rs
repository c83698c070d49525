//! Making a video, a picture, a brief or an export, while the window stays alive.

use super::dialog::Product;
use super::task::Task;
use super::welcome::file_name;
use super::window::Viewer;
use crate::picture::{Frame, photo};
use crate::scene::Scene;
use crate::{Error, Event, Job, Result};
use crossbeam_channel::Receiver;
use eframe::egui::{self, ProgressBar, Ui};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) struct Making {
    output: PathBuf,
    stop: Arc<AtomicBool>,
    events: Receiver<Event>,
    /// The share that is done, and what was warned of that the panel does not list.
    share: f32,
    warnings: Vec<String>,
    task: Task<Result<String>>,
}

impl Drop for Making {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

/// Says what came of it. `plate` stands in for the footage of a camera.
fn make(
    product: Product,
    scene: &Scene,
    mut job: Job,
    plate: Option<Arc<Frame>>,
    listener: &(dyn Fn(Event) + Sync),
) -> Result<String> {
    let folder = tempfile::tempdir().map_err(|error| Error::unwritable(&std::env::temp_dir(), &error))?;
    if let Some(plate) = plate {
        job.input = folder.path().join("camera.png");
        photo::save(&job.input, plate.to_rgb())?;
    }
    let report = match product {
        Product::Video | Product::Picture => crate::render(scene, &job, listener)?,
        Product::Brief => crate::brief(scene, &job, listener)?,
        Product::Records => {
            return crate::export(scene, &job.output).map(|()| format!("Saved {}", job.output.display()));
        }
    };
    let why = report.incomplete.map(|why| format!(", which is not whole: {why}")).unwrap_or_default();
    Ok(format!("Saved {}{why}", report.output.display()))
}

impl Viewer {
    pub(super) fn make(&mut self, context: &egui::Context, product: Product, output: PathBuf) {
        if self.making.is_some() {
            return self.say("Wait for the file that is being made, or cancel it".into());
        }
        self.play(false);
        let (scene, file) = (self.document.scene(), self.remote.file());
        let mut job = Job::new(file.unwrap_or("".as_ref()), &output);
        match product {
            Product::Video => (job.start, job.end) = self.span(),
            _ => job.at = self.timeline.as_ref().map(|timeline| timeline.second),
        }
        let (stop, plate, (told, events)) =
            (job.stop.clone(), self.plate.clone().filter(|_| file.is_none()), crossbeam_channel::unbounded());
        let task =
            Task::start(context, move || make(product, &scene, job, plate, &|event| told.send(event).unwrap_or(())));
        self.making = Some(Making { output, stop, events, share: 0.0, warnings: Vec::new(), task });
    }

    /// Follows the work, and tells its end.
    pub(super) fn finish_making(&mut self) {
        let Some(making) = &mut self.making else { return };
        let outcome = making.task.poll();
        for event in making.events.try_iter() {
            match event {
                Event::Progress { done, total } => making.share = done as f32 / total.unwrap_or(u64::MAX).max(1) as f32,
                Event::Warning(warning) => {
                    making.warnings.extend(Some(warning).filter(|own| !self.warnings.contains(own)))
                }
            }
        }
        if let Some(outcome) = outcome {
            let said = outcome.map_or_else(String::from, |made| made.unwrap_or_else(|error| error.to_string()));
            let lines = [&[said], &making.warnings[..]].concat();
            self.making = None;
            self.say(lines.join("\n"));
        }
    }

    /// Says whether anything is being made.
    pub(super) fn progress(&mut self, ui: &mut Ui) -> bool {
        let Some(making) = &self.making else { return false };
        ui.add(ProgressBar::new(making.share.min(1.0)).text(file_name(&making.output)));
        if ui.button("Cancel").clicked() {
            making.stop.store(true, Ordering::Relaxed);
        }
        true
    }
}
