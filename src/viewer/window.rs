//! What the window knows, and its link to the live run.

use super::document::{Document, Edit};
use super::picture::Picture;
use super::tool::Tool;
use crate::engine::Sighting;
use crate::picture::{Frame, Size};
use crate::pipeline::{Command, Remote, Showing, Status};
use eframe::egui_wgpu::RenderState;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) struct Viewer {
    pub remote: Remote,
    pub size: Size,
    pub document: Document,
    pub picture: Picture,
    /// What the user wants to see, and what the run has been told of that.
    pub showing: Showing,
    sent: Showing,
    pub plate: Option<Arc<Frame>>,
    pub sighting: Sighting,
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
    pub looked: Instant,
    pub panel: bool,
    pub grid: bool,
    pub tool: Tool,
    /// Whether closing has been refused once, for unsaved edits.
    pub warned: bool,
}

impl Viewer {
    pub fn new(remote: Remote, document: Document, device: RenderState) -> Self {
        Self {
            size: remote.size,
            picture: Picture::new(&device, remote.size, wgpu::TextureFormat::Rgba8Unorm),
            remote,
            document,
            showing: Showing::default(),
            sent: Showing::default(),
            plate: None,
            sighting: Sighting::Home,
            is_recording: false,
            trouble: None,
            notice: None,
            delays: Default::default(),
            pace: (String::new(), Instant::now()),
            looked: Instant::now(),
            panel: true,
            grid: false,
            tool: Tool::default(),
            warned: false,
        }
    }

    pub fn say(&mut self, notice: String) {
        self.notice = Some((notice, Instant::now()));
    }

    pub fn take_status(&mut self) {
        while let Some(status) = self.remote.status() {
            match status {
                Status::Notice(notice) => self.say(notice),
                Status::Trouble(trouble) => self.trouble = trouble,
                Status::Recording(is_recording) => self.is_recording = is_recording,
                Status::Presented(delay) => self.delays = (self.delays.0.saturating_add(1), self.delays.1 + delay),
            }
        }
    }

    pub fn send_showing(&mut self) {
        if std::mem::replace(&mut self.sent, self.showing) != self.showing {
            self.remote.send(Command::Show(self.showing));
        }
    }

    pub fn edit(&mut self, edits: Vec<Edit>) {
        match self.document.edit(edits) {
            Ok(()) => self.remote.send(Command::Edit(self.document.scene())),
            Err(error) => self.say(error.to_string()),
        }
    }

    pub fn put(&mut self, key: &str, value: impl Into<toml_edit::Value>) {
        self.edit(vec![Edit::Put(key.into(), value.into())]);
    }
}
