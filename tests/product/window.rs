//! The real window, on a display of the test's own, driven as a user would.

use crate::lab::{CAMERA, Lab, MAIN, Outcome, Running, is_blue, pixel_of, seen, until};
use image::RgbImage;
use std::io::BufRead;
use std::process::Stdio;

const SIZE: (u32, u32) = (720, 540);

struct Desk {
    lab: Lab,
    display: String,
    live: Option<Running>,
    _server: Running,
}

/// An X server, and the name of its display.
fn screen(lab: &Lab, size: &str) -> (Running, String) {
    let mut command = lab.program("Xvfb", &format!("-displayfd 1 -nolisten tcp -screen 0 {size}x24"));
    let mut server = Running::start(command.stdout(Stdio::piped()));
    let number = std::io::BufReader::new(server.child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, format!(":{number}"))
}

impl Desk {
    fn new(scene: &str) -> Self {
        Self::on(scene, &RgbImage::from_pixel(SIZE.0, SIZE.1, [120; 3].into()))
    }

    fn on(scene: &str, street: &RgbImage) -> Self {
        let lab = Lab::new();
        lab.write("scene.toml", scene);
        street.save(lab.path("road.png")).unwrap();
        let (server, display) = screen(&lab, "1000x560");
        let live = Running::start(
            lab.command("live scene.toml --source road.png --report report.json").env("DISPLAY", &display),
        );
        let desk = Self { lab, display, live: Some(live), _server: server };
        desk.shows("the pipe", |picture| is_blue(seen(picture, [-0.5, 11.0, -0.8])));
        desk.act("search --name Groundglass windowfocus --sync");
        desk
    }

    fn act(&self, commands: &str) {
        Outcome::of(self.lab.program("xdotool", commands).env("DISPLAY", &self.display)).is(0, &[]);
    }

    fn point(&self, place: [f64; 3], then: &str) {
        let (x, y) = pixel_of(place, SIZE);
        self.act(&format!("mousemove {x} {y} sleep 0.4 {then} sleep 0.4"));
    }

    #[track_caller]
    fn shows(&self, what: &str, test: impl Fn(&RgbImage) -> bool) {
        let grab = format!(
            "-f x11grab -draw_mouse 0 -video_size {}x{} -i {} -frames:v 1 -pix_fmt rgb24 -f rawvideo -",
            SIZE.0, SIZE.1, self.display
        );
        until(what, || test(&RgbImage::from_raw(SIZE.0, SIZE.1, self.lab.ffmpeg(&grab)).unwrap()));
    }

    fn save(&self, expected: &str) -> toml::Table {
        self.act("key ctrl+s");
        until(expected, || self.lab.text("scene.toml").contains(expected));
        self.lab.text("scene.toml").parse().unwrap()
    }
}

fn is_road(pixel: [u8; 3]) -> bool {
    crate::lab::apart(pixel, [120; 3]) < 4
}

#[test]
fn edits_show_and_are_saved_with_the_comments_and_the_file_reloads() {
    let text = format!(
        "# Mill Lane\n{CAMERA}\n{MAIN}\n[[cutaway.section]]\nfrom = [-3, 9]  # west kerb\nto = [3, 9]\ndepth = 1.0\n"
    );
    let mut desk = Desk::new(&text);
    desk.act("key t");
    desk.shows("the section", |picture| !is_road(seen(picture, [2.5, 9.0, -0.5])));
    desk.point([1.0, 9.0, 0.0], "mousedown 1");
    desk.point([1.0, 8.0, 0.0], "");
    desk.point([1.0, 7.0, 0.0], "mouseup 1");
    desk.shows("the moved section", |picture| {
        is_road(seen(picture, [2.6, 9.0, -0.3])) && !is_road(seen(picture, [2.0, 7.0, -0.5]))
    });
    desk.act("key p");
    [[-3.0, 14.0, 0.0], [3.0, 15.0, 0.0]].into_iter().for_each(|place| desk.point(place, "click 1"));
    desk.act("key Return sleep 0.4 key o");
    [[-3.0, 7.5, 0.0], [-1.0, 7.5, 0.0], [-2.0, 5.0, 0.0]].into_iter().for_each(|place| desk.point(place, "click 1"));
    desk.act("key Return sleep 0.4");
    let saved = desk.save("[[occluder]]");
    let near = |value: &toml::Value, wanted: f64| (value.as_float().unwrap() - wanted).abs() < 0.1;
    assert!(
        near(&saved["cutaway"]["section"][0]["from"][1], 7.0) && near(&saved["pipe"][1]["path"][1][1], 15.0),
        "{saved}"
    );
    let written = desk.lab.text("scene.toml");
    assert!(
        written.starts_with(&format!("# Mill Lane\n{CAMERA}\n{MAIN}")) && written.contains("]  # west kerb\nto ="),
        "{written}"
    );

    desk.lab.write("scene.toml", text.replace("water", "gas"));
    let is_gas = |picture: &RgbImage| matches!(seen(picture, [0.0, 11.0, -0.8]), [130..=255, 110..=255, ..70]);
    desk.shows("the edited file", is_gas);
    desk.lab.write("scene.toml", "[camera");
    let has_error =
        |picture: &RgbImage| picture.pixels().take(720 * 60).any(|pixel| matches!(pixel.0, [200..=255, ..120, ..120]));
    desk.shows("the error over the last good scene", |picture| has_error(picture) && is_gas(picture));
    desk.act("key ctrl+s key w");
    desk.shows("the wipe", |picture| {
        is_road(seen(picture, [-1.0, 11.0, -0.8])) && !is_road(seen(picture, [1.0, 11.0, -0.8]))
    });
    assert_eq!(desk.lab.text("scene.toml"), "[camera");

    desk.act("key s key r");
    until("a recording", || desk.lab.probe("recording.mp4", "v", "packet=pts").len() > 5);
    desk.act("key r sleep 0.3 key q");
    desk.live.take().unwrap().end().is(0, &[]);
    assert!(is_gas(&desk.lab.photo("snapshot.png")) && is_gas(&desk.lab.frames("recording.mp4")[0]));
    assert!(desk.lab.json("report.json")["frames"].as_u64() > Some(20));
}

#[test]
fn four_corners_of_a_parking_bay_calibrate_the_camera() {
    let desk = Desk::new(&format!("{CAMERA}{MAIN}"));
    desk.act("key c");
    desk.shows("the plate", |picture| is_road(seen(picture, [0.0, 11.0, -0.8])));
    let (along, across) = (glam::dvec3(0.6, 0.8, 0.0) * 4.8, glam::dvec3(0.8, -0.6, 0.0) * 2.4);
    let first = glam::dvec3(-2.5, 7.0, 0.0);
    [first, first + across, first + across + along, first + along]
        .into_iter()
        .for_each(|corner| desk.point(corner.into(), "click 1"));
    desk.act("key Return sleep 0.5");
    desk.save("file = \"camera.toml\"");
    let camera: toml::Table = desk.lab.text("camera.toml").parse().unwrap();
    assert!(
        (camera["position"][2].as_float().unwrap() - 5.0).abs() < 0.3
            && (camera["tilt"].as_float().unwrap() - 28.0).abs() < 2.0,
        "{camera}"
    );
    assert_eq!(desk.lab.photo("camera.still.png").dimensions(), SIZE);
}

#[test]
fn a_job_goes_from_an_empty_window_to_a_video_and_a_brief() {
    let lab = Lab::new();
    std::fs::remove_file(lab.path("scene.toml")).unwrap();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -t 3 -vf scale=720:406,pad=720:540:0:67 clip.mp4");
    let (server, display) = screen(&lab, "1360x760");
    let live = Some(Running::start(lab.command("open").env("DISPLAY", &display)));
    let mut desk = Desk { lab, display, live, _server: server };
    desk.shows("the empty window", |picture| picture.pixels().filter(|pixel| pixel[0] > 200).count() > 100);
    desk.act("search --name Groundglass windowfocus --sync key ctrl+o sleep 1 key slash sleep 0.5 key ctrl+a");
    desk.act(&format!("type {}", desk.lab.path("clip.mp4").display()));
    desk.act("sleep 0.5 key Return");
    desk.shows("the street", |picture| {
        picture.pixels().filter(|pixel| pixel[1] > pixel[0].saturating_add(25)).count() > 20_000
    });
    desk.act("key p sleep 0.4 mousemove 330 300 sleep 0.4 click 1 sleep 0.6 mousemove 700 290 sleep 0.4 click 1 sleep 0.4 key Return");
    desk.shows("the pipe", |picture| {
        let is_thick = |x: &u32| (300..540).filter(|&y| is_blue(picture[(*x, y)].0)).count() > 15;
        (380..700).filter(is_thick).count() > 200
    });
    for (key, file) in [("ctrl+e", "clip-pipes.mp4"), ("ctrl+b", "clip-brief.html")] {
        desk.act(&format!("sleep 0.5 key {key} sleep 1.5 key Return"));
        until(file, || desk.lab.path(file).exists());
    }
    desk.act("key ctrl+s sleep 0.5 key q");
    desk.live.take().unwrap().end().is(0, &[]);
    let frames = desk.lab.frames("clip-pipes.mp4");
    assert!(frames.len() == 75 && frames[74].pixels().filter(|pixel| is_blue(pixel.0)).count() > 500);
    assert!(desk.lab.text("clip-brief.html").contains("1. Pipe 1") && desk.lab.check("clip.toml")["pipes"] == 1);
    assert!(desk.lab.text("data/groundglass/recent.txt").ends_with("clip.toml"));
}

#[test]
fn the_window_opens_on_wayland() {
    let lab = Lab::new();
    lab.road(320, 240);
    let mut weston =
        lab.program("weston", "--backend=x11-backend.so --use-pixman --socket=desk --no-config --shell=kiosk-shell.so");
    let (_server, display) = screen(&lab, "1100x700");
    let _compositor = Running::start(weston.env("DISPLAY", display).env("XDG_RUNTIME_DIR", lab.path("")));
    until("the compositor", || lab.path("desk").exists());
    let mut live = lab.command("live scene.toml --source road.png --duration 3 --report report.json");
    let live = Running::start(live.env("WAYLAND_DISPLAY", lab.path("desk")));
    until("the report", || lab.path("report.json").exists());
    live.end().is(0, &[]);
    let report = lab.json("report.json");
    assert!(report["stages"]["show"].is_object() && report["frames"].as_u64() > Some(0), "{report}");
}

#[test]
fn a_very_wide_picture_is_shown() {
    let lab = Lab::new();
    lab.road(8400, 64);
    let (_server, display) = screen(&lab, "1000x560");
    let mut live = lab.command("live scene.toml --source road.png --duration 3 --report report.json");
    Outcome::of(live.env("DISPLAY", display)).is(0, &[]);
    assert!(lab.json("report.json")["stages"]["show"].is_object());
}

#[test]
fn one_click_takes_a_standing_thing_away_or_adds_it_and_save_keeps_that() {
    use crate::spared::{SOIL, street_with_cabinet};
    let desk = Desk::on(&format!("{CAMERA}{MAIN}"), &street_with_cabinet());
    let is_red = |picture: &RgbImage| seen(picture, SOIL)[0] > 160;
    desk.shows("the cabinet", is_red);
    desk.act("key b");
    desk.point([0.6, 8.5, 1.3], "click 3");
    desk.shows("soil over all of it", |picture| !is_red(picture));
    desk.point([0.6, 8.5, 1.3], "click 1");
    desk.shows("the cabinet again", is_red);
    assert_eq!(desk.save("stands = true")["street"]["stroke"].as_array().unwrap().len(), 2);
}
