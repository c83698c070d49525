//! Streets are drawn through known cameras, which must then be found again.

use super::{Estimate, Estimates, Guess, guess};
use crate::camera::{Camera, Lens, Pose};
use crate::picture::{Frame, Size};
use fastrand::Rng;
use glam::{DVec2, DVec3};
use tiny_skia::{Color, FillRule, Paint, PathBuilder, Pixmap, Transform};

const SIZE: Size = Size::new(640, 480);
const ASPHALT: u8 = 130;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn random_camera(random: &mut Rng) -> Camera {
    let pose = Pose {
        position: DVec3::Z * between(random, 3.0, 7.0),
        heading: between(random, 20.0, 70.0),
        tilt: between(random, 10.0, 35.0),
        roll: between(random, -4.0, 4.0),
    };
    Camera::new(Lens::from_fov(SIZE, between(random, 40.0, 70.0)), pose)
}

/// A grey picture that things in the world are drawn on.
struct Sketch<'a> {
    camera: &'a Camera,
    pixmap: Pixmap,
}

impl<'a> Sketch<'a> {
    fn new(camera: &'a Camera) -> Self {
        let mut pixmap = Pixmap::new(SIZE.width as u32, SIZE.height as u32).unwrap();
        pixmap.fill(Color::from_rgba8(ASPHALT, ASPHALT, ASPHALT, 255));
        Self { camera, pixmap }
    }

    /// A point of the ground that is in view, and within 35 m.
    fn spot(&self, random: &mut Rng) -> DVec3 {
        let eye = self.camera.pose().position;
        loop {
            let pixel = DVec2::new(random.f64() * SIZE.width as f64, random.f64() * SIZE.height as f64);
            let ray = self.camera.ray(pixel).unwrap();
            if -ray.z * 35.0 > eye.z {
                return eye - ray * (eye.z / ray.z);
            }
        }
    }

    /// A strip from one point to another, which reaches `half` to either side.
    fn strip(&mut self, from: DVec3, to: DVec3, half: DVec3, grey: u8) {
        let corners = [from - half, from + half, to + half, to - half].map(|corner| self.camera.project(corner));
        let [Some(first), Some(second), Some(third), Some(fourth)] = corners else { return };
        let mut path = PathBuilder::new();
        path.move_to(first.x as f32 + 0.5, first.y as f32 + 0.5);
        for corner in [second, third, fourth] {
            path.line_to(corner.x as f32 + 0.5, corner.y as f32 + 0.5);
        }
        let mut paint = Paint::default();
        paint.set_color_rgba8(grey, grey, grey, 255);
        self.pixmap.fill_path(&path.finish().unwrap(), &paint, FillRule::Winding, Transform::identity(), None);
    }

    /// A level unit vector across the line of sight to a spot.
    fn across(&self, spot: DVec3) -> DVec3 {
        (spot - self.camera.pose().position).cross(DVec3::Z).normalize()
    }

    /// Shoes, a body and a head, from `foot` to `foot + up`.
    fn figure(&mut self, foot: DVec3, up: DVec3, grey: u8) {
        let across = self.across(foot);
        let step = DVec3::Z.cross(across) * 0.2;
        self.strip(foot - step, foot + step, across * 0.12, grey);
        self.strip(foot, foot + up * 0.86, across * 0.18, grey);
        self.strip(foot + up * 0.8, foot + up, across * 0.08, grey);
    }

    fn frame(&self) -> Frame {
        let grey = |x, y| image::Rgb([self.pixmap.pixel(x, y).unwrap().red(); 3]);
        Frame::from_rgb(&image::RgbImage::from_fn(SIZE.width as u32, SIZE.height as u32, grey))
    }
}

/// Markings that run two ways, posts, and cracks that run any way.
fn street(camera: &Camera, random: &mut Rng) -> Frame {
    let mut sketch = Sketch::new(camera);
    for _ in 0..12 {
        for along in [DVec3::X, DVec3::Y] {
            let spot = sketch.spot(random);
            sketch.strip(spot - along, spot + along * 2.0, along.cross(DVec3::Z) * 0.06, 230);
        }
        let (spot, way) = (sketch.spot(random), DVec2::from_angle(between(random, 0.0, 6.3)).extend(0.0));
        sketch.strip(spot, spot + way, way.cross(DVec3::Z) * 0.03, 70);
        let spot = sketch.spot(random);
        sketch.strip(spot, spot + DVec3::Z * 2.0, sketch.across(spot) * 0.04, 30);
    }
    sketch.frame()
}

/// Guesses from frames of bare ground, on each of which `draw` puts things at three spots.
fn watch(camera: &Camera, random: &mut Rng, draw: impl Fn(&mut Sketch, DVec3, &mut Rng)) -> Guess {
    let frames = (0..40).map(|_| {
        let mut sketch = Sketch::new(camera);
        for _ in 0..3 {
            let spot = sketch.spot(random);
            draw(&mut sketch, spot, random);
        }
        sketch.frame()
    });
    guess(&Sketch::new(camera).frame(), frames, &Estimates::default())
}

fn from_lines(seed: u64) -> (Camera, Guess) {
    let mut random = Rng::with_seed(seed);
    let camera = random_camera(&mut random);
    let guess = guess(&street(&camera, &mut random), std::iter::empty(), &Estimates::default());
    (camera, guess)
}

fn from_walkers(seed: u64) -> (Camera, Guess) {
    let mut random = Rng::with_seed(seed);
    let camera = random_camera(&mut random);
    let guess = watch(&camera, &mut random, |sketch, spot, random| {
        let up = DVec3::new(between(random, -0.06, 0.06), between(random, -0.06, 0.06), between(random, 1.58, 1.86));
        sketch.figure(spot, up, 25);
    });
    (camera, guess)
}

/// Each estimate with its true value: tilt, roll, focal length and height.
fn with_truth(camera: &Camera, guess: &Guess) -> [(Estimate, f64); 4] {
    let (pose, focal) = (camera.pose(), camera.lens().focal().x);
    [(guess.tilt, pose.tilt), (guess.roll, pose.roll), (guess.focal, focal), (guess.height, pose.position.z)]
}

#[test]
fn lines_give_tilt_roll_and_focal_length() {
    for (camera, guess) in (0..8).map(from_lines) {
        let [tilt, roll, focal, _] = with_truth(&camera, &guess).map(|(found, truth)| (found.value - truth).abs());
        assert!(tilt < 2.0 && roll < 1.0 && focal < 0.1 * camera.lens().focal().x, "{camera:?} {guess:?}");
        assert!(guess.is_usable && guess.height_is_assumed);
    }
}

#[test]
fn walkers_give_the_horizon_and_the_height() {
    for (camera, guess) in (0..6).map(from_walkers) {
        let [tilt, roll, _, height] = with_truth(&camera, &guess).map(|(found, truth)| (found.value - truth).abs());
        assert!(tilt < 3.0 && roll < 1.5 && height < 0.1 * camera.pose().position.z, "{camera:?} {guess:?}");
        assert!(guess.is_usable && !guess.height_is_assumed);
    }
}

#[test]
fn sigmas_cover_the_errors() {
    let guesses = (100..112).map(from_lines).chain((100..106).map(from_walkers));
    let pairs = guesses.flat_map(|(camera, guess)| with_truth(&camera, &guess));
    let errors: Vec<f64> = pairs.map(|(found, truth)| (found.value - truth).abs() / found.sigma).collect();
    let share_within = |sigmas| errors.iter().filter(|&&error| error <= sigmas).count() as f64 / errors.len() as f64;
    assert!(share_within(1.0) >= 0.68 && share_within(2.0) >= 0.95 && share_within(3.0) == 1.0, "{errors:.1?}");
}

#[test]
fn vans_and_shadows_give_no_height() {
    let mut random = Rng::with_seed(1);
    let camera = random_camera(&mut random);
    let vans = watch(&camera, &mut random, |sketch, spot, _| {
        sketch.strip(spot, spot + DVec3::Z * 2.5, sketch.across(spot) * 0.9, 25);
    });
    let shadows = watch(&camera, &mut random, |sketch, spot, _| {
        sketch.figure(spot, DVec3::Z.cross(sketch.across(spot)) * 4.0, ASPHALT / 2);
    });
    assert!(vans.height_is_assumed && shadows.height_is_assumed);
}

#[test]
fn blank_and_noisy_pictures_of_any_size_are_not_usable() {
    let mut random = Rng::with_seed(2);
    for (width, height) in [(16, 16), (8400, 64), (17, 1001), (640, 480), (1501, 901)] {
        for noise in [0, 120] {
            let mut picture = || {
                Frame::from_rgb(&image::RgbImage::from_fn(width, height, |_, _| image::Rgb([random.u8(..=noise); 3])))
            };
            let guess = guess(&picture(), [picture(), picture()].into_iter(), &Estimates::default());
            assert!(!guess.is_usable && guess.height_is_assumed && guess.sources.is_empty(), "{guess:?}");
        }
    }
}

#[test]
fn what_is_known_exactly_is_kept() {
    let mut random = Rng::with_seed(3);
    let camera = random_camera(&mut random);
    let exactly = |value| Some(Estimate { value, sigma: 0.0 });
    let known = Estimates { focal: exactly(camera.lens().focal().x), height: exactly(5.0), ..Estimates::default() };
    let guess = guess(&street(&camera, &mut random), std::iter::empty(), &known);
    assert_eq!((guess.focal.value, guess.height.value), (camera.lens().focal().x, 5.0));
    assert!(!guess.height_is_assumed && (guess.tilt.value - camera.pose().tilt).abs() < 1.0, "{guess:?}");
}
