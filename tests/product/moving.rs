//! A camera that moves, on generated footage with an exact path.

use crate::handheld::{Block, FPS, HOME, Hold, SIZE, ease, film};
use crate::lab::{Lab, mean_difference};
use glam::{Vec2, Vec3, vec2, vec3};
use image::RgbImage;

/// A short magenta pipe with its middle at a place, and nothing of the street over it.
fn marker(Vec3 { x, y, z }: Vec3) -> String {
    let path = [[x - 0.3, y, z], [x + 0.3, y, z]];
    format!(
        "[street]\nstanding = 'off'\n[blend]\nedges = 0\n[[pipe]]\nname = 'Marker'\ncolor = '#ff00ff'\ndiameter = 0.25\npath = {path:?}\n"
    )
}

/// The middle of what is magenta. Its shaded side counts as much as its lit one.
fn found(picture: &RgbImage) -> Option<Vec2> {
    let (mut sum, mut weight) = (Vec2::ZERO, 0.0);
    for (x, y, pixel) in picture.enumerate_pixels() {
        let [red, green, blue] = pixel.0.map(f32::from);
        let share = ((red.min(blue) - green - 15.0) / 45.0).clamp(0.0, 1.0);
        (sum, weight) = (sum + vec2(x as f32, y as f32) * share, weight + share);
    }
    (weight > 30.0).then(|| sum / weight)
}

/// Films a path, renders a marker on it, and gives how far that is from its true place in each frame.
fn misses(lab: &Lab, seconds: f32, point: Vec3, path: impl Fn(f32) -> (Hold, Vec<Block>)) -> Vec<Option<Vec2>> {
    film(&lab.path("in.mkv"), seconds, |second| path(second).0.picture(&path(second).1));
    lab.scene(&marker(point));
    assert_eq!(lab.run("render scene.toml in.mkv --lossless -o out.mkv").is(0, &[]).err, "");
    let miss = |(index, frame): (usize, &RgbImage)| Some(found(frame)? - path(index as f32 / FPS).0.pixel(point));
    lab.frames("out.mkv").iter().enumerate().map(miss).collect()
}

const DEEP: Vec3 = vec3(3.4, 11.0, -1.5);

#[track_caller]
fn holds_there_and_back(far: impl Fn(f32) -> Hold, point: Vec3) {
    let misses =
        misses(&Lab::new(), 6.0, point, |second| (far(ease(second, 0.2, 2.4) - ease(second, 3.2, 5.2)), vec![]));
    let misses: Vec<Vec2> = misses.into_iter().map(Option::unwrap).collect();
    let worst = misses.iter().map(|miss| miss.length()).fold(0.0, f32::max);
    assert!(worst < 2.0 && misses[89].distance(misses[0]) < 0.5, "{misses:.2?}");
}

#[test]
fn a_deep_pipe_stays_through_a_pan_of_40_degrees() {
    holds_there_and_back(|share| Hold { pan: 40.0 * share, ..HOME }, DEEP);
}

#[test]
fn a_deep_pipe_stays_through_a_zoom_to_twice() {
    holds_there_and_back(|share| Hold { zoom: 1.0 + share, ..HOME }, DEEP.with_x(1.0));
}

#[test]
fn a_deep_pipe_shows_its_parallax_through_a_step_of_two_metres() {
    holds_there_and_back(|share| Hold { step: Vec3::X * 2.0 * share, ..HOME }, DEEP);
}

fn sway(second: f32) -> Hold {
    let wave = |rate: f32| (second * rate).sin();
    Hold { pan: 1.5 * wave(2.3), tilt: wave(3.1), roll: 2.0 * wave(1.7), ..HOME }
}

#[test]
fn a_swaying_camera_does_not_jitter_and_a_bus_across_half_the_view_does_not_drag_it() {
    let bus = |second: f32| Block {
        foot: vec2(5.0 * second - 12.0, 6.2),
        size: vec3(12.0, 2.5, 1.6),
        color: Vec3::ONE * 0.6,
    };
    let misses = misses(&Lab::new(), 4.0, vec3(0.0, 17.0, -0.2), |second| (sway(second), vec![bus(second)]));
    let misses: Vec<Vec2> = misses.into_iter().skip(5).map(Option::unwrap).collect();
    let steps = misses.windows(2).map(|pair| pair[0].distance_squared(pair[1]));
    let jitter = (steps.sum::<f32>() / misses.len() as f32).sqrt();
    assert!(jitter < 0.3 && misses.iter().all(|miss| miss.length() < 2.0), "{jitter}: {misses:.2?}");
}

#[test]
fn a_pipe_that_comes_into_view_is_drawn_and_a_still_shows_what_the_video_does() {
    let (lab, beyond) = (Lab::new(), vec3(10.0, 8.0, -1.0));
    film(&lab.path("in.mkv"), 6.0, |second| Hold { pan: 45.0 * ease(second, 0.0, 3.0), ..HOME }.picture(&[]));
    lab.scene(&marker(beyond));
    lab.ok("render scene.toml in.mkv --at 5.5 -o out.png --layers layers");
    lab.ok("render scene.toml in.mkv --start 5.5 --lossless -o out.mkv");
    let truth = Hold { pan: 45.0, ..HOME }.pixel(beyond);
    for picture in [lab.photo("out.png"), lab.frames("out.mkv").remove(0)] {
        assert!(found(&picture).unwrap().distance(truth) < 2.0, "{:?} against {truth}", found(&picture));
    }
    assert!(lab.layer("main_focus")[(truth.x as u32, truth.y as u32)][0] > 0.9);
}

#[test]
fn a_walker_passes_in_front_while_the_camera_pans() {
    let (lab, color) = (Lab::new(), vec3(0.1, 0.7, 0.15));
    let hold = |second: f32| Hold { pan: 3.0 * second, ..sway(second) };
    let walker = |second: f32| Block { foot: vec2(1.5 * second - 3.0, 8.0), size: vec3(0.6, 0.4, 1.8), color };
    film(&lab.path("in.mkv"), 4.0, |second| hold(second).picture(&[walker(second)]));
    lab.scene("[[pipe]]\nutility = 'water'\ndiameter = 0.5\npath = [[-6, 11, -0.8], [8, 11, -0.8]]\n");
    lab.ok("render scene.toml in.mkv --lossless -o out.mkv");
    let (mut kept, mut all) = (0, 0);
    for (before, after) in lab.frames("in.mkv").iter().zip(lab.frames("out.mkv")) {
        for (own, drawn) in before.pixels().zip(after.pixels()).filter(|(own, _)| own[1] > 120 && own[0] < 45) {
            (kept, all) = (kept + u32::from(crate::lab::apart(own.0, drawn.0) < 12), all + 1);
        }
        assert!(after.pixels().filter(|pixel| crate::lab::is_blue(pixel.0)).count() > 8000);
    }
    assert!(all > 50_000 && kept * 100 > all * 98, "{kept} of {all}");
}

#[test]
fn lost_ground_hides_the_pipes_says_so_and_returns() {
    let (lab, elsewhere) = (Lab::new(), Hold { pan: 180.0, step: vec3(15.0, 45.0, 0.0), ..HOME });
    let back = Hold { pan: 12.0, roll: 8.0, zoom: 1.3, ..HOME };
    let hold = |second: f32| [sway(second), elsewhere, back][(second / 2.0) as usize];
    film(&lab.path("in.mkv"), 6.0, |second| hold(second).picture(&[]));
    lab.scene(&marker(DEEP));
    lab.run("render scene.toml in.mkv --lossless -o out.mkv").is(0, &["lost from 2.0 s to 4."]);
    let (before, after) = (lab.frames("in.mkv"), lab.frames("out.mkv"));
    assert!(after[33..60].iter().all(|frame| found(frame).is_none()));
    let top = |frame: &RgbImage| frame.as_raw()[..(SIZE.0 * 40 * 3) as usize].to_vec();
    assert!(mean_difference(&top(&before[45]), &top(&after[45])) > 5.0, "the picture says so");
    assert!(found(&after[80]).unwrap().distance(back.pixel(DEEP)) < 2.0);
    lab.run("render scene.toml in.mkv --end 3 -o out.mkv").is(0, &["lost from 2.0 s to the end"]);
}

#[test]
fn a_tripod_that_is_set_up_again_corrects_itself_against_the_still() {
    let (lab, again) = (Lab::new(), Hold { pan: 9.0, tilt: -3.0, roll: 2.0, step: vec3(0.4, 0.2, -0.1), ..HOME });
    HOME.picture(&[]).save(lab.path("still.png")).unwrap();
    film(&lab.path("in.mkv"), 0.4, |_| again.picture(&[]));
    lab.scene(&format!("still = 'still.png'\n{}", marker(DEEP)));
    lab.run("render scene.toml in.mkv -o out.png").is(0, &["has moved by", "and 0.4", "moved to match"]);
    let miss = found(&lab.photo("out.png")).unwrap() - again.pixel(DEEP);
    assert!(miss.length() < 2.0, "{miss}");
    lab.run("render scene.toml in.mkv -o out.png --set camera.motion=fixed").is(0, &["still.png"]);
    assert!(found(&lab.photo("out.png")).unwrap().distance(HOME.pixel(DEEP)) < 2.0);
    lab.make("mandelbrot=s=640x360 -t 0.4 other.mkv");
    lab.run("render scene.toml other.mkv -o out.mkv").is(0, &["does not match", "camera.motion"]);
}

#[test]
fn a_still_camera_gives_the_pixels_of_one_that_is_said_to_be_fixed() {
    let lab = Lab::new();
    lab.ok("render $ROOT/scenes/street.toml $ROOT/media/street.mp4 --start 5 --end 9 --lossless -o auto.mkv");
    lab.ok("render $ROOT/scenes/street.toml $ROOT/media/street.mp4 --start 5 --end 9 --lossless -o fixed.mkv --set camera.motion=fixed");
    assert!(lab.raw("auto.mkv", "yuv420p") == lab.raw("fixed.mkv", "yuv420p"));
}

#[test]
fn a_label_stays_upright_with_its_pipe_and_the_legend_in_its_corner() {
    let lab = Lab::new();
    let hold = |second: f32| Hold { pan: 4.0 * second, roll: 4.0 * second, ..HOME };
    film(&lab.path("in.mkv"), 3.0, |second| hold(second).picture(&[]));
    lab.scene(&marker(DEEP.with_x(1.0)));
    lab.ok("render scene.toml in.mkv --lossless -o plain.mkv");
    let plain = lab.frames("plain.mkv");
    // The box round what a setting adds to each frame, from when the camera is under way.
    let boxes = |key: &str| -> Vec<(Vec2, Vec2)> {
        lab.ok(&format!("render scene.toml in.mkv --lossless -o out.mkv --set annotate.{key}=true"));
        let added = |(with, without): (&RgbImage, &RgbImage)| {
            let differ =
                with.enumerate_pixels().filter(|&(x, y, own)| crate::lab::apart(own.0, without[(x, y)].0) > 30);
            let places = differ.map(|(x, y, _)| vec2(x as f32, y as f32));
            places.fold((Vec2::MAX, Vec2::MIN), |(low, high), at| (low.min(at), high.max(at)))
        };
        lab.frames("out.mkv").iter().zip(&plain).map(added).skip(5).collect()
    };
    let (legends, labels) = (boxes("legend"), boxes("labels"));
    assert!(legends.iter().all(|own| own.0.distance(legends[0].0) < 1.5 && own.1.distance(legends[0].1) < 1.5));
    for (index, (low, high)) in labels.iter().enumerate() {
        let pipe = |index: usize| hold((index + 5) as f32 / FPS).pixel(DEEP.with_x(1.0));
        assert!((high - low).distance(labels[0].1 - labels[0].0) < 4.0, "{labels:?}");
        assert!((low - pipe(index)).distance(labels[0].0 - pipe(0)) < 5.0, "{labels:?}");
    }
}

#[test]
fn the_still_of_a_clip_that_pans_is_its_first_view_and_not_a_blur_of_all() {
    let lab = Lab::new();
    film(&lab.path("in.mkv"), 4.0, |second| Hold { pan: 6.0 * second, ..HOME }.picture(&[]));
    let row = |place: Vec3| format!("{},{},{},{},0\n", HOME.pixel(place).x, HOME.pixel(place).y, place.x, place.y);
    let places = [(-3.0, 7.0), (3.0, 7.0), (-5.0, 14.0), (5.0, 15.0), (0.0, 10.0)].map(|(x, y)| row(vec3(x, y, 0.0)));
    lab.write("points.csv", format!("u,v,x,y,z\n{}", places.concat()));
    lab.ok("calibrate points.csv --picture in.mkv -o camera.toml");
    assert!(mean_difference(&lab.photo("camera.still.png"), &HOME.picture(&[])) < 4.0);
}

#[test]
fn a_mast_in_the_wind_keeps_the_pipe_in_place_and_seldom_has_it_drawn_anew() {
    // Gusts of five pixels pass. A mast that is bent by as much has one drawing as it bends, and one at rest.
    for (bent, most_drawings) in [(0.0, 0), (0.5, 2)] {
        let gust = |second: f32| ease(second % 1.5, 0.9, 1.1) - ease(second % 1.5, 1.1, 1.3);
        let hold = |second: f32| Hold {
            pan: 0.5 * gust(second) - bent * ease(second, 0.2, 0.4),
            step: Vec3::Z * 0.03 * (second * 2.6).sin(),
            ..HOME
        };
        let lab = Lab::new();
        let misses = misses(&lab, 6.0, DEEP, |second| (hold(second), vec![]));
        assert!(misses.iter().all(|miss| miss.unwrap().length() < 2.0), "{misses:.2?}");
        let log = lab.run("-v render scene.toml in.mkv -o out.mp4").is(0, &["name=\"blend\""]).err;
        let drawings = log.lines().filter(|line| line.contains("name=\"redraw\"}: ")).count();
        assert!(drawings <= most_drawings, "{drawings} with a bend of {bent}");
    }
}
