//! The window before a job is open.

use super::dialog::Purpose;
use super::opening::Kind;
use eframe::egui::{self, Button, Color32, RichText, Ui};
use std::path::{Path, PathBuf};

/// What the user has asked to open.
pub(super) enum Choice {
    Ask(Purpose),
    Scene(PathBuf),
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A button for each recent scene.
pub(super) fn recent_list(ui: &mut Ui, recent: &[PathBuf]) -> Option<Choice> {
    let clicked =
        recent.iter().filter(|path| ui.button(file_name(path)).on_hover_text(path.display().to_string()).clicked());
    clicked.last().cloned().map(Choice::Scene)
}

pub(super) fn show(ui: &mut Ui, recent: &[PathBuf], waiting: &[(Kind, PathBuf)]) -> Option<Choice> {
    let contents = |ui: &mut Ui| {
        ui.add_space(0.25 * ui.available_height());
        ui.label(RichText::new("Groundglass").size(34.0).color(Color32::WHITE));
        ui.label(
            RichText::new(
                "Start with a video or a photo of the street. Drop it here, with your records if you have some.",
            )
            .size(16.0),
        );
        ui.add_space(14.0);
        let opens = ui
            .add(Button::new(RichText::new("Open…").size(18.0)).min_size([180.0, 40.0].into()))
            .on_hover_text("Ctrl+O");
        ui.add_space(14.0);
        for (_, path) in waiting {
            ui.label(format!("{} is waiting for the footage.", file_name(path)));
        }
        if !recent.is_empty() {
            ui.label("Recent scenes");
        }
        recent_list(ui, recent).or(opens.clicked().then_some(Choice::Ask(Purpose::Open)))
    };
    egui::CentralPanel::no_frame().show(ui, |ui| ui.vertical_centered(contents).inner).inner
}
