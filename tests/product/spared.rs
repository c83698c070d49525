//! What stands on the ground is not cut, and hides no pipe.

use crate::lab::{Lab, apart, is_blue, pixel_of, seen};
use image::RgbImage;

pub const SIZE: (u32, u32) = (720, 540);
const CABINET: [u8; 3] = [170, 60, 40];
/// On the cabinet, where the soil would be, and on the pipe behind it.
pub const SOIL: [f64; 3] = [0.7, 10.5, 0.0];
const PIPE: [f64; 3] = [0.7, 11.0, -0.8];

/// A road with a red cabinet that stands in front of the main.
pub fn street_with_cabinet() -> RgbImage {
    let ((left, top), (right, _)) = (pixel_of([0.1, 8.5, 1.5], SIZE), pixel_of([1.1, 8.5, 1.5], SIZE));
    let bottom = pixel_of([0.1, 8.5, 0.0], SIZE).1;
    RgbImage::from_fn(SIZE.0, SIZE.1, |x, y| {
        if (left..right).contains(&x) && (top..bottom).contains(&y) { CABINET } else { [120; 3] }.into()
    })
}

#[test]
fn a_cabinet_is_not_cut_and_the_pipe_goes_on_behind_it_in_dashes() {
    let lab = Lab::new();
    street_with_cabinet().save(lab.path("road.png")).unwrap();
    let render = |flags: &str| {
        lab.ok(&format!("render scene.toml road.png -o out.png --layers layers {flags}"));
        lab.photo("out.png")
    };
    let out = render("");
    assert!(apart(seen(&out, SOIL), CABINET) < 3 && is_blue(seen(&out, [-1.0, 11.0, -0.8])));
    let (x, y) = pixel_of(PIPE, SIZE);
    let dashes = (x - 18..x + 18).filter(|&x| is_blue(out[(x, y)].0)).count();
    assert!((12..30).contains(&dashes), "{dashes}");
    let stands = |place: [f64; 3]| lab.layer("standing")[pixel_of(place, SIZE)][0];
    assert_eq!([stands(SOIL), stands([-3.0, 7.0, 0.0])], [1.0, 0.0]);

    assert!(apart(seen(&render("--set street.standing=off"), SOIL), CABINET) > 30 && stands(SOIL) == 0.0);
    lab.scene(&format!("{}[[street.stroke]]\npoints = [[{x}, {y}]]\nstands = false", crate::lab::MAIN));
    assert!(apart(seen(&render(""), SOIL), CABINET) > 30);
    lab.refuses("check scene.toml --set street.stroke.0.points=[]", &["a stroke needs a point"]);
}

#[test]
fn what_has_left_is_no_longer_spared() {
    let lab = Lab::new();
    street_with_cabinet().save(lab.path("before.png")).unwrap();
    lab.road(SIZE.0, SIZE.1);
    lab.ffmpeg("-loop 1 -r 5 -t 3 -i before.png -loop 1 -r 5 -t 17 -i road.png -filter_complex concat -pix_fmt yuv420p -c:v ffv1 in.mkv");
    lab.ok("render scene.toml in.mkv --lossless -o out.mkv --set motion.sample_ahead=false");
    let frames = lab.frames("out.mkv");
    assert!(apart(seen(&frames[10], SOIL), CABINET) < 6);
    assert!(apart(seen(&frames[frames.len() - 1], SOIL), [120; 3]) > 25);
}
