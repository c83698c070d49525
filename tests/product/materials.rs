//! What pipes and chambers are made of, and how a trench ends.

use crate::lab::{Lab, apart, is_blue, pixel_of, seen};
use image::RgbImage;

const SIZE: (u32, u32) = (768, 576);
const MATERIALS: [&str; 5] = ["PE100", "DI", "VC", "RC", "duct bank"];
/// It runs away from the camera, and past a range of 30 m.
const LONG_MAIN: &str = "[[pipe]]\nutility = 'water'\ndiameter = 0.5\npath = [[0, 5, -0.8], [0, 80, -0.8]]\n";

fn render(lab: &Lab, scene: &str) -> RgbImage {
    lab.road(SIZE.0, SIZE.1);
    lab.scene(scene);
    lab.ok("render scene.toml road.png -o out.png --layers layers");
    lab.photo("out.png")
}

fn main_of(material: &str) -> String {
    format!(
        "[[pipe]]\nutility = 'water'\nmaterial = '{material}'\ndiameter = 0.4\npath = [[-6, 11, -0.8], [6, 11, -0.8]]\n"
    )
}

#[test]
fn every_material_keeps_the_marking_colour_and_has_a_look_of_its_own() {
    let lab = Lab::new();
    for look in ["", "[look]\nshading = 'npr'"] {
        let pictures = MATERIALS.map(|material| render(&lab, &(main_of(material) + look)));
        for (number, (picture, material)) in pictures.iter().zip(MATERIALS).enumerate() {
            // Most of its width must be blue: the rest may be a highlight, or the gap between two ducts.
            let blue = |x: f64| {
                let heights = [-0.94, -0.87, -0.8, -0.73, -0.66];
                heights.into_iter().filter(|&z| is_blue(seen(picture, [x, 11.0, z]))).count() >= 3
            };
            let kept = (-500..500).filter(|&step| blue(f64::from(step) / 100.0)).count();
            assert!(kept >= 950, "{material} {look}: {kept} of 1000");
            for (other, name) in pictures.iter().zip(MATERIALS).take(number) {
                let changed = picture.pixels().zip(other.pixels()).filter(|(a, b)| apart(a.0, b.0) > 20).count();
                assert!(changed > 300, "{material} and {name} {look}: {changed} pixels differ");
            }
        }
    }
}

#[test]
fn a_pipe_that_stops_just_short_is_carried_on_to_its_chamber() {
    let scene = "[[pipe]]\nutility = 'water'\ndiameter = 0.3\npath = [[-4, 11, -0.7], [-0.95, 11, -0.7]]\n\
                 [[structure]]\nutility = 'water'\nposition = [0, 11]\ndiameter = 1\ndepth = 1.2";
    let picture = render(&Lab::new(), scene);
    assert!(is_blue(seen(&picture, [-0.78, 11.0, -0.7])));
    assert!(!is_blue(seen(&picture, [0.0, 10.55, -0.35])), "the cone is concrete");
    assert!(seen(&picture, [0.0, 11.0, 0.0]).iter().all(|&level| level < 140), "the lid is iron");
}

#[test]
fn a_trench_fades_out_toward_the_range_and_a_dig_does_not() {
    let lab = Lab::new();
    render(&lab, &format!("{LONG_MAIN}[cutaway]\nrange = 30"));
    let focus = lab.layer("main_focus");
    let (column, near) = pixel_of([0.0, 12.0, -0.8], SIZE);
    let far = pixel_of([0.0, 40.0, 0.0], SIZE).1;
    assert_eq!([focus[(column, near)][0], focus[(column, far)][0]], [1.0, 0.0]);
    assert!((far..near).all(|row| (focus[(column, row)][0] - focus[(column, row + 1)][0]).abs() < 0.06));

    let dig = "[[cutaway.dig]]\npolygon = [[3, 28], [7, 28], [7, 33], [3, 33]]\ndepth = 1";
    render(&lab, &format!("{LONG_MAIN}[cutaway]\nrange = 30\n{dig}"));
    assert_eq!(lab.layer("main_focus")[pixel_of([5.0, 31.0, 0.0], SIZE)][0], 1.0);
}
