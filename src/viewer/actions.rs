//! What the keys do. The panel lists them, and each is a button there too.

use super::canvas::Zoom;
use super::dialog::{Product, Purpose};
use super::tool::Tool;
use super::welcome::Choice;
use super::window::Viewer;
use crate::cutaway::{Kind, Shading};
use crate::engine::Layer;
use crate::output::free_name;
use crate::pipeline::Command;
use crate::video::Cue;
use eframe::egui::{self, Key, ViewportCommand};

type Action = fn(&mut Viewer, &egui::Context);

/// The key, as it is pressed and as it is listed, and what it does.
pub(super) const KEYS: [(Key, &str, &str, Action); 16] = [
    (Key::S, "S", "Snapshot", |viewer, _| viewer.remote.send(Command::Snapshot(free_name("snapshot.png".as_ref())))),
    (Key::R, "R", "Record", |viewer, _| {
        viewer.is_recording ^= true;
        viewer.remote.send(Command::Record(viewer.is_recording.then(|| free_name("recording.mp4".as_ref()))));
    }),
    (Key::Space, "Space", "Pause", |viewer, _| viewer.pause_or_play()),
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
    (Key::A, "A", "Plan", |viewer, _| viewer.plan.is_open ^= true),
    (Key::Num0, "0", "Fit the views", |viewer, _| (viewer.zoom, viewer.plan.chart) = (Zoom::WHOLE, None)),
    (Key::ArrowLeft, "⏴", "Frame back", |viewer, _| viewer.step(Cue::Back)),
    (Key::ArrowRight, "⏵", "Frame on", |viewer, _| viewer.step(Cue::Forward)),
    (Key::T, "T", "Next cutaway", |viewer, _| {
        let scene = viewer.document.scene();
        let next = match scene.settings.cutaway.kind {
            Kind::Tunnel => "section",
            Kind::Section if !scene.settings.cutaway.dig.is_empty() => "dig",
            _ => "tunnel",
        };
        viewer.put("cutaway.kind", next);
    }),
    (Key::N, "N", "Illustration", |viewer, _| {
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
    pub(super) fn keys(&mut self, context: &egui::Context) {
        let typing = context.text_edit_focused();
        let pressed = |event: &egui::Event| match *event {
            egui::Event::Key { key, pressed: true, repeat, modifiers, .. } => {
                (!repeat || [Key::ArrowLeft, Key::ArrowRight].contains(&key)).then_some((key, modifiers))
            }
            _ => None,
        };
        for (key, modifiers) in context.input(|input| input.events.iter().filter_map(pressed).collect::<Vec<_>>()) {
            let make = |product: Product| Some(Choice::Ask(Purpose::Make(product)));
            match (key, modifiers.command) {
                (Key::S, true) => drop(self.save()),
                _ if typing => {}
                (Key::Z, true) => self.travel(!modifiers.shift),
                (Key::Y, true) => self.travel(false),
                (Key::E, true) => {
                    self.choice = make(if self.timeline.is_some() { Product::Video } else { Product::Picture })
                }
                (Key::B, true) => self.choice = make(Product::Brief),
                (_, true) => {}
                (Key::P, _) => self.choose(Tool::pipe()),
                (Key::D, _) => self.choose(Tool::dig()),
                (Key::M, _) => self.choose(Tool::measure()),
                (Key::O, _) => self.choose(Tool::Occluder(Vec::new())),
                (Key::B, _) => self.choose(Tool::Standing(Vec::new())),
                (Key::C, _) => self.calibrate(),
                (Key::Delete | Key::Backspace, _) => self.delete_selected(),
                (Key::Enter, _) if self.listing.is_some() => self.close_listing(),
                (Key::Enter, _) => self.finish(),
                (Key::Escape, _) => self.choose(Tool::default()),
                _ => KEYS.iter().filter(|own| own.0 == key).for_each(|own| own.3(self, context)),
            }
        }
    }
}
