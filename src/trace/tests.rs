//! Edges and diffusion curves, on analytic patterns.

use super::curve::{Stop, spline};
use super::*;
use crate::gpu::{Canvas, Gpu, Texture};
use crate::picture::Size;
use crate::picture::grid::Grid;
use glam::{Vec2, Vec3, vec2};
use std::f32::consts::TAU;

const SIZE: Size = Size::new(192, 192);
const SEARCH: Search = Search { finest: 1.0, contrast: 0.06 };

fn pattern(noise: f32, color: impl Fn(Vec2) -> Vec3) -> (Canvas, Texture) {
    let (canvas, mut random) = (Canvas::whole(&Gpu::open().unwrap(), SIZE), fastrand::Rng::with_seed(5));
    let pixel = |(x, y)| (color(vec2(x as f32, y as f32)) + noise * (2.0 * random.f32() - 1.0)).extend(0.0);
    let picture = canvas.upload(&Grid::from_fn(SIZE, pixel));
    (canvas, picture)
}

/// A step from 0 to 1 under a Gaussian, by the logistic curve that is within 1% of it.
fn blurred_step(away: f32, sigma: f32) -> f32 {
    1.0 / (1.0 + (-1.702 * away / sigma).exp())
}

fn mean(edges: &[Edge], column: f32, within: f32, value: impl Fn(&Edge) -> f32) -> f32 {
    let near: Vec<f32> = edges.iter().filter(|edge| (edge.at.x - column).abs() < within).map(value).collect();
    assert!(near.len() > SIZE.height / 2, "{} pixels at {column}", near.len());
    near.iter().sum::<f32>() / near.len() as f32
}

#[test]
fn a_kerb_outlives_a_crack_and_a_crack_outlives_grain() {
    let (canvas, street) =
        pattern(0.12, |at| Vec3::splat(if at.x == 40.0 { 0.15 } else { 0.45 + 0.25 * f32::from(at.x > 150.0) }));
    let found = edges(&canvas, &street, SEARCH).unwrap();
    let [grain, crack, kerb] =
        [(95.0, 25.0), (40.0, 2.0), (150.5, 1.0)].map(|(x, within)| mean(&found, x, within, |edge| edge.lifetime));
    assert!(grain < 0.2 && (0.25..0.85).contains(&crack) && kerb > 0.95, "{grain} {crack} {kerb}");
}

#[test]
fn an_edge_tells_its_blur_and_its_contrast_and_a_faint_blurred_one_is_dragged_down() {
    // The last is under the threshold at the finest scales.
    let steps = [(30.0, 2.2, 0.3), (90.0, 3.8, 0.3), (150.0, 3.8, 0.12)];
    let level = |x: f32| steps.iter().map(|&(at, blur, rise)| rise * blurred_step(x - at, blur)).sum::<f32>();
    let (canvas, picture) = pattern(0.0, |at| Vec3::splat(0.1 + level(at.x)));
    let found = edges(&canvas, &picture, SEARCH).unwrap();
    for (at, blur, rise) in steps {
        let (own_blur, own_rise) =
            (mean(&found, at, 0.6, |edge| edge.blur), mean(&found, at, 0.6, |edge| edge.rise.x.abs()));
        assert!((own_blur - blur).abs() < 0.45 && (own_rise / rise - 1.0).abs() < 0.1, "{own_blur} {own_rise} at {at}");
    }
}

#[test]
fn two_concentric_circles_interpolate_as_the_logarithm_of_the_radius() {
    let circle = |radius: f32, level: f32| {
        let points: Vec<Vec2> =
            (0..=200).map(|step| Vec2::from_angle(step as f32 * TAU / 200.0) * radius + 96.0).collect();
        let stop = |share| Stop { share, left: Vec3::splat(level), right: Vec3::splat(level), blur: 0.0 };
        Curve { spline: spline(&points), stops: vec![stop(0.0), stop(1.0)], lifetime: 1.0 }
    };
    let picture = diffuse(&[circle(12.0, 0.0), circle(88.0, 1.0)], SIZE);
    // The sources lie two pixels off the curves.
    for (radius, angle) in [(20.0, 0.3), (30.0, 2.0), (50.0, 4.0), (70.0, 5.5)] {
        let (own, expected) =
            (picture.sample(Vec2::from_angle(angle) * radius + 96.0).x, (radius / 14.0).ln() / (86.0_f32 / 14.0).ln());
        assert!((own - expected).abs() < 0.02, "{own} for {expected} at {radius}");
    }
}

#[test]
fn a_disc_becomes_one_curve_of_a_few_cubics_and_comes_back_in_its_colours() {
    let (inside, outside) = (Vec3::new(0.8, 0.2, 0.1), Vec3::new(0.2, 0.4, 0.7));
    let color = |at: Vec2| inside.lerp(outside, blurred_step(at.distance(Vec2::splat(96.0)) - 50.0, 0.5));
    let (canvas, picture) = pattern(0.0, color);
    let found = curves(&canvas, &picture, SEARCH).unwrap();
    let [disc] = found.iter().filter(|curve| curve.lifetime > 0.0).collect::<Vec<_>>()[..] else { panic!("{found:?}") };
    assert!(disc.spline.len() <= 12 && disc.stops.len() == 2, "{disc:?}");
    assert!(disc.flattened().iter().all(|at| (at.distance(Vec2::splat(96.0)) - 50.0).abs() < 0.8));
    let rebuilt = diffuse(&found, SIZE);
    for at in [vec2(96.0, 96.0), vec2(96.0, 48.0), vec2(96.0, 44.0), vec2(10.0, 180.0)] {
        assert!(rebuilt.sample(at).truncate().abs_diff_eq(color(at), 0.03), "{at}: {}", rebuilt.sample(at));
    }
}
