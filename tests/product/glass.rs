//! The cutaway in the street's light, and the street's surface across it.

use crate::lab::{Lab, is_blue, pixel_of, seen};
use image::RgbImage;

const SIZE: (u32, u32) = (768, 576);
const PIPE: [f64; 3] = [0.0, 11.0, -0.8];
/// A place on the ground above the far wall, which shows soil.
const OVER_SOIL: [f64; 3] = [0.0, 10.5, 0.0];

fn luma([red, green, blue]: [u8; 3]) -> f64 {
    0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
}

fn render(lab: &Lab, flags: &str, street: impl Fn(u32, u32) -> [u8; 3]) -> RgbImage {
    RgbImage::from_fn(SIZE.0, SIZE.1, |x, y| street(x, y).into()).save(lab.path("road.png")).unwrap();
    lab.ok(&format!("render scene.toml road.png -o out.png --layers layers {flags}"));
    lab.photo("out.png")
}

/// The pixels of the opening that are not the blue pipe, darkest first.
fn soil(lab: &Lab, picture: &RgbImage) -> Vec<[u8; 3]> {
    let (open, shading) = (lab.layer("main_focus"), lab.layer("shading"));
    let is_soil = |x: u32, y: u32| open[(x, y)][0] == 1.0 && shading[(x, y)][2] < shading[(x, y)][0] + 0.1;
    let mut soil: Vec<[u8; 3]> =
        picture.enumerate_pixels().filter(|(x, y, _)| is_soil(*x, *y)).map(|(.., pixel)| pixel.0).collect();
    soil.sort_by(|a, b| luma(*a).total_cmp(&luma(*b)));
    soil
}

#[test]
fn soil_is_darker_than_its_street_and_takes_its_cast_while_pipes_keep_their_colour() {
    let lab = Lab::new();
    for flags in ["", "--set look.shading=npr", "--set cutaway.kind=section"] {
        let mut blueness = Vec::new();
        for street in [[200, 200, 195], [120, 120, 120], [60, 60, 62], [14, 30, 58]] {
            let out = render(&lab, flags, |_, _| street);
            let soil = soil(&lab, &out);
            let [dark, middle, bright] = [1, 5, 9].map(|tenth| luma(soil[soil.len() * tenth / 10]));
            assert!((0.4..=0.9).contains(&(middle / luma(street))), "{middle} on {street:?} {flags}");
            assert!(bright > 1.3 * dark, "strata read from {dark} to {bright} on {street:?} {flags}");
            assert!(flags.contains("section") || is_blue(seen(&out, PIPE)));
            let total = |channel: usize| soil.iter().map(|pixel| f64::from(pixel[channel])).sum::<f64>();
            blueness.push(total(2) / total(0));
        }
        assert!(blueness[3] > 1.5 * blueness[1], "{blueness:?}");
    }
}

#[test]
fn paint_crosses_as_one_band_in_its_own_colour() {
    let (lab, (middle, row)) = (Lab::new(), pixel_of(OVER_SOIL, SIZE));
    for (width, paint) in [(2, [235; 3]), (6, [235; 3]), (22, [235; 3]), (6, [215, 180, 60])] {
        let band = middle..middle + width;
        let out = render(&lab, "", |x, _| if band.contains(&x) { paint } else { [110; 3] });
        let beside = luma(out[(middle - 8, row)].0).max(luma(out[(band.end + 8, row)].0));
        assert!(beside < 110.0 && band.clone().all(|x| luma(out[(x, row)].0) > beside + 50.0), "{width} wide");
        assert!(crate::lab::apart(out[(middle + width / 2, row)].0, paint) < 45);
    }
}

#[test]
fn cracks_stains_leaves_and_the_borders_of_shadows_draw_nothing() {
    let (lab, (middle, row)) = (Lab::new(), pixel_of(OVER_SOIL, SIZE));
    let within = |x: u32, y: u32, offset: i32, radius: f64| {
        (f64::from(x) - f64::from(middle as i32 + offset)).hypot(f64::from(y) - f64::from(row)) < radius
    };
    render(&lab, "", |x, y| match () {
        () if (middle - 60..middle - 57).contains(&x) || within(x, y, -30, 7.0) => [50; 3],
        () if within(x, y, 10, 2.5) => [190, 170, 90],
        () if x > middle + 50 => [60; 3],
        () => [130; 3],
    });
    assert!(lab.layer("image_edges").pixels().all(|pixel| pixel[0] > 0.9));
}

#[test]
fn a_real_lid_stays_on_the_glass() {
    let lab = Lab::new();
    let mut street = RgbImage::from_pixel(SIZE.0, SIZE.1, [140; 3].into());
    for (x, y) in (-100..100).flat_map(|x| (-100..100).map(move |y| (f64::from(x) / 300.0, f64::from(y) / 300.0))) {
        if x.hypot(y) < 0.32 {
            street[pixel_of([OVER_SOIL[0] + x, OVER_SOIL[1] + y, 0.0], SIZE)] = [70, 70, 80].into();
        }
    }
    let out = render(&lab, "", |x, y| street[(x, y)].0);
    assert!(
        lab.layer("image_edges")[pixel_of(OVER_SOIL, SIZE)][0] < 0.6
            && crate::lab::apart(seen(&out, OVER_SOIL), [70, 70, 80]) < 20
    );
}

/// The rows of the opening in the middle column.
fn opening(lab: &Lab) -> std::ops::RangeInclusive<u32> {
    let open = lab.layer("main_focus");
    let rows: Vec<u32> = (0..SIZE.1).filter(|&y| open[(SIZE.0 / 2, y)][0] == 1.0).collect();
    rows[0]..=rows[rows.len() - 1]
}

#[test]
fn the_near_lip_has_a_rim_with_shade_under_it_and_the_top_stratum_matches_the_surface() {
    let lab = Lab::new();
    let out = render(&lab, "", |_, _| [120; 3]);
    let (rows, level) = (opening(&lab), |y: u32| luma(out[(SIZE.0 / 2, y)].0));
    assert!(level(*rows.end()).max(level(rows.end() + 1)) > 135.0 && level(rows.end() - 3) < 50.0);
    let [red, green, blue] = out[(SIZE.0 / 2, rows.start() + 2)].0;
    assert!(red.abs_diff(blue) < 8 && green < 100, "asphalt under asphalt");
    let [red, green, blue] = render(&lab, "", |_, _| [80, 130, 40])[(SIZE.0 / 2, rows.start() + 2)].0;
    assert!(green > red + 10 && green > blue + 25, "turf under grass");
}

#[test]
fn the_cutaway_is_as_soft_as_the_footage() {
    let lab = Lab::new();
    let sharp = RgbImage::from_fn(SIZE.0, SIZE.1, |x, _| [if x / 40 % 2 == 0 { 100 } else { 150 }; 3].into());
    let steepest = |street: &RgbImage| {
        let out = render(&lab, "", |x, y| street[(x, y)].0);
        let (column, row) = pixel_of(PIPE, SIZE);
        (row - 22..row).map(|y| out[(column, y)][2].abs_diff(out[(column, y + 1)][2])).max().unwrap()
    };
    assert!(f64::from(steepest(&image::imageops::blur(&sharp, 1.6))) < 0.75 * f64::from(steepest(&sharp)));
}

#[test]
fn the_soil_follows_the_light_and_a_passing_shadow_darkens_the_glass() {
    let lab = Lab::new();
    let shadow = "if(between(T,2,2.3)*between(X,150,175),0.75,1)";
    lab.make(&format!("color=s=320x240:r=10:d=9,format=gray,geq=lum='if(lt(T,4),150,70)*{shadow}+6*random(1)' -pix_fmt yuv420p -c:v ffv1 in.mkv"));
    lab.ok("render scene.toml in.mkv --lossless -o out.mkv --set motion.sample_ahead=false");
    let (frames, (x, y)) = (lab.frames("out.mkv"), pixel_of(OVER_SOIL, (320, 240)));
    let level = |frame: usize| (x - 4..x + 4).map(|x| luma(frames[frame][(x, y)].0)).sum::<f64>() / 8.0;
    assert!(
        (0.6..0.9).contains(&(level(21) / level(19))) && is_blue(seen(&frames[21], PIPE)),
        "{} {}",
        level(19),
        level(21)
    );
    assert!((0.4..0.75).contains(&(level(70) / level(19))), "{} {}", level(19), level(70));
}

#[test]
fn a_zebra_crossing_stays_whole() {
    let (lab, (middle, row)) = (Lab::new(), pixel_of(OVER_SOIL, SIZE));
    let is_stripe = |x: u32, y: u32| x % 40 < 20 && y.abs_diff(row) < 12;
    let out = render(&lab, "", |x, y| [if is_stripe(x, y) { 225 } else { 100 }; 3]);
    let stripes = (middle - 60..middle + 60).filter(|&x| is_stripe(x, row));
    assert!(stripes.map(|x| luma(out[(x, row)].0)).all(|level| level > 140.0));
}
