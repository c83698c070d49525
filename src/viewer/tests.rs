//! The window without a display. The footage is seen from (0, 0, 5), 28 degrees down and 60 across.

use super::Start;
use super::app::App;
use super::dialog::Product;
use super::recent::Recent;
use super::window::{PANEL, Viewer};
use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Vec2, pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::{DVec2, DVec3, dvec2, dvec3};
use std::path::PathBuf;
use std::time::{Duration, Instant};

const CAMERA: &str = "[camera]\nposition = [0, 0, 5]\ntilt = 28\nfov = 60\n";
const MAIN: &str =
    "[[pipe]]\nname = 'Main'\nowner = 'Waterworks'\ndiameter = 0.4\npath = [[-2, 11, -1], [2, 11, -2]]\n";
const ROOM: Vec2 = vec2(800.0, 600.0);

struct Desk {
    window: Harness<'static, Option<App>>,
    folder: tempfile::TempDir,
}

/// The place of a point in a picture that fills the room, by the pinhole formula.
fn seen(DVec3 { x, y, z }: DVec3) -> Pos2 {
    let (sin, cos) = 28_f64.to_radians().sin_cos();
    let at = dvec2(x, (5.0 - z) * cos - y * sin) / (y * cos + (5.0 - z) * sin) * 400.0 / 30_f64.to_radians().tan();
    pos2(400.0 + at.x as f32, 300.0 + at.y as f32)
}

impl Desk {
    /// On a scene with so many frames of footage, each lighter than the last.
    fn new(scene: &str, frames: u8) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for frame in 0..frames {
            image::RgbImage::from_pixel(160, 120, [100 + frame; 3].into())
                .save(folder.path().join(format!("{frame}.png")))
                .unwrap();
        }
        std::fs::write(folder.path().join("scene.toml"), format!("[video]\ninput = '*.png'\nfps = 10\n{scene}"))
            .unwrap();
        let show = |ui: &mut egui::Ui, app: &mut Option<App>| {
            if let Some(app) = app {
                app.tend(ui.ctx());
                let whole = egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
                app.show(&mut egui::Ui::new(ui.ctx().clone(), "whole".into(), whole));
            }
        };
        let mut window = Harness::builder().with_size(ROOM + vec2(PANEL, 0.0)).build_ui_state(show, None);
        let (start, recent) =
            (Start::Files(vec![folder.path().join("scene.toml")]), Recent::kept_in(Some(folder.path().join("recent"))));
        *window.state_mut() = Some(App::new(&window.ctx, None, recent, start, Default::default()).unwrap());
        let mut desk = Self { window, folder };
        desk.until("a picture", |viewer| viewer.plate.is_some());
        desk.viewer().plan.is_open = false;
        desk.window.run_steps(3);
        desk
    }

    fn app(&mut self) -> &mut App {
        self.window.state_mut().as_mut().unwrap()
    }

    fn viewer(&mut self) -> &mut Viewer {
        self.app().viewer.as_mut().unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    #[track_caller]
    fn until(&mut self, what: &str, done: impl Fn(&Viewer) -> bool) {
        let start = Instant::now();
        while !self.app().viewer.as_ref().is_some_and(&done) {
            assert!(start.elapsed() < Duration::from_secs(120), "waited in vain for {what}");
            std::thread::sleep(Duration::from_millis(20));
            self.window.step();
        }
    }

    fn give(&mut self, name: &str, text: &str) {
        let path = self.path(name);
        std::fs::write(&path, text).unwrap();
        self.app().take(path);
        self.window.run_steps(4);
    }

    #[track_caller]
    fn press(&mut self, label: &str) {
        self.window.get_by_label(label).click();
        self.window.run_steps(3);
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.window.key_press_modifiers(modifiers, key);
        self.window.run_steps(2);
    }

    /// Presses at the first place, and lets go at the last.
    fn drag(&mut self, places: &[Pos2]) {
        let button = |pos: Pos2, pressed: bool| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.window.hover_at(places[0]);
        self.window.event(button(places[0], true));
        places[1..].iter().for_each(|&at| self.window.hover_at(at));
        self.window.event(button(places[places.len() - 1], false));
        self.window.run_steps(3);
    }

    fn click(&mut self, point: DVec3) {
        self.drag(&[seen(point)]);
    }

    fn says(&self, words: &str) -> bool {
        self.window.query_all_by_label_contains(words).next().is_some()
    }

    fn saved(&mut self) -> String {
        self.key(Modifiers::COMMAND, Key::S);
        std::fs::read_to_string(self.path("scene.toml")).unwrap()
    }
}

#[test]
fn a_pipe_tells_its_cover_where_it_is_clicked_and_the_measure_finds_it() {
    let mut desk = Desk::new(&format!("{CAMERA}{MAIN}"), 1);
    desk.click(dvec3(1.0, 11.0, -1.75));
    for words in ["Waterworks", "400 mm", "scene.toml, line", "1.55 m"] {
        assert!(desk.says(words), "{words}");
    }
    desk.key(Modifiers::NONE, Key::M);
    [dvec3(-3.0, 12.0, 0.0), dvec3(0.0, 8.0, 0.0)].into_iter().for_each(|point| desk.click(point));
    // One point of the window is 2 cm of the ground there.
    let about = |centimetres: i32, words: &str| {
        (-2..=2).any(|off| desk.says(&format!("{:.2} m {words}", f64::from(centimetres + off) / 100.0)))
    };
    assert!(about(500, "on the ground") && about(280, "to the side of Main, cover 1.30 m"));
}

#[test]
fn a_dig_shows_its_conflicts_as_it_is_dragged_and_every_step_is_undone_past_a_save() {
    let mut desk = Desk::new(&format!("{CAMERA}{MAIN}"), 1);
    let first = desk.saved();
    desk.press("Dig (D)");
    desk.key(Modifiers::NONE, Key::Enter);
    assert!(desk.viewer().document.is_saved(), "an empty tool adds nothing");
    [(-1.8, 7.0), (-0.8, 7.0), (-0.8, 8.0), (-1.8, 8.0)].into_iter().for_each(|(x, y)| desk.click(dvec3(x, y, 0.0)));
    desk.key(Modifiers::NONE, Key::Enter);
    assert!(desk.says("No recorded pipe is within 0.50 m"));
    desk.drag(&[7.5, 8.5, 10.0, 11.0].map(|y| seen(dvec3(-1.3, y, 0.0))));
    assert!(desk.says("Main: hit") && desk.saved().contains("[[cutaway.dig]]"));
    let corner = |desk: &mut Desk| desk.viewer().document.scene().site.digs.first().map(|dig| dig.polygon[0].y.round());
    desk.key(Modifiers::NONE, Key::Delete);
    assert_eq!(corner(&mut desk), None);
    for wanted in [Some(10.5), Some(7.0), None] {
        desk.key(Modifiers::COMMAND, Key::Z);
        assert!(
            corner(&mut desk).is_some() == wanted.is_some()
                && corner(&mut desk).zip(wanted).is_none_or(|(own, wanted)| (own - wanted).abs() < 0.6)
        );
    }
    desk.press("Redo");
    assert_eq!(corner(&mut desk), Some(7.0));
    desk.press("Undo");
    assert!(!desk.viewer().document.is_saved() && desk.saved() == first);
}

#[test]
fn the_timeline_steps_seeks_and_trims_what_is_exported() {
    let mut desk = Desk::new(&format!("{CAMERA}{MAIN}"), 30);
    let is_at = |second: f64| move |viewer: &Viewer| (viewer.timeline.as_ref().unwrap().second - second).abs() < 1e-6;
    ["⏭", "⏭", "⏭", "⏮"].into_iter().for_each(|button| desk.press(button));
    desk.viewer().remote.cue(crate::video::Cue::Forward);
    desk.viewer().remote.cue(crate::video::Cue::Forward);
    desk.until("frame 4", is_at(0.4));
    desk.press("Start here");
    let track = desk.window.get_by_role(egui::accesskit::Role::Slider).rect();
    desk.drag(&[track.center() + vec2(5.0, 0.0)]);
    desk.until("the middle", is_at(1.5));
    desk.press("End here");
    let (context, output) = (desk.window.ctx.clone(), desk.path("out.mkv"));
    desk.viewer().make(&context, Product::Video, output.clone());
    desk.until("the video", |viewer| viewer.making.is_none());
    let mut video = crate::video::Input::open(&output, Default::default()).unwrap();
    let greys: Vec<u8> = std::iter::from_fn(|| video.next().unwrap()).map(|frame| frame.to_rgb()[(2, 2)][1]).collect();
    assert!(greys.len() == 11 && greys[0].abs_diff(104) <= 1, "{greys:?}");
    assert!(desk.saved().contains("start = 0.4\nend = 1.5"));

    let output = desk.path("cancelled.mkv");
    desk.viewer().make(&context, Product::Video, output.clone());
    desk.window.step();
    desk.press("Cancel");
    desk.until("the end", |viewer| viewer.making.is_none());
    assert!(!output.exists());
}

#[test]
fn new_records_show_their_guesses_and_two_lids_in_the_plan_place_the_camera() {
    // The camera truly stands at (500 000, 6 000 000) and looks east.
    let mut desk = Desk::new(&format!("{CAMERA}guess = true\nuncertainty = {{ scale_assumed = true }}\n"), 1);
    let feature = |kind: &str, coordinates: &str, fields: &str| {
        format!(
            r#"{{"type": "Feature", "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}, "properties": {{{fields}}}}}"#
        )
    };
    let features = [
        feature("LineString", "[[500008, 6000002], [500015, 5999997]]", r#""size": 300, "tiefe": 1.4"#),
        feature("Point", "[500008, 6000002]", r#""name": "A""#),
        feature("Point", "[500015, 5999997]", r#""name": "B""#),
    ];
    let crs = r#"{"properties": {"name": "EPSG:32633"}}"#;
    desk.give("sewers.geojson", &format!(r#"{{"crs": {crs}, "features": [{}]}}"#, features.join(",")));
    assert!(desk.says("pipes have no depth") && desk.says("It has no place among the records"));
    desk.press("Fields that were found");
    desk.press("Fields that were not");
    desk.window.get_by_role_and_label(egui::accesskit::Role::ComboBox, "Cover").click();
    desk.window.run_steps(3);
    desk.press("tiefe   1.4");
    assert!(!desk.says("pipes have no depth") && desk.viewer().document.scene().pipes()[0].cover_m == [1.4; 2]);
    desk.press("Done");
    assert!(desk.says("Click a lid or a corner") && !desk.says("too few"));

    let (chart, scene) = (desk.viewer().plan.chart.unwrap(), desk.viewer().document.scene());
    let scale = chart.rect.left() / ROOM.x;
    for (index, point) in [dvec3(-2.0, 8.0, 0.0), dvec3(3.0, 15.0, 0.0)].into_iter().enumerate() {
        desk.drag(&[seen(point) * scale + vec2(0.0, ROOM.y * (1.0 - scale) / 2.0)]);
        desk.drag(&[chart.place(scene.site.structures[index].lid.truncate()) + vec2(4.0, 3.0)]);
    }
    desk.press("Use this camera (Enter)");
    let scene = desk.viewer().document.scene();
    let pose = scene.calibration().unwrap().pose;
    let place = pose.position.truncate() + scene.frame.origin;
    assert!(place.distance(DVec2::new(500_000.0, 6_000_000.0)) < 0.1 && (pose.heading - 90.0).abs() < 0.5, "{pose:?}");
}

#[test]
fn other_footage_waits_for_an_answer_about_the_changes_and_gets_a_guessed_camera() {
    let mut desk = Desk::new(&format!("{CAMERA}{MAIN}"), 1);
    desk.press("Section");
    for answer in ["Cancel", "Save and go on"] {
        let photo = desk.path("0.png");
        desk.app().take(photo);
        desk.window.run_steps(3);
        assert!(!std::fs::read_to_string(desk.path("scene.toml")).unwrap().contains("section"));
        desk.press(answer);
    }
    desk.until("the new job", |viewer| viewer.document.scene().path().ends_with("0.toml"));
    assert!(std::fs::read_to_string(desk.path("scene.toml")).unwrap().contains("section"));
    assert!(desk.viewer().camera().unwrap().is_guess());
    assert_eq!(Recent::kept_in(Some(desk.path("recent"))).scenes, [desk.path("scene.toml")]);
}

#[test]
fn the_wheel_zooms_round_the_pointer() {
    let mut desk = Desk::new(&format!("{CAMERA}{MAIN}"), 1);
    let at = seen(dvec3(2.0, 9.0, 0.0));
    desk.window.hover_at(at);
    desk.window.event(Event::Zoom(4.0));
    desk.window.run_steps(3);
    assert!(desk.viewer().pointer.unwrap().distance(dvec2(2.0, 9.0)) < 0.03);
    desk.window.hover_at(at + (seen(dvec3(1.5, 9.0, 0.0)) - at) * 4.0);
    desk.window.run_steps(2);
    assert!(desk.viewer().pointer.unwrap().distance(dvec2(1.5, 9.0)) < 0.03);
}
