//! Strokes that tell light from paint, and the kerbs that the brief takes from the picture.

use crate::lab::{Lab, MAIN, apart, pixel_of, seen};
use image::RgbImage;

const SIZE: (u32, u32) = (640, 360);
/// Places in the trench.
const STREAK: [f64; 3] = [-1.5, 10.0, 0.0];
const PAINT: [f64; 3] = [1.5, 10.0, 0.0];

/// A road in a building's shadow, with a streak of sun and a yellow line down the picture. Its top is in the sun.
fn shaded_road(lab: &Lab) {
    let [streak, paint] = [STREAK, PAINT].map(|place| pixel_of(place, SIZE).0);
    let pixel = |x: u32, y: u32| {
        let color: [u8; 3] = if x.abs_diff(paint) < 3 { [240, 200, 40] } else { [160; 3] };
        if y < 40 || x.abs_diff(streak) < 3 { color } else { color.map(|channel| channel / 2) }
    };
    RgbImage::from_fn(SIZE.0, SIZE.1, |x, y| pixel(x, y).into()).save(lab.path("road.png")).unwrap();
    let stroke = |x: u32, y: u32| if (10..60).contains(&x) && (4..12).contains(&y) { [255; 3] } else { [0; 3] };
    RgbImage::from_fn(SIZE.0 / 2, SIZE.1 / 2, |x, y| stroke(x, y).into()).save(lab.path("strokes.png")).unwrap();
}

#[test]
fn a_photo_and_its_strokes_give_reflectance_and_illumination() {
    let lab = Lab::new();
    shaded_road(&lab);
    for (part, road, paint) in [("reflectance", [160; 3], [240, 200, 40]), ("illumination", [128; 3], [128; 3])] {
        lab.ok(&format!("stylize road.png --style {part} --strokes strokes.png -o out.png"));
        let found = [[0.0, 10.0, 0.0], PAINT].map(|place| seen(&lab.photo("out.png"), place));
        assert!(apart(found[0], road) < 8 && apart(found[1], paint) < 10, "{part}: {found:?}");
    }
    let run = "stylize road.png -o out.png --style reflectance";
    lab.refuses(run, &["--strokes"]);
    lab.refuses(&format!("{run} --strokes road.png"), &["road.png", "no white stroke"]);
    lab.refuses(&format!("{run},blur --strokes strokes.png"), &["alone"]);
    lab.refuses("stylize road.png -o strokes.png --style reflectance --strokes strokes.png", &["strokes.png"]);
    lab.ffmpeg("-i strokes.png -vf scale=200:200:flags=neighbor square.png");
    lab.refuses(&format!("{run} --strokes square.png"), &["square.png", "200x200", "640x360"]);
}

#[test]
fn strokes_keep_a_fixed_shadow_out_of_the_streets_lines() {
    let lab = Lab::new();
    shaded_road(&lab);
    lab.scene(&format!("{MAIN}[street]\nstanding = 'off'"));
    let [plain, stroked] = ["", "--set street.light=strokes.png"].map(|flag| {
        lab.ok(&format!("render scene.toml road.png -o out.png {flag}"));
        [STREAK, PAINT].map(|place| seen(&lab.photo("out.png"), place)[0])
    });
    assert!(stroked[0] + 30 < plain[0] && stroked[1].abs_diff(plain[1]) < 12, "{plain:?} {stroked:?}");
}

#[test]
fn the_briefs_plan_has_the_road_markings_where_they_lie() {
    let lab = Lab::new();
    lab.scene(MAIN);
    // A band of paint across the view, from 7 m to 8 m ahead.
    let [far, near] = [8.0, 7.0].map(|y| pixel_of([0.0, y, 0.0], SIZE).1);
    let pixel = |_, y| [if (far..near).contains(&y) { 230 } else { 110 }; 3].into();
    RgbImage::from_fn(SIZE.0, SIZE.1, pixel).save(lab.path("road.png")).unwrap();
    lab.ok("brief scene.toml road.png -o brief.html");
    let page = lab.text("brief.html");
    let rows = |after: &str| -> Vec<f64> {
        let first_row = |rest: &str| rest.split([',', ' ', '"']).nth(1).unwrap().parse().unwrap();
        page.split(&format!("class=\"{after}\" points=\"")).skip(1).map(first_row).collect()
    };
    let (mut kerbs, pipe) = (rows("kerb"), rows("pipe")[0]);
    kerbs.sort_by(f64::total_cmp);
    // The pipe lies 11 m ahead, so the two edges are 3 m and 4 m from it.
    assert!(kerbs.len() == 2 && ((kerbs[0] - pipe) / (kerbs[1] - pipe) - 0.75).abs() < 0.02, "{kerbs:?} {pipe}");
}
