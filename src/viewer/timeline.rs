//! A file's timeline: playing, seeking, stepping, and the start and end of what is exported.

use super::document::{Edit, number};
use super::window::Viewer;
use crate::video::Cue;
use eframe::egui::{self, Align, Color32, Layout, Slider, Stroke, Ui};

pub(super) const HEIGHT: f32 = 30.0;

pub(super) struct Timeline {
    /// Seconds in all, and that of the frame on screen.
    length: f64,
    pub second: f64,
    pub is_playing: bool,
    /// Where the handle is held, since the frame follows a moment later.
    held: Option<f64>,
}

impl Timeline {
    pub fn new(length: f64, is_playing: bool) -> Self {
        Self { length, second: 0.0, is_playing, held: None }
    }
}

fn clock(second: f64) -> String {
    format!("{:.0}:{:05.2}", (second / 60.0).floor(), second % 60.0)
}

impl Viewer {
    pub(super) fn play(&mut self, is_playing: bool) {
        if let Some(timeline) = &mut self.timeline {
            timeline.is_playing = is_playing;
            self.remote.cue(Cue::Play(is_playing));
        }
    }

    /// A camera cannot wait, so its picture is held.
    pub(super) fn pause_or_play(&mut self) {
        match &self.timeline {
            Some(timeline) => self.play(!timeline.is_playing),
            None => self.showing.paused ^= true,
        }
    }

    pub(super) fn step(&mut self, cue: Cue) {
        self.play(false);
        self.remote.cue(cue);
    }

    /// The seconds that are exported. They belong to the scene's own footage.
    pub(super) fn span(&self) -> (Option<f64>, Option<f64>) {
        let scene = self.document.scene();
        if self.plays_own_footage() { (scene.settings.video.start, scene.settings.video.end) } else { (None, None) }
    }

    fn plays_own_footage(&self) -> bool {
        self.document.scene().input().is_some_and(|own| self.remote.file().is_some_and(|file| own == file))
    }

    pub(super) fn send_span(&self) {
        let (start, end) = self.span();
        if self.timeline.is_some() {
            self.remote.cue(Cue::Span(start.unwrap_or(0.0)..end.unwrap_or(f64::MAX)));
        }
    }

    /// Sets `video.start` or `video.end` to the frame on screen, and drops the other if it is in the way.
    fn trim(&mut self, key: &str, second: f64) {
        let (start, end) = self.span();
        let mut edits = vec![Edit::Put(format!("video.{key}"), number((second * 1e3).floor() / 1e3))];
        match key {
            "start" if end.is_some_and(|end| end <= second) => edits.push(Edit::Remove("video.end".into())),
            "end" if start.is_some_and(|start| start >= second) => edits.push(Edit::Remove("video.start".into())),
            _ => {}
        }
        if let Some(file) = self.remote.file().filter(|_| !self.plays_own_footage()) {
            let name = crate::output::name_from(self.document.scene().path(), file);
            edits.extend(name.map(|name| Edit::Put("video.input".into(), name.into())));
        }
        self.edit(edits);
    }

    pub(super) fn timeline(&mut self, ui: &mut Ui) {
        let Some(&Timeline { length, second, is_playing, .. }) = self.timeline.as_ref() else { return };
        ui.horizontal_centered(|ui| {
            ui.add_space(6.0);
            let mut button = |sign: &str, hint: &str| ui.button(sign).on_hover_text(hint).clicked();
            if button("⏮", "A frame back (←)") {
                self.step(Cue::Back);
            }
            if button(if is_playing { "⏸" } else { "▶" }, "Play or pause (Space)") {
                self.pause_or_play();
            }
            if button("⏭", "A frame on (→)") {
                self.step(Cue::Forward);
            }
            ui.monospace(clock(second));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_space(6.0);
                if self.span() != (None, None) && ui.button("Whole").on_hover_text("Export all of it").clicked() {
                    self.edit(["start", "end"].map(|key| Edit::Remove(format!("video.{key}"))).into());
                }
                for (key, name) in [("end", "End here"), ("start", "Start here")] {
                    if ui.button(name).clicked() {
                        self.trim(key, second);
                    }
                }
                self.track(ui, length);
            });
        });
    }

    fn track(&mut self, ui: &mut Ui, length: f64) {
        let (start, end) = self.span();
        let Some(timeline) = &mut self.timeline else { return };
        let mut second = timeline.held.unwrap_or(timeline.second);
        ui.spacing_mut().slider_width = ui.available_width().max(1.0);
        let slider = Slider::new(&mut second, 0.0..=length)
            .show_value(false)
            .smart_aim(false)
            .clamping(egui::SliderClamping::Edits);
        let response = ui.add(slider);
        timeline.held = response.is_pointer_button_down_on().then_some(second);
        if response.changed() {
            self.remote.cue(Cue::Seek(second));
        }
        let rail = response.rect.shrink2([response.rect.height() / 2.5, 0.0].into());
        let place = |second: f64| egui::lerp(rail.x_range(), (second / length).min(1.0) as f32);
        let span = place(start.unwrap_or(0.0))..=place(end.unwrap_or(length));
        ui.painter().hline(span, rail.bottom() + 1.0, Stroke::new(3.0, Color32::from_rgb(80, 170, 235)));
    }
}
