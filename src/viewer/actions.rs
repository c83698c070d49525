//! What the keys do. The panel lists them, and each is a button there too.

use super::tool::Tool;
use super::window::Viewer;
use crate::cutaway::{Kind, Shading};
use crate::engine::Layer;
use crate::output::free_name;
use crate::pipeline::Command;
use eframe::egui::{self, Key, ViewportCommand};

type Action = fn(&mut Viewer, &egui::Context);

/// The key, as it is pressed and as it is listed, and what it does.
pub(super) const KEYS: [(Key, &str, &str, Action); 12] = [
    (Key::S, "S", "Snapshot", |viewer, _| viewer.remote.send(Command::Snapshot(free_name("snapshot.png".as_ref())))),
    (Key::R, "R", "Record", |viewer, _| {
        viewer.is_recording ^= true;
        viewer.remote.send(Command::Record(viewer.is_recording.then(|| free_name("recording.mp4".as_ref()))));
    }),
    (Key::Space, "Space", "Pause", |viewer, _| viewer.showing.paused ^= true),
    (Key::L, "L", "Relearn street", |viewer, _| {
        viewer.remote.send(Command::Relearn);
        viewer.say("Learning the street again".into());
    }),
    (Key::F, "F", "Full screen", |_, context| {
        context.send_viewport_cmd(ViewportCommand::Fullscreen(
            !context.input(|input| input.viewport().fullscreen.unwrap_or(false)),
        ));
    }),
    (Key::H, "H", "Hide panel", |viewer, _| viewer.panel ^= true),
    (Key::W, "W", "Wipe", |viewer, _| {
        viewer.showing.wipe = viewer.showing.wipe.is_none().then_some(0.5);
    }),
    (Key::G, "G", "Grid", |viewer, _| viewer.grid ^= true),
    (Key::T, "T", "Next cutaway", |viewer, _| {
        let scene = viewer.document.scene();
        let next = match scene.settings.cutaway.kind {
            Kind::Tunnel => "section",
            Kind::Section if !scene.site.digs.is_empty() => "dig",
            _ => "tunnel",
        };
        viewer.put("cutaway.kind", next);
    }),
    (Key::N, "N", "PR or NPR", |viewer, _| {
        viewer.put(
            "look.shading",
            if viewer.document.scene().settings.look.shading == Shading::Pr { "npr" } else { "pr" },
        )
    }),
    (Key::V, "V", "Next layer", |viewer, _| {
        viewer.showing.layer = Layer::ALL[(viewer.showing.layer as usize + 1) % Layer::ALL.len()].0;
    }),
    (Key::Q, "Q", "Quit", |_, context| context.send_viewport_cmd(ViewportCommand::Close)),
];

impl Viewer {
    pub(super) fn save(&mut self) {
        let said = self.document.save().unwrap_or_else(|error| error.to_string());
        self.say(said);
    }

    pub(super) fn keys(&mut self, context: &egui::Context) {
        let typing = context.egui_wants_keyboard_input();
        let pressed = |event: &egui::Event| match *event {
            egui::Event::Key { key, pressed: true, repeat: false, modifiers, .. } => Some((key, modifiers.command)),
            _ => None,
        };
        for (key, command) in context.input(|input| input.events.iter().filter_map(pressed).collect::<Vec<_>>()) {
            match key {
                Key::S if command => self.save(),
                _ if typing || command => {}
                Key::P => self.choose(Tool::pipe()),
                Key::O => self.choose(Tool::Occluder(Vec::new())),
                Key::B => self.choose(Tool::Standing(Vec::new())),
                Key::C => self.calibrate(),
                Key::Enter => self.finish(),
                Key::Escape => self.choose(Tool::default()),
                _ => KEYS.iter().filter(|own| own.0 == key).for_each(|own| own.3(self, context)),
            }
        }
    }
}
