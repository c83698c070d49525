//! The card that says what is selected, and sets what can be set of it.

use super::canvas::{RED, YELLOW};
use super::document::number;
use super::selection::Thing;
use super::tuning::slider;
use super::window::Viewer;
use crate::scene::Scene;
use crate::site::{Dig, Pipe, Utility};
use eframe::egui::{self, Color32, Pos2, RichText, Ui};
use glam::DVec3;

const WIDTH: f32 = 250.0;
/// The most conflicts that the card lists.
const MOST_LISTED: usize = 8;

fn title(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).color(Color32::WHITE).size(15.0));
}

fn rows<const N: usize>(ui: &mut Ui, rows: [(&str, Option<String>); N]) {
    egui::Grid::new("details").num_columns(2).min_row_height(14.0).show(ui, |ui| {
        for (name, value) in rows {
            ui.weak(name);
            ui.add(egui::Label::new(value.unwrap_or_else(|| "not stated".into())).wrap());
            ui.end_row();
        }
    });
}

fn assumed(text: String, is_assumed: bool) -> Option<String> {
    Some(if is_assumed { format!("{text} (assumed)") } else { text })
}

/// The utility that was chosen, if another was.
pub(super) fn utility_box(ui: &mut Ui, own: Utility) -> Option<Utility> {
    let mut chosen = own;
    egui::ComboBox::from_label("Service").width(150.0).selected_text(own.title()).show_ui(ui, |ui| {
        Utility::all().for_each(|other| drop(ui.selectable_value(&mut chosen, other, other.title())));
    });
    (chosen != own).then_some(chosen)
}

impl Viewer {
    /// A field for text that is set when it is left.
    fn text_field(&mut self, ui: &mut Ui, key: String, own: &str) {
        let id = ui.id().with(&key);
        let mut text = ui.data(|data| data.get_temp::<String>(id)).unwrap_or_else(|| own.into());
        let response = ui.add(egui::TextEdit::singleline(&mut text).text_color(Color32::WHITE));
        match response.has_focus() {
            true => ui.data_mut(|data| *data.get_temp_mut_or_default(id) = text.clone()),
            false => ui.data_mut(|data| data.remove::<String>(id)),
        }
        if response.lost_focus() && text != own {
            self.put(&key, text);
        }
    }

    fn name(&mut self, ui: &mut Ui, name: &str, entry: Option<&String>) {
        match entry {
            Some(entry) => self.text_field(ui, format!("{entry}.name"), name),
            None => title(ui, name),
        }
    }

    fn pipe_card(&mut self, ui: &mut Ui, scene: &Scene, pipe: &Pipe, picked: DVec3, entry: Option<&String>) {
        let units = scene.settings.annotate.units;
        // The pipe may have been moved since it was picked.
        let point = pipe.nearest_in_plan(picked.truncate());
        let cover = pipe.cover_at(point, &scene.site.ground);
        self.name(ui, &pipe.name, entry);
        rows(
            ui,
            [
                ("Service", Some(pipe.utility.title())),
                ("Size", assumed(pipe.size(units), pipe.assumed_size)),
                ("Material", pipe.material.clone()),
                ("Owner", pipe.owner.clone()),
                ("Cover here", assumed(units.length(cover), pipe.assumed_depth)),
                ("Quality", pipe.quality(units)),
                ("Source", Some(pipe.source.to_string())),
            ],
        );
        for assumption in &pipe.source.assumptions {
            ui.colored_label(YELLOW, format!("Assumed: {assumption}"));
        }
        // A pipe with levels or with two sizes is the scene file's to change.
        let is_plain = |entry: &&String| {
            scene.file.numbers(&format!("{entry}.path.0")).is_some_and(|first| first.len() == 2)
                && ["width", "height"].iter().all(|key| scene.file.get(&format!("{entry}.{key}")).is_none())
        };
        let Some(entry) = entry.filter(is_plain) else { return };
        if let Some(utility) = utility_box(ui, pipe.utility) {
            self.put(&format!("{entry}.utility"), utility.key());
        }
        for (key, name, value, most) in [("diameter", "Diameter", pipe.diameter(), 2.0), ("cover", "Cover", cover, 5.0)]
        {
            if let Some(value) = slider(ui, name, value, 0.02..=most, " m") {
                self.put(&format!("{entry}.{key}"), number(value));
            }
        }
    }

    fn dig_card(&mut self, ui: &mut Ui, scene: &Scene, dig: &Dig, entry: Option<&String>) {
        let units = scene.settings.annotate.units;
        self.name(ui, &dig.name, entry);
        for (key, name, value) in [("depth", "Depth", dig.depth), ("clearance", "Clearance", dig.clearance)] {
            let set = ui.add_enabled_ui(entry.is_some(), |ui| slider(ui, name, value, 0.1..=6.0, " m")).inner;
            if let Some((entry, value)) = entry.zip(set) {
                self.put(&format!("{entry}.{key}"), number(value));
            }
        }
        let own: Vec<_> = self.conflicts.iter().filter(|conflict| conflict.dig == dig.name).collect();
        for conflict in own.iter().take(MOST_LISTED) {
            ui.colored_label(RED, format!("{}: {}", conflict.pipe, conflict.verdict(units)));
        }
        match own.len() {
            0 => drop(ui.label(format!("No recorded pipe is within {}.", units.length(dig.clearance)))),
            count if count > MOST_LISTED => drop(ui.colored_label(RED, format!("and {} more", count - MOST_LISTED))),
            _ => {}
        }
    }

    /// Shows the card with its top-left corner at a place.
    pub(super) fn details(&mut self, context: &egui::Context, corner: Pos2) {
        let (Some(thing), scene) = (self.selected, self.document.scene()) else { return };
        let (site, entry, units) = (&scene.site, thing.entry(&scene), scene.settings.annotate.units);
        let contents = |ui: &mut Ui| {
            ui.set_max_width(WIDTH);
            match thing {
                Thing::Pipe(index, point) => self.pipe_card(ui, &scene, &site.pipes[index], point, entry.as_ref()),
                Thing::Dig(index) => self.dig_card(ui, &scene, &site.digs[index], entry.as_ref()),
                Thing::Structure(index) => {
                    let own = &site.structures[index];
                    self.name(ui, &own.name, entry.as_ref());
                    let depth = assumed(units.length(own.lid.z - own.floor), own.assumed);
                    rows(ui, [("Service", Some(own.utility.title())), ("Depth", depth)]);
                }
                Thing::Section(_) => title(ui, "Section"),
                Thing::Occluder(_) => title(ui, "Occluder"),
            }
            if entry.is_some()
                && ui.horizontal(|ui| (ui.button("Delete").clicked(), ui.weak("Drag it, or a corner.")).0).inner
            {
                self.delete_selected();
            }
        };
        egui::Area::new("card".into())
            .default_pos(corner)
            .show(context, |ui| egui::Frame::popup(ui.style()).shadow(egui::Shadow::NONE).show(ui, contents));
    }
}
