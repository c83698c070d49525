//! The side panel. It shows the scene as it is, and turns each change into an edit.

use super::actions::KEYS;
use super::document::{Edit, list, number};
use super::tool::Tool;
use super::window::Viewer;
use crate::cutaway::{Kind, Shading};
use crate::engine::Layer;
use crate::scene::Scene;
use crate::site::Utility;
use crate::style::Style;
use eframe::egui::{self, Color32, RichText, Slider, Ui};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// The new value, if it was moved.
fn slider(ui: &mut Ui, name: &str, value: impl Into<f64>, range: RangeInclusive<f64>, unit: &str) -> Option<f64> {
    let (mut value, decimals) = (value.into(), if range.end() - range.start() > 30.0 { 1 } else { 2 });
    let before = value;
    let slider = Slider::new(&mut value, range)
        .logarithmic(unit == " m")
        .clamping(egui::SliderClamping::Never)
        .suffix(unit)
        .text(name);
    ui.add(slider.custom_formatter(move |value, _| format!("{value:.decimals$}")));
    (value != before).then_some(value)
}

fn group(ui: &mut Ui, name: &str, open: bool, contents: impl FnOnce(&mut Ui)) -> bool {
    egui::CollapsingHeader::new(RichText::new(name).color(Color32::WHITE))
        .default_open(open)
        .show_unindented(ui, contents)
        .body_returned
        .is_some()
}

impl Viewer {
    pub(super) fn panel(&mut self, ui: &mut Ui) {
        let scene = self.document.scene();
        ui.spacing_mut().item_spacing = egui::vec2(5.0, 4.0);
        ui.spacing_mut().button_padding.x = 4.0;
        ui.horizontal(|ui| {
            if ui.button(if self.document.is_saved() { "Save" } else { "Save •" }).on_hover_text("Ctrl+S").clicked() {
                self.save();
            }
            ui.add(egui::Label::new(scene.path().file_name().unwrap_or_default().to_string_lossy()).truncate());
        });
        if self.pace.1.elapsed().as_secs() >= 1 {
            let delays = std::mem::take(&mut self.delays);
            let (rate, delay) = (delays.0 as f64 / self.pace.1.elapsed().as_secs_f64(), delays.1 / delays.0.max(1));
            self.pace =
                (format!("{} · {rate:.0} fps · {} ms delay", self.size, delay.as_millis()), std::time::Instant::now());
        }
        ui.label(&self.pace.0);
        ui.separator();
        if matches!(self.tool, Tool::Points(_)) {
            return self.points_panel(ui);
        }
        group(ui, "Picture", true, |ui| self.picture(ui, &scene));
        group(ui, "Blend", true, |ui| self.blend(ui, &scene));
        group(ui, "Camera", false, |ui| self.camera(ui, &scene));
        group(ui, "Draw", true, |ui| self.draw(ui));
        group(ui, "Keys", true, |ui| {
            ui.columns(2, |columns| {
                for (index, (_, key, name, action)) in KEYS.iter().enumerate() {
                    let ui = &mut columns[index % 2];
                    if ui.add(egui::Button::new(*name).shortcut_text(*key).frame_when_inactive(false).small()).clicked()
                    {
                        action(self, ui.ctx());
                    }
                }
            });
        });
    }

    fn picture(&mut self, ui: &mut Ui, scene: &Scene) {
        let (look, kind) = (&scene.settings.look, scene.settings.cutaway.kind);
        let kinds = [("Tunnel", kind == Kind::Tunnel), ("Section", kind == Kind::Section), ("Dig", kind == Kind::Dig)];
        let shadings = [("PR", look.shading == Shading::Pr), ("NPR", look.shading == Shading::Npr)];
        ui.horizontal_wrapped(|ui| {
            for (key, choices) in
                [("cutaway.kind", &kinds[..2 + usize::from(!scene.site.digs.is_empty())]), ("look.shading", &shadings)]
            {
                for (name, _) in choices
                    .iter()
                    .filter(|(name, chosen)| ui.selectable_label(*chosen, *name).clicked())
                    .collect::<Vec<_>>()
                {
                    self.put(key, name.to_lowercase());
                }
                ui.add_space(2.0);
            }
        });
        let present: BTreeSet<Utility> = scene
            .site
            .pipes
            .iter()
            .map(|pipe| pipe.utility)
            .chain(scene.site.structures.iter().map(|own| own.utility))
            .collect();
        ui.horizontal_wrapped(|ui| {
            for utility in present {
                let ([red, green, blue], mut shown) = (look.palette().color(utility).0, !look.hide.contains(&utility));
                let color = Color32::from_rgb(red, green, blue).lerp_to_gamma(Color32::WHITE, 0.25);
                if ui.checkbox(&mut shown, RichText::new(utility.title()).color(color)).changed() {
                    let hidden =
                        look.hide.iter().copied().filter(|&other| other != utility).chain((!shown).then_some(utility));
                    self.put("look.hide", hidden.map(Utility::key).collect::<toml_edit::Value>());
                }
            }
        });
        let marks = &scene.settings.annotate;
        ui.horizontal(|ui| {
            for (name, on) in
                [("Labels", marks.labels), ("Legend", marks.legend), ("Marks", marks.marks), ("Bands", marks.bands)]
            {
                if ui.selectable_label(on, name).clicked() {
                    self.put(&format!("annotate.{}", name.to_lowercase()), !on);
                }
            }
        });
        let style =
            scene.settings.context.style.iter().map(|style| style.name()).reduce(|_, _| "several").unwrap_or("none");
        egui::ComboBox::from_label("Street style").width(150.0).height(400.0).selected_text(style).show_ui(ui, |ui| {
            for name in ["none"].into_iter().chain(Style::names()) {
                if ui.selectable_label(name == style, name).clicked() {
                    self.put("context.style", name);
                }
            }
        });
        egui::ComboBox::from_label("Layer")
            .width(150.0)
            .height(400.0)
            .selected_text(Layer::ALL[self.showing.layer as usize].1)
            .show_ui(ui, |ui| {
                Layer::ALL
                    .into_iter()
                    .rev()
                    .for_each(|(layer, name)| drop(ui.selectable_value(&mut self.showing.layer, layer, name)));
            });
    }

    fn blend(&mut self, ui: &mut Ui, scene: &Scene) {
        let blend = &scene.settings.blend;
        for (key, name, value, most) in [
            ("beta", "β street", blend.beta, 120.0),
            ("gamma", "γ ghosts", blend.gamma, 1.0),
            ("feather", "Feather", blend.feather(scene.settings.cutaway.kind), 30.0),
            ("edges", "Edges", blend.edges(), 1.0),
            ("detail", "Detail", blend.detail, 1.0),
        ] {
            if let Some(value) = slider(ui, name, value, 0.0..=most, "") {
                self.put(&format!("blend.{key}"), number(value));
            }
        }
    }

    fn camera(&mut self, ui: &mut Ui, scene: &Scene) {
        let (Ok(camera), Some(settings)) = (scene.camera(self.size), &scene.settings.camera) else { return };
        let (pose, lens) = (camera.pose(), camera.lens());
        let (height, heading) =
            (-scene.site.ground.depth(pose.position), (pose.heading + 180.0).rem_euclid(360.0) - 180.0);
        let changes = [
            slider(ui, "Height", height, 0.2..=60.0, " m").map(|new| new - height),
            slider(ui, "Tilt", pose.tilt, -10.0..=90.0, "°").map(|new| new - pose.tilt),
            slider(ui, "Heading", heading, -180.0..=180.0, "°").map(|new| new - heading),
            slider(ui, "Roll", pose.roll, -30.0..=30.0, "°").map(|new| new - pose.roll),
            slider(ui, "Field", lens.fov(), 10.0..=140.0, "°"),
        ];
        ui.checkbox(&mut self.grid, "Grid on the ground");
        if let Some(uncertainty) = scene.calibration.as_ref().and_then(|camera| camera.guess) {
            ui.horizontal(|ui| {
                ui.label("This camera is a guess.").on_hover_text(uncertainty.to_string());
                if ui.button("Confirm").on_hover_text("The grid lies flat, and its scale is right").clicked() {
                    self.edit(vec![Edit::Put("camera.guess".into(), false.into())]);
                }
            });
        }
        let Some(moved) = changes.iter().position(Option::is_some) else { return };
        // A camera file may be in another frame than the site, so each change is made to its own numbers.
        let (Ok(own), change) = (settings.resolve(&scene.file), changes[moved].unwrap_or(0.0)) else { return };
        let (key, value) = match moved {
            0 => ("position", list(&(own.pose.position + glam::DVec3::Z * change).to_array())),
            1 => ("tilt", number(own.pose.tilt + change)),
            2 => ("heading", number((own.pose.heading + change) % 360.0)),
            3 => ("roll", number(own.pose.roll + change)),
            _ => match scene.file.get("camera.focal").and(own.size()) {
                None => ("fov", number(change)),
                Some(size) => (
                    "focal",
                    list(
                        &(lens.focal()
                            * (size.width as f64 / self.size.width as f64)
                            * (lens.fov().to_radians() / 2.0).tan()
                            / (change.to_radians() / 2.0).tan())
                        .to_array(),
                    ),
                ),
            },
        };
        self.grid = true;
        self.edit(vec![Edit::Put(format!("camera.{key}"), value)]);
    }

    fn draw(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            if ui.selectable_label(matches!(self.tool, Tool::Pipe { .. }), "Pipe (P)").clicked() {
                self.choose(Tool::pipe());
            }
            if ui.selectable_label(matches!(self.tool, Tool::Occluder(_)), "Occluder (O)").clicked() {
                self.choose(Tool::Occluder(Vec::new()));
            }
            if ui.selectable_label(matches!(self.tool, Tool::Standing(_)), "What stands (B)").clicked() {
                self.choose(Tool::Standing(Vec::new()));
            }
            if ui.selectable_label(false, "Calibrate (C)").clicked() {
                self.calibrate();
            }
        });
        if let Tool::Pipe { utility, diameter, cover, .. } = &mut self.tool {
            egui::ComboBox::from_label("Utility").width(150.0).selected_text(utility.title()).show_ui(ui, |ui| {
                Utility::all().for_each(|own| drop(ui.selectable_value(utility, own, own.title())));
            });
            *diameter = slider(ui, "Diameter", *diameter, 0.02..=2.0, " m").unwrap_or(*diameter);
            *cover = slider(ui, "Cover", *cover, 0.05..=5.0, " m").unwrap_or(*cover);
        }
    }
}
