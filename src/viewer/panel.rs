//! The side panel: the steps of a job, in their order. It shows the scene as it is, and turns each change into an edit.

use super::actions::KEYS;
use super::canvas::{YELLOW, color_of};
use super::details::utility_box;
use super::dialog::{Product, Purpose};
use super::drawing::measured;
use super::tool::{Drawn, Tool};
use super::tuning::slider;
use super::welcome::{Choice, file_name, recent_list};
use super::window::Viewer;
use crate::cutaway::Kind;
use crate::scene::Scene;
use crate::site::Utility;
use eframe::egui::{self, Button, Color32, RichText, Ui};
use std::collections::BTreeSet;
use std::path::PathBuf;

fn group(ui: &mut Ui, name: &str, is_open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(3.0);
    egui::CollapsingHeader::new(RichText::new(name).color(Color32::WHITE))
        .default_open(is_open)
        .show_unindented(ui, contents);
}

impl Viewer {
    pub(super) fn panel(&mut self, ui: &mut Ui, recent: &[PathBuf]) {
        let scene = self.document.scene();
        ui.spacing_mut().item_spacing = egui::vec2(5.0, 4.0);
        ui.spacing_mut().button_padding.x = 4.0;
        ui.horizontal(|ui| self.files(ui, recent));
        ui.add(egui::Label::new(file_name(scene.path())).truncate());
        ui.separator();
        if matches!(self.tool, Tool::Points(_)) {
            return self.points_panel(ui);
        }
        group(ui, "1  Records", true, |ui| self.records(ui, &scene));
        group(ui, "2  Camera", true, |ui| self.placing(ui, &scene));
        group(ui, "3  Look, measure and draw", true, |ui| {
            self.tools(ui, &scene);
            self.looks(ui, &scene);
        });
        group(ui, "4  Hand over", true, |ui| self.products(ui));
        group(ui, "Advanced", false, |ui| self.advanced(ui, &scene));
        group(ui, "Keys", false, |ui| {
            ui.columns(2, |columns| {
                for (index, (_, key, name, action)) in KEYS.iter().enumerate() {
                    let ui = &mut columns[index % 2];
                    if ui.add(Button::new(*name).shortcut_text(*key).frame_when_inactive(false).small()).clicked() {
                        action(self, ui.ctx());
                    }
                }
            });
        });
    }

    fn ask_button(&mut self, ui: &mut Ui, name: &str, hint: &str, purpose: Purpose) {
        if ui.button(name).on_hover_text(hint).clicked() {
            self.choice = Some(Choice::Ask(purpose));
        }
    }

    fn files(&mut self, ui: &mut Ui, recent: &[PathBuf]) {
        self.ask_button(ui, "Open…", "Footage, records or a scene (Ctrl+O)", Purpose::Open);
        if !recent.is_empty() {
            self.choice = ui.menu_button("Recent", |ui| recent_list(ui, recent)).inner.flatten().or(self.choice.take());
        }
        if ui.button(if self.document.is_saved() { "Save" } else { "Save •" }).on_hover_text("Ctrl+S").clicked() {
            self.save();
        }
        for (name, hint, is_back) in [("Undo", "Ctrl+Z", true), ("Redo", "Ctrl+Y", false)] {
            if ui.add_enabled(self.document.can_travel(is_back), Button::new(name)).on_hover_text(hint).clicked() {
                self.travel(is_back);
            }
        }
    }

    fn records(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            self.ask_button(ui, "Add records…", "From a GIS, a CAD drawing, a survey or a model", Purpose::Records);
            self.ask_button(
                ui,
                "Aerial photo…",
                "A photo or a drawing that has its place on the map",
                Purpose::Backdrop,
            );
        });
        for (number, import) in scene.settings.import.iter().enumerate() {
            if ui.link(file_name(&import.file)).on_hover_text("Its layers, fields and units").clicked() {
                self.list_records(number);
            }
        }
        if scene.site.is_empty() {
            ui.label("Add the records of this street, or draw a pipe.");
        } else if !self.warnings.is_empty() {
            let title = RichText::new(format!("Warnings ({})", self.warnings.len())).color(YELLOW);
            egui::CollapsingHeader::new(title).id_salt("warnings").show_unindented(ui, |ui| {
                self.warnings.iter().for_each(|warning| drop(ui.label(warning)));
            });
        }
    }

    fn placing(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(camera) = &scene.calibration else { return };
        let (state, color) = match camera.guess {
            Some(_) if scene.is_camera_unplaced() => {
                ("It has no place among the records yet, so the pipes are not where they belong.".into(), YELLOW)
            }
            Some(_) => ("It is a guess. Check that the grid lies flat and to scale.".into(), YELLOW),
            None => (camera.account(), ui.visuals().text_color()),
        };
        ui.colored_label(color, state).on_hover_text(camera.account());
        ui.horizontal(|ui| {
            if ui.button("Place by points (C)").clicked() {
                self.calibrate();
            }
            ui.toggle_value(&mut self.grid, "Grid");
            let may_confirm = camera.guess.is_some() && !scene.is_camera_unplaced();
            if may_confirm && ui.button("Confirm").on_hover_text("The grid lies flat, and its scale is right").clicked()
            {
                self.put("camera.guess", false);
            }
        });
        egui::CollapsingHeader::new("Adjust by eye").show_unindented(ui, |ui| self.adjust_camera(ui, scene));
    }

    fn tools(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal_wrapped(|ui| {
            let tools = [
                ("Select", Tool::default()),
                ("Measure (M)", Tool::measure()),
                ("Dig (D)", Tool::dig()),
                ("Pipe (P)", Tool::pipe()),
            ];
            tools.into_iter().for_each(|(name, tool)| self.tool_button(ui, name, tool));
        });
        match &mut self.tool {
            Tool::Draw(Drawn::Pipe { utility, diameter, cover }, _) => {
                *utility = utility_box(ui, *utility).unwrap_or(*utility);
                *diameter = slider(ui, "Diameter", *diameter, 0.02..=2.0, " m").unwrap_or(*diameter);
                *cover = slider(ui, "Cover", *cover, 0.05..=5.0, " m").unwrap_or(*cover);
            }
            Tool::Draw(Drawn::Measure, places) => {
                measured(scene, places).into_iter().for_each(|line| drop(ui.label(line)))
            }
            _ => {}
        }
    }

    pub(super) fn tool_button(&mut self, ui: &mut Ui, name: &str, tool: Tool) {
        if ui.add(Button::new(name).selected(self.tool.is_like(&tool))).clicked() {
            self.choose(tool);
        }
    }

    fn looks(&mut self, ui: &mut Ui, scene: &Scene) {
        let (look, cutaway, marks) = (&scene.settings.look, &scene.settings.cutaway, &scene.settings.annotate);
        let kinds =
            [("Trenches", "tunnel", Kind::Tunnel), ("Section", "section", Kind::Section), ("Digs", "dig", Kind::Dig)];
        ui.horizontal(|ui| {
            for (name, word, kind) in kinds.into_iter().filter(|own| own.2 != Kind::Dig || !cutaway.dig.is_empty()) {
                if ui.selectable_label(cutaway.kind == kind, name).clicked() {
                    self.put("cutaway.kind", word);
                }
            }
            ui.separator();
            ui.toggle_value(&mut self.plan.is_open, "Plan (A)");
        });
        ui.horizontal(|ui| {
            for (name, on) in
                [("Labels", marks.labels), ("Legend", marks.legend), ("Marks", marks.marks), ("Bands", marks.bands)]
            {
                if ui.selectable_label(on, name).clicked() {
                    self.put(&format!("annotate.{}", name.to_lowercase()), !on);
                }
            }
            let is_imperial = marks.units == crate::geo::Units::Imperial;
            if ui.selectable_label(is_imperial, "Feet").clicked() {
                self.put("annotate.units", if is_imperial { "metric" } else { "imperial" });
            }
        });
        let pipes = scene.site.pipes.iter().map(|pipe| pipe.utility);
        let present: BTreeSet<Utility> = pipes.chain(scene.site.structures.iter().map(|own| own.utility)).collect();
        ui.horizontal_wrapped(|ui| {
            for utility in present {
                let (color, mut shown) = (color_of(look.palette().color(utility)), !look.hide.contains(&utility));
                if ui
                    .checkbox(
                        &mut shown,
                        RichText::new(utility.title()).color(color.lerp_to_gamma(Color32::WHITE, 0.25)),
                    )
                    .changed()
                {
                    let hidden =
                        look.hide.iter().copied().filter(|&other| other != utility).chain((!shown).then_some(utility));
                    self.put("look.hide", hidden.map(Utility::key).collect::<toml_edit::Value>());
                }
            }
        });
    }

    fn products(&mut self, ui: &mut Ui) {
        if self.progress(ui) {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            if self.timeline.is_some() {
                self.ask_button(ui, "Video…", "From its start to its end (Ctrl+E)", Purpose::Make(Product::Video));
            }
            self.ask_button(ui, "Picture…", "This frame", Purpose::Make(Product::Picture));
            self.ask_button(
                ui,
                "Brief…",
                "One page for the crew, to send or to print (Ctrl+B)",
                Purpose::Make(Product::Brief),
            );
            self.ask_button(ui, "Records…", "The pipes and digs, for a GIS or CAD", Purpose::Make(Product::Records));
        });
    }
}
