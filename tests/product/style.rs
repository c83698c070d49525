//! Styles on photos and videos, and as the context of a cutaway.

use crate::lab::{Lab, MAIN, apart, mean_difference, pixel_of};
use crate::street::Street;
use image::RgbImage;

/// Those that follow a flow field.
pub const STYLES: [&str; 9] =
    ["fdog", "abstraction", "coherence", "kuwahara", "xdog", "glass", "brush", "watercolor", "simplify"];

fn rows(picture: &RgbImage, from: usize, to: usize) -> &[u8] {
    &picture.as_raw()[from * picture.width() as usize * 3..to * picture.width() as usize * 3]
}

#[test]
fn every_style_takes_every_flow_and_its_own_settings() {
    let lab = Lab::new();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -frames:v 1 -vf format=rgb24,crop=213:151 in.png");
    let paint = |flags: &str| {
        lab.ok(&format!("stylize in.png -o out.png {flags}"));
        lab.photo("out.png")
    };
    for style in STYLES {
        let [etf, tensor, mls] = ["etf", "tensor", "mls"].map(|flow| paint(&format!("--style {style} --flow {flow}")));
        assert!(etf != tensor && tensor != mls && mean_difference(&tensor, &lab.photo("in.png")) > 1.0, "{style}");
    }
    assert_ne!(paint("--style kuwahara"), paint("--style kuwahara --set kuwahara.radius=12"));
    lab.refuses("stylize in.png -o out.png --style kuwahara --set kuwahara.radios=3", &["radius, sharpness"]);
    lab.refuses("stylize in.png -o out.png --style oil", &["watercolor"]);
}

#[test]
fn styles_blend_over_the_levels_of_importance() {
    let lab = Lab::new();
    lab.road(200, 200);
    RgbImage::from_fn(20, 20, |_, y| [[255, 191, 128, 0][y as usize / 5]; 3].into())
        .save(lab.path("mask.png"))
        .unwrap();
    // On a plain road Kuwahara leaves the grey, and a line drawing is white paper.
    lab.ok("stylize road.png -o out.png --style fdog,kuwahara --importance mask.png");
    assert!(
        [120, 187, 255, 120]
            .iter()
            .enumerate()
            .all(|(band, &grey)| apart(lab.photo("out.png")[(100, 25 + 50 * band as u32)].0, [grey; 3]) < 3)
    );
    lab.ok("stylize road.png -o out.png --style fdog --importance gradient");
    assert!(
        [(190, 120), (100, 187), (10, 255)]
            .iter()
            .all(|&(y, grey)| apart(lab.photo("out.png")[(100, y)].0, [grey; 3]) < 3)
    );
    RgbImage::from_fn(200, 200, |x, y| {
        if x.abs_diff(50).max(y.abs_diff(50)) < 20 { [220, 30, 30] } else { [120; 3] }.into()
    })
    .save(lab.path("sign.png"))
    .unwrap();
    lab.ok("stylize sign.png -o out.png --style fdog --importance saliency");
    assert!(apart(lab.photo("out.png")[(50, 50)].0, [220, 30, 30]) < 30 && lab.photo("out.png")[(170, 170)][2] > 235);
}

#[test]
fn still_regions_of_a_styled_video_do_not_flicker() {
    let lab = Lab::new();
    Street { fps: 5.0, seconds: 1.6, actors: Street::busy().actors[..1].into(), ..Street::busy() }
        .film(&lab.path("in.mkv"), "-c:v ffv1");
    for style in ["fdog", "abstraction", "simplify"] {
        lab.ok(&format!("stylize in.mkv -o out.mkv --lossless --style {style}"));
        let frames = lab.frames("out.mkv");
        assert!(
            frames.len() == 8
                && frames
                    .windows(2)
                    .skip(3)
                    .all(|pair| rows(&pair[0], 260, 360) == rows(&pair[1], 260, 360) && pair[0] != pair[1]),
            "{style}"
        );
    }
}

#[test]
fn the_context_keeps_the_cutaway_and_the_people_real() {
    let lab = Lab::new();
    lab.scene(&format!("{MAIN}[context]\nreach = 60"));
    let render = |flags: &str| {
        lab.ok(&format!("render scene.toml $ROOT/media/street.mp4 --at 2 -o out.png {flags}"));
        lab.photo("out.png")
    };
    let (plain, styled) = (render(""), render("--set context.style=fdog"));
    let [pipe, walker] = [[-1.0, 11.0, -0.8], [-4.08, 9.8, 1.2]].map(|place| pixel_of(place, (640, 360)));
    assert!(
        apart(plain[pipe].0, styled[pipe].0) < 3
            && apart(plain[walker].0, styled[walker].0) < 3
            && plain[walker][1] < 80
    );
    assert!(styled[(230, 345)][0] > 230 && plain[(230, 345)][0] < 140);
}

#[test]
fn strokes_say_which_style_goes_where() {
    let lab = Lab::new();
    lab.road(400, 200);
    let stroke = |style: &str, x: f32| {
        format!("[[context.stroke]]\nstyle = '{style}'\npoints = [[{x}, 0], [{x}, 1]]\nradius = 57.6\n")
    };
    lab.write("strokes.toml", format!("[context]\nstyle = 'fdog'\n{}{}", stroke("none", 0.1), stroke("fdog", 0.9)));
    lab.ok("stylize road.png -o out.png --scene strokes.toml");
    // The strokes' rims are at 60 and 340. A line drawing of a plain road is white.
    for (x, grey) in [(40, 120), (130, 154), (200, 187), (360, 255)] {
        assert!(apart(lab.photo("out.png")[(x, 100)].0, [grey; 3]) < 4, "{x}");
    }
    lab.refuses("stylize road.png -o out.png --scene strokes.toml --style blur", &["stroke.1.style", "context.style"]);
}

#[test]
fn a_patch_that_differs_only_in_orientation_is_salient() {
    let lab = Lab::new();
    let is_patch = |x: u32, y: u32| x.abs_diff(96).max(y.abs_diff(96)) < 32;
    let stripes = |x, y| if (if is_patch(x, y) { y } else { x }) % 10 < 5 { [170, 60, 60] } else { [230, 120, 120] };
    RgbImage::from_fn(320, 320, |x, y| stripes(x, y).into()).save(lab.path("in.png")).unwrap();
    lab.ok("stylize in.png -o out.png --style desaturate --importance saliency");
    let [kept, faded] = [(96, 96), (240, 240)].map(|at| lab.photo("out.png")[at].0).map(|[red, green, _]| red - green);
    assert!(kept > 85 && faded < 40, "{kept} {faded}");
}

#[test]
fn diffusion_curves_rebuild_the_street_and_are_written_as_svg() {
    let lab = Lab::new();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -frames:v 1 in.png");
    lab.ok("stylize in.png -o out.png --style diffusion");
    let (before, after) = (lab.photo("in.png"), lab.photo("out.png"));
    let squares: f64 = before.iter().zip(after.iter()).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    let decibels = 10.0 * (255.0 * 255.0 * before.len() as f64 / squares).log10();
    assert!((22.0..45.0).contains(&decibels), "{decibels}");

    RgbImage::from_fn(200, 100, |x, _| if x < 80 { [200, 0, 0] } else { [0, 0, 200] }.into())
        .save(lab.path("two.png"))
        .unwrap();
    lab.ok("stylize two.png -o out.svg --style diffusion");
    let text = lab.text("out.svg");
    let svg = roxmltree::Document::parse(&text).unwrap();
    let edges: Vec<_> = svg.descendants().filter(|node| node.attribute("data-lifetime") == Some("1.00")).collect();
    let [edge] = edges[..] else { panic!("{text}") };
    let numbers: Vec<f32> = edge.attribute("d").unwrap().split(['M', 'C', ' ', ',']).flat_map(str::parse).collect();
    assert!(numbers.iter().step_by(2).all(|x| (x - 80.0).abs() < 0.2), "{numbers:?}");
    // One who walks down the picture has its right half on their left.
    let blue_side = if numbers[1] < numbers[numbers.len() - 1] { "data-left" } else { "data-right" };
    assert!(edge.attribute(blue_side).unwrap().contains("00c8"), "{text}");
    lab.refuses("stylize two.png -o other.svg --style xdog", &["other.svg", "diffusion"]);
}

#[test]
fn a_watercolor_video_keeps_every_frame_and_its_still_regions_calm() {
    let lab = Lab::new();
    Street { fps: 5.0, seconds: 1.6, actors: Street::busy().actors[..1].into(), ..Street::busy() }
        .film(&lab.path("in.mkv"), "-c:v ffv1");
    lab.ok("stylize in.mkv -o out.mkv --lossless --style watercolor");
    let frames = lab.frames("out.mkv");
    let changes: Vec<f64> =
        frames.windows(2).map(|pair| mean_difference(rows(&pair[0], 260, 360), rows(&pair[1], 260, 360))).collect();
    assert!(frames.len() == 8 && frames[0] != frames[7] && changes.iter().all(|&change| change < 1.0), "{changes:?}");
}
