//! Moving objects, on generated footage with exact truth.

use crate::lab::{Lab, apart, pixel_of};
use crate::street::{ASPHALT, Actor, Street};
use glam::{Vec2, Vec3, vec2, vec3};
use std::ops::Range;

pub const RED: Vec3 = vec3(0.75, 0.2, 0.2);
pub const LOSSLESS: &str = "-c:v ffv1";

pub fn street(seconds: f32, actors: &[Actor]) -> Street {
    Street { width: 400, height: 226, fps: 10.0, seconds, actors: actors.into(), ..Street::busy() }
}

pub fn walker(color: Vec3, route: &[[f32; 3]]) -> Actor {
    Actor { car: false, color, route: route.into() }
}

pub fn crossing() -> Actor {
    walker(RED, &[[0.0, -4.0, 7.0], [8.0, 4.0, 8.0]])
}

/// The truth and the matte of each frame.
pub struct Trial {
    lab: Lab,
    pub truth: Vec<Vec<u8>>,
    pub matte: Vec<Vec<u8>>,
    said: String,
}

impl Trial {
    pub fn new(street: &Street, encoding: &str, flags: &str) -> Self {
        let lab = Lab::new();
        let truth = street.film(&lab.path("in.mkv"), encoding);
        let said = lab.run(&format!("segment in.mkv -o matte.mkv {flags}")).is(0, &[]).err;
        let matte: Vec<_> = lab.raw("matte.mkv", "gray").chunks(truth[0].len()).map(Vec::from).collect();
        assert_eq!(matte.len(), truth.len());
        Self { lab, truth, matte, said }
    }

    /// Pixels found, falsely marked and missed.
    fn counts(&self, frames: Range<usize>) -> [f64; 3] {
        let pairs = || frames.clone().flat_map(|frame| self.truth[frame].iter().zip(&self.matte[frame]));
        let count = |truth: u8, found: bool| pairs().filter(|pair| (*pair.0, *pair.1 > 127) == (truth, found)).count();
        [count(255, true), count(0, true), count(255, false)].map(|count| count as f64)
    }

    #[track_caller]
    fn scores(&self, frames: Range<usize>, least: f64) {
        let [found, wrong, missed] = self.counts(frames);
        assert!(2.0 * found / (2.0 * found + wrong + missed) >= least, "{found} found, {wrong} wrong, {missed} missed");
    }
}

#[test]
fn there_need_be_no_empty_view_with_or_without_sampling_ahead() {
    let busy = street(8.0, &[crossing(), walker(vec3(0.1, 0.3, 0.7), &[[0.0, 3.0, 10.0], [8.0, -4.0, 9.0]])]);
    Trial::new(&busy, LOSSLESS, "").scores(0..80, 0.95);
    Trial::new(&busy, LOSSLESS, "--no-sample-ahead").scores(30..80, 0.95);
}

#[test]
fn something_that_leaves_leaves_no_ghost() {
    let car = Actor { car: true, color: RED, route: vec![[0.0, 0.0, 10.0], [8.0, 0.0, 10.0], [10.0, -4.0, -1.0]] };
    for flags in ["", "--no-sample-ahead"] {
        assert!(Trial::new(&street(14.0, std::slice::from_ref(&car)), LOSSLESS, flags).counts(120..140)[1] < 200.0);
    }
}

#[test]
fn someone_who_waits_stays_in_front_for_over_a_minute_and_a_parked_car_joins_the_plate() {
    let waits = walker(RED, &[[2.0, -7.0, 8.0], [5.0, -2.0, 8.0], [75.0, -2.0, 8.0]]);
    let parks = Actor { car: true, color: RED, route: vec![[2.0, 8.0, 30.0], [5.0, 1.0, 10.0], [75.0, 1.0, 10.0]] };
    let trial = Trial::new(&Street { fps: 4.0, ..street(72.0, &[waits, parks]) }, LOSSLESS, "");
    trial.scores(270..288, 0.95);
    trial.lab.ok("render scene.toml in.mkv --set motion.park_after=10 --end 30 --lossless -o out.mkv");
    let (input, output) = (trial.lab.frames("in.mkv"), trial.lab.frames("out.mkv"));
    let at = pixel_of([1.0, 11.0, -0.8], (400, 226));
    let changed = |frame: usize| apart(input[frame][at].0, output[frame][at].0);
    assert!(changed(40) < 3 && changed(115) > 40, "{} and {}", changed(40), changed(115));
}

#[test]
fn shadows_are_not_objects() {
    for shadow in [vec3(0.6, 0.61, 0.65), Vec3::splat(0.8)] {
        let [found, wrong, _] =
            Trial::new(&Street { shadow, ..street(8.0, &[crossing()]) }, LOSSLESS, "").counts(0..80);
        assert!(wrong < 0.06 * found, "{wrong} against {found}");
    }
}

#[test]
fn clothes_the_colour_of_the_road_leave_no_holes_and_legs_survive() {
    let grey = walker(ASPHALT * 1.1, &[[0.0, -3.2, 7.0], [6.0, 1.5, 7.5]]);
    let [found, _, missed] = Trial::new(&street(6.0, &[grey]), LOSSLESS, "").counts(5..60);
    assert!(missed < 0.12 * found, "{missed} against {found}");
}

#[test]
fn jumps_of_exposure_and_white_balance_and_clouds_mark_nothing() {
    let jumps = |second: f32| match second {
        ..2.0 => Vec3::ONE,
        ..4.0 => Vec3::splat(0.7),
        ..5.0 => vec3(1.1, 1.0, 0.85),
        _ => Vec3::splat(1.0 - 0.1 * (second - 5.0)),
    };
    for flags in ["", "--no-sample-ahead"] {
        Trial::new(&Street { light: jumps, ..street(8.0, &[crossing()]) }, LOSSLESS, flags).scores(26..80, 0.93);
    }
}

/// The street with one walker, through one of FFmpeg's filters.
fn filtered(filter: &str) -> Trial {
    Trial::new(&street(8.0, &[crossing()]), &format!("-vf {filter} {LOSSLESS}"), "")
}

#[test]
fn the_sun_goes_in_while_a_bright_part_stays_as_it_was() {
    let dimmed = "if(lt(Y,H/5),225,lum(X,Y)*(1-0.45*clip((T-2)/2,0,1)))";
    let trial = filtered(&format!("format=yuv444p,geq=lum='{dimmed}':cb='cb(X,Y)':cr='cr(X,Y)'"));
    trial.scores(20..80, 0.85);
}

#[test]
fn a_walker_is_found_in_fog_and_in_the_dark() {
    for (black, least) in [(150, 0.65), (16, 0.85)] {
        let faded = format!("lutyuv=y={black}+(val-16)/5:u=128+(val-128)/5:v=128+(val-128)/5");
        filtered(&format!("format=yuv420p,{faded}")).scores(10..80, least);
    }
}

#[test]
fn a_switch_to_grey_is_forgotten_within_a_second() {
    let trial = filtered("hue=s=0:enable='gte(t,3)'");
    let [_, wrong, _] = trial.counts(40..80);
    assert!(wrong < 0.005 * 40.0 * trial.truth[0].len() as f64, "{wrong}");
}

#[test]
fn swaying_verges_and_heavy_compression_are_not_objects() {
    let windy = Street { wind: true, ..street(8.0, &[crossing()]) };
    Trial::new(&windy, "-c:v libx264 -crf 30 -g 15", "").scores(0..80, 0.88);
}

#[test]
fn a_shaking_camera_is_followed_and_a_fixed_one_that_is_knocked_is_reported() {
    let shake = |second: f32| (Vec2::from_angle(second * 17.0) * 3.0 * second.min(1.0)).round();
    let trial = Trial::new(&Street { shake, ..street(6.0, &[crossing()]) }, LOSSLESS, "");
    trial.scores(0..60, 0.9);
    assert_eq!(trial.said, "");
    let knock = |second: f32| if second < 3.0 { Vec2::ZERO } else { vec2(6.0, 0.0) };
    let trial = Trial::new(&Street { shake: knock, ..street(10.0, &[]) }, LOSSLESS, "");
    assert!(trial.counts(30..100)[1] < 0.001 * 70.0 * 400.0 * 226.0);
    let fixed = "render scene.toml in.mkv -o out.mkv --set camera.motion=fixed";
    trial.lab.run(fixed).is(0, &["about 6 pixels", "calibration"]);
}

#[test]
fn the_matte_follows_the_outline_though_the_model_is_smaller() {
    let large = Street { width: 1280, height: 720, fps: 5.0, ..street(4.0, &[crossing()]) };
    let trial = Trial::new(&large, LOSSLESS, "");
    trial.scores(0..20, 0.97);
    let pairs = trial.truth.iter().flatten().zip(trial.matte.iter().flatten());
    let (truth, matte): (Vec<u8>, Vec<u8>) = pairs.filter(|(truth, _)| (1..255).contains(*truth)).unzip();
    assert!(crate::lab::mean_difference(&truth, &matte) < 64.0);
}

#[test]
fn still_pixels_in_the_cutaway_flicker_less_than_the_input() {
    let lab = Lab::new();
    Street { light: |second| Vec3::splat(1.0 - 0.01 * second), ..street(10.0, &[]) }
        .film(&lab.path("in.mkv"), LOSSLESS);
    lab.ok("render scene.toml in.mkv --lossless -o auto.mkv");
    lab.ok("render scene.toml in.mkv --lossless -o each.mkv --set blend.refresh=every-frame");
    lab.ok("render scene.toml in.mkv --at 0 -o out.png --layers layers");
    let inside: Vec<bool> = lab.layer("main_focus").pixels().map(|pixel| pixel[0] > 0.5).collect();
    let changes = |file: &str| -> Vec<f64> {
        let cut = |frame: &[u8]| frame.iter().zip(&inside).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        let frames: Vec<Vec<u8>> = lab.raw(file, "gray").chunks(inside.len()).map(cut).collect();
        frames.windows(2).map(|pair| crate::lab::mean_difference(&pair[0], &pair[1])).collect()
    };
    let [input, auto, each] = ["in.mkv", "auto.mkv", "each.mkv"].map(changes);
    assert!(auto.iter().zip(&input).all(|(auto, input)| auto < input), "a refresh shows");
    assert!(auto.iter().sum::<f64>() < each.iter().sum());
}

#[test]
fn refreshing_the_overlay_leaks_nothing() {
    let lab = Lab::new();
    street(15.0, &[]).film(&lab.path("in.mkv"), LOSSLESS);
    // The first run fills the driver's shader cache.
    let [_, short, long] = [1, 2, 15].map(|end| -> f64 {
        let render = lab.command(&format!("render scene.toml in.mkv --end {end} --lossless -o out.mkv"));
        let mut measured = lab.program("time", "-f %M -o peak");
        measured.arg(render.get_program()).args(render.get_args()).args(["--set", "blend.refresh=every-frame"]);
        crate::lab::Outcome::of(&mut measured).is(0, &[]);
        lab.text("peak").trim().parse().unwrap()
    });
    assert!(long < 1.05 * short, "{long} kB against {short}");
}
