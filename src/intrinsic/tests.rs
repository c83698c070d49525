//! Decomposing a made-up street, whose reflectance and light are known.

use super::*;
use image::RgbaImage;

const ASPHALT: Vec3 = Vec3::splat(0.22);
const YELLOW: Vec3 = Vec3::new(0.75, 0.55, 0.06);
const RED: Vec3 = Vec3::new(0.5, 0.08, 0.07);
const SHADE: Vec3 = Vec3::splat(0.28);

fn light(x: u32, y: u32) -> Vec3 {
    let inside = 38.0 - Vec2::new(x as f32 - 100.0, y as f32 - 60.0).length();
    Vec3::ONE.lerp(SHADE, (inside / 6.0 + 0.5).clamp(0.0, 1.0))
}

fn decomposed(reflectance: impl Fn(u32, u32) -> Vec3, stroke: impl Fn(u32, u32) -> bool) -> Decomposition {
    let photo = RgbImage::from_fn(160, 120, |x, y| Color::from_linear(reflectance(x, y) * light(x, y)).0.into());
    let strokes = RgbaImage::from_fn(160, 120, |x, y| match () {
        () if (10..30).contains(&x) && (8..16).contains(&y) => [255; 4].into(),
        () if stroke(x, y) => [255, 0, 0, 255].into(),
        () => [0; 4].into(),
    });
    Decomposition::of(&photo, &Strokes::of(&strokes).unwrap())
}

/// The greatest error of a pixel, as a share of its brightest channel.
fn error(picture: &RgbImage, (x, y): (u32, u32), expected: Vec3) -> f32 {
    (Color(picture[(x, y)].0).linear() - expected).abs().max_element() / expected.max_element()
}

#[test]
fn coloured_paint_under_a_known_shadow_is_recovered_within_three_percent() {
    let reflectance = |_, y| match y {
        40..50 => YELLOW,
        70..82 => RED,
        _ => ASPHALT,
    };
    let parts = decomposed(reflectance, |_, _| false);
    let (found, lit) = (parts.reflectance(), parts.light());
    let errors = [(100, 45), (100, 76), (100, 60), (30, 45), (150, 76), (150, 110)]
        .map(|at| [error(&found, at, reflectance(at.0, at.1)), error(&lit, at, light(at.0, at.1))]);
    assert!(errors.as_flattened().iter().all(|&error| error < 0.03), "{errors:?}");
}

#[test]
fn white_paint_on_grey_needs_a_stroke() {
    let is_near = |x: u32, y: u32, reach: u32| x.abs_diff(30) < 10 + reach && y.abs_diff(80) < 4 + reach;
    let reflectance = |x, y| if is_near(x, y, 0) { Vec3::splat(0.7) } else { ASPHALT };
    assert!(error(&decomposed(reflectance, |_, _| false).reflectance(), (30, 80), ASPHALT) < 0.1);
    let stroked = decomposed(reflectance, |x, y| is_near(x, y, 5)).reflectance();
    assert!(error(&stroked, (30, 80), Vec3::splat(0.7)) < 0.1, "{:?}", stroked[(30, 80)]);
}

#[test]
fn halving_keeps_a_thin_line_in_its_own_colour() {
    let level =
        Grid::from_fn(Size::new(8, 8), |(x, _)| Sample { color: if x == 1 { RED } else { ASPHALT }, stroke: None });
    let halved = downsample::halved(&level).values;
    let count = |color: Vec3| halved.iter().filter(|own| own.color.abs_diff_eq(color, 1e-4)).count();
    assert!(count(RED) >= 2 && count(ASPHALT) >= 10);
}
