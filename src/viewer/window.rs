//! The job that is open: what the window knows of it, and its link to the live run.

use super::canvas::Zoom;
use super::document::{Document, Edit};
use super::handover::Making;
use super::lettering::Lettering;
use super::opening::{Opened, Running};
use super::picture::Picture;
use super::plan::Plan;
use super::recent::Recent;
use super::records::Listing;
use super::selection::Thing;
use super::timeline::{self, Timeline};
use super::tool::Tool;
use super::welcome::Choice;
use crate::camera::Camera;
use crate::engine::Sighting;
use crate::picture::{Frame, Size};
use crate::pipeline::{Command, Remote, Showing, Status};
use crate::site::Conflict;
use eframe::egui::{self, Rect, Ui};
use eframe::egui_wgpu::RenderState;
use glam::DVec2;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The side panel's width.
pub(super) const PANEL: f32 = 264.0;
/// The share of the rest that the plan starts with.
const PLAN_SHARE: f32 = 0.4;
/// The wait between two looks at the scene's files.
const LOOK: Duration = Duration::from_millis(100);

pub(super) struct Viewer {
    pub running: Running,
    pub remote: Remote,
    /// Whether the run has ended in an error. The scene can still be saved.
    pub has_failed: bool,
    pub size: Size,
    pub document: Document,
    /// What follows from the scene, as of its last change.
    pub conflicts: Vec<Conflict>,
    pub warnings: Vec<String>,
    /// Whether the last edit was made with the mouse held down, so that the next is part of the same step.
    in_gesture: bool,
    is_pressed: bool,

    /// Nothing where there is no display.
    pub picture: Option<Picture>,
    pub zoom: Zoom,
    pub lettering: Lettering,
    /// What the user wants to see, and what the run has been told of that.
    pub showing: Showing,
    sent: Showing,
    /// Of the latest frame.
    pub plate: Option<Arc<Frame>>,
    pub sighting: Sighting,
    pub is_lettered: bool,
    pub timeline: Option<Timeline>,
    pub plan: Plan,
    /// Where on the ground the pointer is, in the picture or in the plan.
    pub pointer: Option<DVec2>,

    pub is_recording: bool,
    /// Why there is no picture just now.
    pub trouble: Option<String>,
    /// The latest thing worth saying, and when.
    pub notice: Option<(String, Instant)>,
    /// How many frames were shown since the pace was last worked out, and the sum of their delays.
    pub delays: (u32, Duration),
    /// The rate and the delay in words, and since when.
    pub pace: (String, Instant),
    /// When the scene's files were last looked at.
    looked: Instant,

    pub panel: bool,
    pub grid: bool,
    pub tool: Tool,
    pub selected: Option<Thing>,
    /// The import whose layers and fields are shown.
    pub listing: Option<Listing>,
    pub making: Option<Making>,
    /// What the user has just asked to open or to make.
    pub choice: Option<Choice>,
}

impl Viewer {
    pub fn new(context: &egui::Context, opened: Opened, device: Option<&RenderState>) -> Result<Self, String> {
        let Opened { running, document, notice } = opened;
        let (remote, waker) = (running.remote.clone(), context.clone());
        let (size, scene) = (remote.size, document.scene());
        let longest = device.map_or(usize::MAX, |state| state.device.limits().max_texture_dimension_2d as usize);
        if size.width.max(size.height) > longest {
            return Err(format!("the picture is {size}, and its driver shows {longest} pixels a side; scale it down"));
        }
        remote.attach(move || waker.request_repaint_after(Duration::from_nanos(1)));
        let mut viewer = Self {
            has_failed: false,
            size,
            document,
            conflicts: Vec::new(),
            warnings: Vec::new(),
            in_gesture: false,
            is_pressed: false,
            picture: device.map(|device| Picture::new(device, size, wgpu::TextureFormat::Rgba8Unorm)),
            zoom: Zoom::WHOLE,
            lettering: Lettering::default(),
            showing: Showing::default(),
            sent: Showing::default(),
            plate: None,
            sighting: Sighting::Home,
            is_lettered: true,
            timeline: remote.length.map(|length| Timeline::new(length, running.is_elsewhere())),
            plan: Plan::new(!running.is_elsewhere() && scene.site.places().next().is_some()),
            pointer: None,
            is_recording: false,
            trouble: None,
            notice: notice.map(|notice| (notice.into(), Instant::now())),
            delays: Default::default(),
            pace: (String::new(), Instant::now()),
            looked: Instant::now(),
            panel: true,
            grid: scene.site.places().next().is_none() && scene.site.models.is_empty(),
            tool: Tool::default(),
            selected: None,
            listing: None,
            making: None,
            choice: None,
            running,
            remote,
        };
        viewer.take_stock();
        Ok(viewer)
    }

    pub fn say(&mut self, notice: String) {
        self.notice = Some((notice, Instant::now()));
    }

    /// Takes what the run, the disk and the tasks have to tell.
    pub fn tend(&mut self) {
        while let Some(status) = self.remote.status() {
            match status {
                // An empty site is not a mistake here, and the panel says how to fill it.
                Status::Notice(notice) if self.warnings.contains(&notice) && self.document.scene().site.is_empty() => {}
                Status::Notice(notice) => self.say(notice),
                Status::Trouble(trouble) => self.trouble = trouble,
                Status::Recording(is_recording) => self.is_recording = is_recording,
                Status::Presented(delay) => self.delays = (self.delays.0.saturating_add(1), self.delays.1 + delay),
            }
        }
        if let Some(error) = self.running.failure() {
            (self.trouble, self.has_failed) = (Some(error.to_string()), true);
        }
        if self.looked.elapsed() > LOOK {
            self.looked = Instant::now();
            if self.document.reload() {
                self.selected = None;
                self.scene_changed();
            }
        }
        self.finish_making();
    }

    pub fn remember(&self, recent: &mut Recent) {
        if self.document.is_on_disk() {
            recent.add(self.document.scene().path());
        }
    }

    /// The camera of the latest frame, unless the ground is lost.
    pub fn camera(&self) -> Option<Camera> {
        self.sighting.camera(self.document.scene().camera(self.size).ok()?)
    }

    /// Lays the job out. Gives the parts of the window that seldom change.
    pub fn show(&mut self, ui: &mut Ui, recent: &[PathBuf]) -> Vec<Rect> {
        if let Some(shown) = self.remote.picture() {
            self.picture.iter_mut().for_each(|picture| picture.fill(&shown, &self.remote));
            self.timeline
                .iter_mut()
                .zip(shown.playhead)
                .for_each(|(timeline, playhead)| timeline.second = playhead.second);
            (self.plate, self.sighting, self.is_lettered) = (Some(shown.plate), shown.sighting, shown.is_lettered);
        }
        self.is_pressed = ui.input(|input| input.pointer.any_down());
        let bare = |panel: egui::Panel| panel.show_separator_line(false).frame(egui::Frame::NONE);
        let mut steady = Vec::new();
        if self.panel {
            let panel = bare(egui::Panel::right("panel"))
                .exact_size(PANEL)
                .resizable(false)
                .frame(egui::Frame::NONE.inner_margin(8.0));
            steady.push(
                panel.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.panel(ui, recent))).response.rect,
            );
        }
        let pointer = self.pointer.take();
        if self.plan.is_open {
            let room = ui.available_width();
            let plan =
                bare(egui::Panel::right("plan")).default_size(PLAN_SHARE * room).size_range(0.15 * room..=0.8 * room);
            steady.push(plan.show(ui, |ui| self.plan(ui, pointer)).response.rect);
        }
        if self.timeline.is_some() {
            bare(egui::Panel::bottom("timeline"))
                .exact_size(timeline::HEIGHT)
                .resizable(false)
                .show(ui, |ui| self.timeline(ui));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.stage(ui));
        self.records_window(ui.ctx());
        if !self.is_pressed && std::mem::take(&mut self.in_gesture) {
            self.take_stock();
        }
        if std::mem::replace(&mut self.sent, self.showing) != self.showing {
            self.remote.send(Command::Show(self.showing));
        }
        steady
    }

    /// Works out what follows from the scene. Warnings wait for the end of a drag.
    fn take_stock(&mut self) {
        let scene = self.document.scene();
        self.conflicts = scene.site.conflicts();
        if !self.in_gesture {
            self.warnings = scene.warnings();
        }
        self.send_span();
    }

    fn scene_changed(&mut self) {
        self.remote.send(Command::Edit(self.document.scene()));
        self.take_stock();
    }

    /// Says whether the edits were made. If not, the user is told why.
    pub fn edit(&mut self, edits: Vec<Edit>) -> bool {
        let outcome = if self.in_gesture { self.document.amend(edits) } else { self.document.edit(edits) };
        match &outcome {
            Ok(()) => {
                self.in_gesture = self.is_pressed;
                self.scene_changed();
            }
            Err(error) => self.say(error.to_string()),
        }
        outcome.is_ok()
    }

    /// An edit that belongs to the one before, and is undone with it.
    pub fn amend(&mut self, edits: Vec<Edit>) {
        self.in_gesture = true;
        self.edit(edits);
    }

    pub fn put(&mut self, key: &str, value: impl Into<toml_edit::Value>) {
        self.edit(vec![Edit::Put(key.into(), value.into())]);
    }

    /// Undoes a step, or redoes one.
    pub fn travel(&mut self, is_back: bool) {
        match self.document.travel(is_back) {
            Ok(()) => {
                self.selected = None;
                self.scene_changed();
            }
            Err(error) => self.say(error.to_string()),
        }
    }

    /// Says whether it was saved.
    pub fn save(&mut self) -> bool {
        let saved = self.document.save();
        self.say(saved.clone().unwrap_or_else(|error| error.to_string()));
        saved.is_ok()
    }
}
