//! The window with or without a job: opening files, dialogs, and asking before changes are dropped.

use super::Start;
use super::cache::{BACKDROP, Cache};
use super::dialog::{Dialog, Purpose};
use super::opening::{self, Kind, Opened, Running};
use super::recent::Recent;
use super::task::Task;
use super::welcome::{self, Choice};
use super::window::Viewer;
use crate::Result;
use eframe::egui::{self, Color32, Key, Modal, Modifiers, ViewportCommand};
use eframe::egui_wgpu::RenderState;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The longest wait between two looks at the run, the scene's files and the signal to quit.
const LOOK: Duration = Duration::from_millis(200);

/// What is about to end the job that is open.
#[derive(Clone, Copy, PartialEq)]
enum Leaving {
    Close,
    Open,
}

pub(super) struct App {
    /// Nothing where there is no display.
    device: Option<RenderState>,
    pub viewer: Option<Viewer>,
    recent: Recent,
    /// Files that are yet to be opened. Records wait here for their footage.
    waiting: Vec<(Kind, PathBuf)>,
    opening: Option<Task<Result<Opened>>>,
    dialog: Option<Dialog>,
    question: Option<Leaving>,
    /// Why the last thing that was opened could not be.
    error: Option<String>,
    quit: Arc<AtomicBool>,
}

impl App {
    pub fn new(
        context: &egui::Context,
        device: Option<RenderState>,
        recent: Recent,
        start: Start,
        quit: Arc<AtomicBool>,
    ) -> Result<Self, String> {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.spacing.slider_width = 104.0;
            style.animation_time = 0.0;
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
            style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        });
        let waiting = Vec::new();
        let mut app = Self {
            device,
            viewer: None,
            recent,
            waiting,
            opening: None,
            dialog: None,
            question: None,
            error: None,
            quit,
        };
        match start {
            Start::Files(files) => files.into_iter().for_each(|file| app.take(file)),
            Start::Run(remote, document, notice) => {
                app.adopt(context, Opened { running: Running::elsewhere(remote), document: *document, notice })?;
            }
        }
        Ok(app)
    }

    fn adopt(&mut self, context: &egui::Context, opened: Opened) -> Result<(), String> {
        self.viewer = Some(Viewer::new(context, opened, self.device.as_ref())?);
        Ok(())
    }

    /// Takes a file of any kind, as from a drop. It replaces one that waits for the same place in a job.
    pub fn take(&mut self, path: PathBuf) {
        let kind = Kind::of(&path);
        self.waiting.retain(|(other, _)| *other != kind || kind == Kind::Records);
        self.waiting.push((kind, path));
    }

    fn is_waiting(&self, kinds: &[Kind]) -> bool {
        self.waiting.iter().any(|(kind, _)| kinds.contains(kind))
    }

    fn has_changes(&self) -> bool {
        self.viewer.as_ref().is_some_and(|viewer| !viewer.document.is_saved() || viewer.making.is_some())
    }

    /// Starts on the scene or the footage that waits.
    fn start_job(&mut self, context: &egui::Context) {
        let mut pick =
            |kinds: &[Kind]| self.waiting.extract_if(.., |(kind, _)| kinds.contains(kind)).last().map(|(_, path)| path);
        let (scene, footage, quit) = (pick(&[Kind::Scene, Kind::BareScene]), pick(&[Kind::Footage]), self.quit.clone());
        self.opening = Some(Task::start(context, move || opening::open(scene, footage, quit)));
    }

    fn open_what_waits(&mut self, context: &egui::Context) {
        if let Some(outcome) = self.opening.as_ref().and_then(Task::poll) {
            self.opening = None;
            let opened = outcome.map_err(String::from).and_then(|opened| opened.map_err(|error| error.to_string()));
            self.error = opened.and_then(|opened| self.adopt(context, opened)).err();
            // Records that came with footage must not land in the job before it.
            if self.error.is_some() && self.viewer.is_some() {
                self.waiting.clear();
            }
        }
        if self.opening.is_some() || self.question.is_some() {
            return;
        }
        match (self.is_waiting(&[Kind::Scene, Kind::Footage]), self.has_changes(), &mut self.viewer) {
            (true, true, _) => self.question = Some(Leaving::Open),
            (true, false, _) => self.start_job(context),
            (false, _, Some(viewer)) => {
                // Records give the site its coordinates, so they come first.
                self.waiting.sort_by_key(|(kind, _)| *kind != Kind::Records);
                for (kind, path) in self.waiting.drain(..) {
                    match kind {
                        Kind::Records => viewer.add_records(&path),
                        Kind::Backdrop => viewer.set_backdrop(&path),
                        _ => {
                            self.error =
                                Some(format!("{} names no footage; drop it here together with a video", path.display()))
                        }
                    }
                }
            }
            (false, _, None) => {}
        }
    }

    fn close_if_due(&mut self, context: &egui::Context) {
        let is_over = |viewer: &Viewer| viewer.running.is_elsewhere() && viewer.remote.is_over() && !viewer.has_failed;
        if self.quit.load(Ordering::Relaxed) || self.viewer.as_ref().is_some_and(is_over) {
            context.send_viewport_cmd(ViewportCommand::Close);
        } else if context.input(|input| input.viewport().close_requested())
            && self.has_changes()
            // Closing again is an answer too.
            && self.question.replace(Leaving::Close) != Some(Leaving::Close)
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
        }
    }

    fn ask(&mut self, context: &egui::Context) {
        let (Some(leaving), Some(viewer)) = (self.question, &mut self.viewer) else { return };
        let modal = Modal::new("unsaved".into()).show(context, |ui| {
            ui.heading(if viewer.document.is_saved() { "A file is still being made" } else { "Save the changes?" });
            ui.label(viewer.document.scene().path().display().to_string());
            let buttons =
                ui.horizontal(|ui| ["Save and go on", "Drop them", "Cancel"].map(|name| ui.button(name).clicked()));
            buttons.inner
        });
        let [saves, drops, cancels] = modal.inner;
        if drops || saves && viewer.save() {
            viewer.remember(&mut self.recent);
            match leaving {
                Leaving::Close => self.quit.store(true, Ordering::Relaxed),
                Leaving::Open => self.start_job(context),
            }
        } else if saves || cancels || modal.should_close() {
            self.waiting.clear();
        } else {
            return;
        }
        self.question = None;
    }

    fn use_dialog(&mut self, context: &egui::Context, wish: Option<Purpose>) {
        if let Some(purpose) = wish {
            let scene = self.viewer.as_ref().map(|viewer| viewer.document.scene().path().to_owned());
            let beside = scene.or(self.waiting.last().map(|(_, path)| path.clone()));
            self.dialog = Some(Dialog::new(purpose, &beside.unwrap_or_else(|| "scene".into())));
        }
        match (Dialog::show(&mut self.dialog, context), &mut self.viewer) {
            (Some((Purpose::Make(product), path)), Some(viewer)) => viewer.make(context, product, path),
            (Some((Purpose::Records, path)), _) => self.waiting.push((Kind::Records, path)),
            (Some((Purpose::Backdrop, path)), _) => self.waiting.push((Kind::Backdrop, path)),
            (Some((_, path)), _) => self.take(path),
            (None, _) => {}
        }
    }

    /// What must go on while the window is hidden.
    pub fn tend(&mut self, context: &egui::Context) {
        self.open_what_waits(context);
        if let Some(viewer) = &mut self.viewer {
            viewer.tend();
            viewer.remember(&mut self.recent);
        }
        self.close_if_due(context);
        context.request_repaint_after(LOOK);
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        let dropped: Vec<PathBuf> =
            context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        dropped.into_iter().for_each(|path| self.take(path));
        let is_asking = self.dialog.is_some() || self.error.is_some() || self.opening.is_some();
        let mut wish = (!is_asking && context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::O)))
            .then_some(Purpose::Open);
        let (choice, kept) = match &mut self.viewer {
            Some(viewer) => {
                if !is_asking {
                    viewer.keys(&context);
                }
                let kept = viewer.show(ui, &self.recent.scenes);
                (viewer.choice.take(), kept)
            }
            None => (welcome::show(ui, &self.recent.scenes, &self.waiting), Vec::new()),
        };
        context.with_plugin(|cache: &mut Cache| cache.keep(kept));
        match choice {
            Some(Choice::Ask(purpose)) => wish = Some(purpose),
            Some(Choice::Scene(path)) => self.take(path),
            None => {}
        }
        self.use_dialog(&context, wish);
        self.ask(&context);
        if self.opening.is_some() {
            Modal::new("opening".into()).show(&context, |ui| ui.label("Reading the footage…"));
        }
        if let Some(error) = &self.error {
            let modal = Modal::new("error".into()).show(&context, |ui| (ui.label(error), ui.button("OK").clicked()).1);
            self.error.take_if(|_| modal.inner || modal.should_close());
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.tend(context);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        BACKDROP
    }
}
