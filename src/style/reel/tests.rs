//! Watercolour on made-up videos.

use super::advection::{distortion, forward_weight};
use super::*;
use crate::filter::Flow;
use crate::gpu::Canvas;
use crate::picture::Size;
use glam::{Mat2, vec2};

const SIZE: Size = Size::new(160, 128);

/// Texture at several sizes, with no period within the picture.
fn ground(at: Vec2) -> f32 {
    let wave = |x: f32, y: f32| at.dot(vec2(x, y)).sin();
    0.4 + 0.04 * (wave(0.11, 0.05) + wave(-0.06, 0.13) + wave(0.31, -0.23) + wave(0.19, 0.37))
}

/// Each frame's simplified picture and pigment.
fn washed(frames: usize, grey: impl Fn(Vec2, f32) -> f32) -> Vec<[Grid<Vec4>; 2]> {
    let gpu = Gpu::open().unwrap();
    let easel = Easel { canvas: Canvas::whole(&gpu, SIZE), flow: Flow::Tensor, scale: 1.0, washes: None };
    let (mut reel, mut all) = (Reel::new(&gpu, easel, 2.0, 1), Vec::new());
    for frame in 0..frames {
        let pixel = |x, y| [(255.0 * grey(vec2(x as f32, y as f32), frame as f32)) as u8; 3].into();
        reel.push(&Frame::from_rgb(&image::RgbImage::from_fn(SIZE.width as u32, SIZE.height as u32, pixel)));
        all.extend(reel.take(false));
    }
    all.extend(std::iter::from_fn(|| reel.take(true)));
    assert_eq!(all.len(), frames);
    all.iter().map(|washes| [&washes.simple, &washes.pigments].map(|own| own.read_grid().unwrap())).collect()
}

#[test]
fn a_flash_of_one_frame_goes_and_a_moving_disc_stays() {
    let (disc, flash) = (|frame: f32| vec2(30.0 + 5.0 * frame, 40.0), vec2(80.0, 95.0));
    let frames = washed(9, |at, frame| match () {
        () if at.distance(disc(frame)) < 7.0 => 0.9,
        () if frame == 4.0 && at.distance(flash) < 7.0 => 0.9,
        () => ground(at),
    });
    for (frame, [simple, _]) in frames.iter().enumerate() {
        let covered = |middle: Vec2| {
            let near = crate::picture::around(middle.as_ivec2(), 9);
            near.filter(|at| simple.sample(at.as_vec2()).x > 0.7).count()
        };
        // A disc of that radius has 154 pixels.
        let (stays, goes) = (covered(disc(frame as f32)), covered(flash));
        assert!(stays > 110 && goes == 0, "{stays} and {goes} pixels in frame {frame}");
    }
}

#[test]
fn the_pigment_follows_a_pan_and_rests_under_a_camera_at_rest() {
    let change = |earlier: &Grid<Vec4>, later: &Grid<Vec4>, shift: Vec2| {
        let places = crate::picture::around(glam::ivec2(80, 64), 20).map(|at| at.as_vec2());
        places.map(|at| (later.sample(at + shift).z - earlier.sample(at).z).abs()).sum::<f32>()
    };
    let pan = vec2(2.0, -1.0);
    for pair in washed(20, |at, frame| ground(at - pan * frame)).windows(2) {
        let [followed, in_place] = [pan, Vec2::ZERO].map(|shift| change(&pair[0][1], &pair[1][1], shift));
        assert!(followed < 0.45 * in_place, "{followed} along the pan and {in_place} in place");
    }
    let at_rest = washed(6, |at, _| ground(at));
    assert!(change(&at_rest[0][1], &at_rest[5][1], Vec2::ZERO) < 0.5);
}

#[test]
fn a_pure_rotation_has_no_distortion_and_a_stretch_counts_as_a_squeeze() {
    assert!([0.3, 1.5, 3.0].iter().all(|&angle| distortion(Mat2::from_angle(angle)) < 1e-3));
    let expected = (10.0_f32.sqrt() - 2.0_f32.sqrt()) / (5.0 - 2.0_f32.sqrt());
    for stretch in [3.0, 1.0 / 3.0] {
        assert!((distortion(Mat2::from_angle(0.7) * Mat2::from_diagonal(vec2(stretch, 1.0))) - expected).abs() < 1e-3);
    }
    assert_eq!(distortion(Mat2::ZERO), 1.0);
    // Midway the less distorted layer wins, and at a renewal the fresh one does, however the other fares.
    assert!((forward_weight(0.0, 0.5, 0.5) - 0.75).abs() < 1e-5 && forward_weight(1.0, 0.0, 0.0) == 1.0);
}
