//! Adding records and an aerial photo, and correcting what the layers and fields of records were taken for.

use super::canvas::YELLOW;
use super::document::{Edit, table};
use super::welcome::file_name;
use super::window::Viewer;
use crate::output::name_from;
use crate::scene::Scene;
use crate::site::import::Contents;
use crate::site::{Backdrop, Utility};
use eframe::egui::{self, ComboBox, Grid, Ui};
use std::path::Path;
use std::sync::Arc;

/// Metres by which the ground may be off z = 0 at the origin before the origin is given a level.
const OFF_ZERO: f64 = 0.05;
const LEFT_OUT: &str = "left out";
const NO_FIELD: &str = "none";
/// The keys that take one of a few words, with what each is for. Without the key, the file says or it is guessed.
const CHOICES: [(&str, &str, &[&str]); 4] = [
    ("diameter_unit", "Sizes are in", &["mm", "cm", "m", "in", "ft"]),
    ("height_unit", "Levels and depths are in", &["m", "cm", "mm", "ft", "us-ft"]),
    ("level", "A line's heights are of its", &["invert", "centreline", "crown", "cover", "ground"]),
    ("quality", "Quality, where not stated", &["QL-A", "QL-B1", "QL-B2", "QL-B3", "QL-B4", "QL-C", "QL-D"]),
];

/// An import as it was last understood.
pub(super) struct Listing {
    number: usize,
    scene: Arc<Scene>,
    contents: Contents,
    /// What is being typed as its coordinate system.
    system: String,
}

/// The option that was chosen, if any.
fn choice<'a>(ui: &mut Ui, name: &str, own: &str, options: impl Iterator<Item = (&'a str, String)>) -> Option<&'a str> {
    let (label, mut chosen) = (ui.label(name), None);
    let shown = ComboBox::from_id_salt(name).width(190.0).truncate().selected_text(own).show_ui(ui, |ui| {
        chosen = options
            .filter(|(word, text)| ui.selectable_label(*word == own, text).clicked())
            .last()
            .map(|option| option.0);
    });
    shown.response.labelled_by(label.id);
    ui.end_row();
    chosen
}

fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> impl Iterator<Item = (&'a str, String)> {
    words.into_iter().map(|word| (word, word.into()))
}

impl Listing {
    fn key(&self, key: &str) -> String {
        format!("import.{}.{key}", self.number)
    }

    fn layers(&self, ui: &mut Ui) -> Option<Edit> {
        let (layers, mut change) = (&self.contents.layers, None);
        let has_field = self.contents.meanings.iter().any(|own| own.key == "utility_field" && !own.taken.is_empty());
        for (name, layer) in layers {
            let roles =
                ["auto"].into_iter().chain(Utility::all().map(Utility::key)).chain(["manhole", "ground", LEFT_OUT]);
            let title =
                if layer.features > 0 { format!("{name:.32} ({})", layer.features) } else { format!("{name:.32}") };
            let own = match layer.by_name {
                Some(_) if has_field => "auto: by its field".into(),
                Some(word) => format!("auto: {word}"),
                None => layer.role.unwrap_or(LEFT_OUT).to_owned(),
            };
            change = choice(ui, &title, &own, words(roles)).map(|role| (name, role)).or(change);
        }
        let (changed, role) = change?;
        let roles = layers
            .iter()
            .map(|(name, layer)| (name, if name == changed { role } else { layer.role.unwrap_or(LEFT_OUT) }));
        let mut codes: toml_edit::InlineTable = roles.filter(|(_, role)| *role != LEFT_OUT).collect();
        // An empty table would take every layer.
        if codes.is_empty() {
            codes.insert(LEFT_OUT, "auto".into());
        }
        let key = Some(self.key("layers")).filter(|key| self.scene.file.get(key).is_some());
        Some(Edit::Put(key.unwrap_or_else(|| self.key("codes")), codes.into()))
    }

    fn fields(&self, ui: &mut Ui, is_taken: bool) -> Option<Edit> {
        let mut edit = None;
        for meaning in self.contents.meanings.iter().filter(|meaning| meaning.taken.is_empty() != is_taken) {
            let own = meaning.taken.iter().map(|name| &**name).collect::<Vec<_>>().join(", ");
            let fields = self.contents.fields.iter().map(|(name, value)| (&**name, format!("{name}   {value:.20}")));
            if let Some(field) = choice(
                ui,
                meaning.title,
                if is_taken { &own } else { NO_FIELD },
                [("", NO_FIELD.into())].into_iter().chain(fields),
            ) {
                edit = Some(Edit::Put(self.key(meaning.key), field.into()));
            }
        }
        edit
    }

    fn units(&mut self, ui: &mut Ui) -> Option<Edit> {
        let mut edit = None;
        for (key, title, options) in CHOICES {
            let own = self.scene.file.get(&self.key(key)).unwrap_or_else(|| "auto".into());
            match choice(ui, title, own.trim_matches(['"', '\'']), words(["auto"].iter().chain(options).copied())) {
                Some("auto") => edit = Some(Edit::Remove(self.key(key))),
                Some(word) => edit = Some(Edit::Put(self.key(key), word.into())),
                None => {}
            }
        }
        ui.label("Coordinate system");
        let own = self.contents.systems.iter().cloned().reduce(|all, next| format!("{all}, {next}"));
        let field =
            egui::TextEdit::singleline(&mut self.system).hint_text(own.unwrap_or_else(|| "such as EPSG:27700".into()));
        if ui.add(field.desired_width(190.0)).lost_focus() && !self.system.trim().is_empty() {
            edit = Some(Edit::Put(self.key("crs"), std::mem::take(&mut self.system).into()));
        }
        edit
    }

    fn show(&mut self, ui: &mut Ui, warnings: &[String]) -> Option<Edit> {
        let file = format!("{}: ", self.scene.settings.import[self.number].file.display());
        for warning in warnings.iter().filter_map(|warning| warning.strip_prefix(&file)) {
            ui.colored_label(YELLOW, warning);
        }
        let part = |ui: &mut Ui, title: &str, is_open: bool, rows: &mut dyn FnMut(&mut Ui) -> Option<Edit>| {
            let header = egui::CollapsingHeader::new(title).default_open(is_open);
            header.show(ui, |ui| Grid::new(title).min_col_width(170.0).show(ui, rows).inner).body_returned.flatten()
        };
        let edits = [
            (!self.contents.layers.is_empty()).then(|| part(ui, "Layers", true, &mut |ui| self.layers(ui))).flatten(),
            part(ui, "Fields that were found", true, &mut |ui| self.fields(ui, true)),
            part(ui, "Fields that were not", false, &mut |ui| self.fields(ui, false)),
            part(ui, "Units", true, &mut |ui| self.units(ui)),
        ];
        edits.into_iter().flatten().next()
    }
}

impl Viewer {
    pub(super) fn list_records(&mut self, number: usize) {
        let scene = self.document.scene();
        let contents = scene.records.get(number).map(|import| import.contents(&scene.settings.import[number]));
        self.listing = contents.map(|contents| Listing { number, scene, contents, system: String::new() });
    }

    fn name_of(&mut self, path: &Path) -> Option<String> {
        name_from(self.document.scene().path(), path).map_err(|error| self.say(error.to_string())).ok()
    }

    pub(super) fn add_records(&mut self, path: &Path) {
        let (Some(name), before) = (self.name_of(path), self.document.scene()) else { return };
        let mut edits = vec![Edit::Append("import", table([("file", name.into())]))];
        // Records in another system would else become the site's, and move it from under the camera.
        if !before.frame.crs.is_local() && before.settings.site.crs.is_none() && !before.has_camera_frame() {
            edits.push(Edit::Put("site.crs".into(), (**before.frame.crs.definition()).into()));
        }
        if !self.edit(edits) {
            return;
        }
        let scene = self.document.scene();
        let level = scene.frame.datum + scene.site.ground.height(glam::DVec2::ZERO);
        let is_unlevelled = before.settings.site.origin.as_ref().is_some_and(|origin| origin.len() == 2);
        if is_unlevelled && before.settings.import.is_empty() && !scene.is_ground_guessed && level.abs() > OFF_ZERO {
            let origin = scene.frame.origin.extend(level / scene.frame.crs.height_unit().0);
            self.amend(vec![Edit::Put("site.origin".into(), origin.to_array().into_iter().collect())]);
        }
        (self.plan.is_open, self.plan.chart, self.grid) = (true, None, false);
        self.list_records(before.settings.import.len());
    }

    /// A site that has no place yet takes the photo's.
    pub(super) fn set_backdrop(&mut self, path: &Path) {
        let (Some(name), scene) = (self.name_of(path), self.document.scene()) else { return };
        let mut edits = vec![Edit::Put("site.backdrop".into(), name.into())];
        match Backdrop::frame(path) {
            Err(error) => return self.say(error.to_string()),
            Ok(frame)
                if scene.frame == Default::default() && scene.settings.import.is_empty() && !frame.crs.is_local() =>
            {
                edits.push(Edit::Put("site.crs".into(), (**frame.crs.definition()).into()));
                edits.push(Edit::Put("site.origin".into(), frame.origin.to_array().into_iter().collect()));
            }
            Ok(_) => {}
        }
        self.plan.is_open |= self.edit(edits);
    }

    pub(super) fn records_window(&mut self, context: &egui::Context) {
        let scene = self.document.scene();
        if let Some(stale) = self.listing.take_if(|listing| !Arc::ptr_eq(&listing.scene, &scene)) {
            self.list_records(stale.number);
        }
        let Some(listing) = &mut self.listing else { return };
        let (number, mut edit, mut buttons) = (listing.number, None, [false; 2]);
        let window = egui::Window::new(file_name(&scene.settings.import[number].file)).id("records".into());
        window.collapsible(false).default_pos([24.0, 24.0]).default_width(430.0).show(context, |ui| {
            let room = context.content_rect().height() - 150.0;
            edit = egui::ScrollArea::vertical()
                .min_scrolled_height(room)
                .max_height(room)
                .show(ui, |ui| listing.show(ui, &self.warnings))
                .inner;
            ui.separator();
            buttons = ui.horizontal(|ui| ["Done", "Remove these records"].map(|name| ui.button(name).clicked())).inner;
        });
        let [is_done, removes] = buttons;
        if let Some(edit) = edit.or(removes.then(|| Edit::Remove(format!("import.{number}")))) {
            self.selected = None;
            self.edit(vec![edit]);
        }
        if is_done || removes {
            self.close_listing();
        }
    }

    /// The next step is to place the camera among the records.
    pub(super) fn close_listing(&mut self) {
        self.listing = None;
        if self.document.scene().is_camera_unplaced() {
            self.calibrate();
        }
    }
}
