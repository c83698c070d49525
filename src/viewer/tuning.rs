//! The panel's sliders: the camera by eye, and what is under "Advanced".

use super::document::{Edit, list, number};
use super::tool::Tool;
use super::window::Viewer;
use crate::cutaway::Shading;
use crate::engine::Layer;
use crate::scene::Scene;
use crate::style::Style;
use eframe::egui::{self, Slider, Ui};
use std::ops::RangeInclusive;

/// The new value, if it was moved.
pub(super) fn slider(
    ui: &mut Ui,
    name: &str,
    value: impl Into<f64>,
    range: RangeInclusive<f64>,
    unit: &str,
) -> Option<f64> {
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

impl Viewer {
    pub(super) fn advanced(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            self.tool_button(ui, "What stands (B)", Tool::Standing(Vec::new()));
            self.tool_button(ui, "Occluder (O)", Tool::Occluder(Vec::new()));
        });
        ui.horizontal(|ui| {
            for (name, word, shading) in [("Realistic", "pr", Shading::Pr), ("Illustration", "npr", Shading::Npr)] {
                if ui.selectable_label(scene.settings.look.shading == shading, name).clicked() {
                    self.put("look.shading", word);
                }
            }
        });
        self.layers(ui, scene);
        self.blend(ui, scene);
        if self.pace.1.elapsed().as_secs() >= 1 {
            let delays = std::mem::take(&mut self.delays);
            let (rate, delay) = (delays.0 as f64 / self.pace.1.elapsed().as_secs_f64(), delays.1 / delays.0.max(1));
            self.pace =
                (format!("{} · {rate:.0} fps · {} ms delay", self.size, delay.as_millis()), std::time::Instant::now());
        }
        ui.label(&self.pace.0);
    }

    fn layers(&mut self, ui: &mut Ui, scene: &Scene) {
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

    pub(super) fn adjust_camera(&mut self, ui: &mut Ui, scene: &Scene) {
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
                Some(_) => (
                    "focal",
                    list(
                        &(lens.focal() * self.framing().inverse().scale * (lens.fov().to_radians() / 2.0).tan()
                            / (change.to_radians() / 2.0).tan())
                        .to_array(),
                    ),
                ),
            },
        };
        self.grid = true;
        self.edit(vec![Edit::Put(format!("camera.{key}"), value)]);
    }
}
