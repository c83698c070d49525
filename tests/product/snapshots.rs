//! Small pictures of each look, held against those in `tests/snapshots/`. `make snapshots` renews them.

use crate::lab::{Lab, ROOT};
use image::{RgbImage, imageops};
use std::path::Path;

/// Levels of 255. Drivers round differently, and lines may move by a pixel, so pictures are compared after a blur.
const MOST_ON_AVERAGE: f64 = 0.5;
const VISIBLE: u8 = 12;
/// The share of the pixels that may differ visibly.
const MOST_VISIBLE: f64 = 0.001;

fn difference(one: &RgbImage, other: &RgbImage) -> Option<String> {
    if one.dimensions() != other.dimensions() {
        return Some("its size has changed".into());
    }
    let [one, other] = [one, other].map(|picture| imageops::blur(picture, 1.0));
    let mean = crate::lab::mean_difference(&one, &other);
    let visible = one.pixels().zip(other.pixels()).filter(|(a, b)| crate::lab::apart(a.0, b.0) > VISIBLE).count();
    let share = visible as f64 / one.pixels().len() as f64;
    (mean > MOST_ON_AVERAGE || share > MOST_VISIBLE)
        .then(|| format!("{mean:.2} levels on average, {visible} pixels visibly"))
}

/// Runs a command on a frame of the bundled clip, which it finds in `street.png`.
fn holds(name: &str, width: u32, command: &str) {
    let (lab, kept) = (Lab::new(), Path::new(ROOT).join(format!("tests/snapshots/{name}.png")));
    lab.ffmpeg(&format!(
        "-i $ROOT/media/street.mp4 -frames:v 1 -vf scale={width}:-2:flags=area+accurate_rnd+bitexact street.png"
    ));
    lab.ok(&format!("{command} -o out.png"));
    if std::env::var_os("RENEW_SNAPSHOTS").is_some() {
        std::fs::copy(lab.path("out.png"), &kept).unwrap();
    }
    if let Some(difference) = difference(&lab.photo("out.png"), &image::open(&kept).unwrap().into_rgb8()) {
        let new = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        std::fs::copy(lab.path("out.png"), &new).unwrap();
        panic!("{name} differs: {difference}. Look at {}; if it is right, run `make snapshots`", new.display());
    }
}

#[test]
fn cutaways_look_as_they_did() {
    let street = "render $ROOT/scenes/street.toml street.png";
    holds("tunnel", 480, street);
    holds("section", 480, &format!("{street} --set cutaway.kind=section"));
    holds("npr", 480, "render $ROOT/scenes/street-npr.toml street.png");
    holds(
        "labels",
        480,
        &format!("{street} --set annotate.labels=true --set annotate.legend=true --set annotate.marks=true"),
    );
}

#[test]
fn styles_look_as_they_did() {
    for style in crate::style::STYLES.into_iter().chain(["ridges", "valleys", "diffusion", "desaturate", "blur"]) {
        holds(style, 256, &format!("stylize street.png --style {style}"));
    }
}

#[test]
fn a_small_blot_or_a_slight_tint_is_a_difference() {
    let plain = RgbImage::from_pixel(256, 144, [120; 3].into());
    let blotted = RgbImage::from_fn(256, 144, |x, y| [if x < 8 && y < 8 { 160 } else { 120 }; 3].into());
    let tinted = RgbImage::from_pixel(256, 144, [122, 120, 120].into());
    assert_eq!([&plain, &blotted, &tinted].map(|other| difference(&plain, other).is_some()), [false, true, true]);
}
