//! Streets drawn by casting rays at boxes on a plane, so that the right answer is known at every pixel.

use super::{Standing, Stroke, Traffic};
use crate::camera::{Camera, Lens, Pose};
use crate::picture::{Frame, Plane, Size};
use crate::site::Ground;
use glam::{DVec2, DVec3, dvec3};
use image::{Rgb, RgbImage};

const SIZE: Size = Size::new(640, 480);
const ASPHALT: [u8; 3] = [112, 112, 114];
const WHITE: [u8; 3] = [225, 225, 220];

/// A box on the ground: its lowest corner, its highest, and its colour.
type Block = (DVec3, DVec3, [u8; 3]);
const CAR: Block = (dvec3(1.5, 11.0, 0.0), dvec3(3.3, 15.0, 1.4), [30, 60, 150]);
const POST: Block = (dvec3(-2.1, 9.0, 0.0), dvec3(-1.98, 9.12, 3.0), [40, 42, 44]);
const HOUSE: Block = (dvec3(-12.0, 20.0, 0.0), dvec3(-4.5, 28.0, 8.0), [150, 85, 60]);

fn camera(size: Size, height: f64, tilt: f64) -> Camera {
    Camera::new(Lens::from_fov(size, 60.0), Pose { position: DVec3::Z * height, heading: 0.0, tilt, roll: 0.0 })
}

fn level() -> Ground {
    Ground::Plane(Default::default())
}

/// The nearest block that a pixel sees.
fn seen<'a>(camera: &Camera, blocks: &'a [Block], x: usize, y: usize) -> Option<&'a Block> {
    let (eye, ray) = (camera.pose().position, camera.ray(DVec2::new(x as f64, y as f64))?);
    let hits = blocks.iter().filter_map(|block| {
        let (low, high) = ((block.0 - eye) / ray, (block.1 - eye) / ray);
        let (enters, leaves) = (low.min(high).max_element(), low.max(high).min_element());
        (enters > 0.0 && enters < leaves).then_some((enters, block))
    });
    hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, block)| block)
}

fn draw(camera: &Camera, blocks: &[Block], road: impl Fn(DVec2) -> [u8; 3]) -> Frame {
    let size = camera.lens().size();
    Frame::from_rgb(&RgbImage::from_fn(size.width as u32, size.height as u32, |x, y| {
        let ray = camera.ray(DVec2::new(x.into(), y.into())).unwrap_or(DVec3::Z);
        let behind = level().hit(camera.pose().position, ray).map_or([170, 200, 235], |at| road(at.truncate()));
        let color = seen(camera, blocks, x as usize, y as usize).map_or(behind, |block| block.2);
        let grain = ((x.wrapping_mul(73_856_093) ^ y.wrapping_mul(19_349_663)).wrapping_mul(2_654_435_761) >> 29) as u8;
        Rgb(color.map(|level| level + grain))
    }))
}

fn read(camera: &Camera, plate: &Frame) -> Standing {
    Standing::read(plate, &Traffic::default(), camera, &level())
}

/// The share of the chosen pixels that stand.
fn share(mask: &Plane<u8>, chosen: impl Fn(usize, usize) -> bool) -> f64 {
    let pixels: Vec<_> = crate::picture::grid::places(mask.size()).filter(|&(x, y)| chosen(x, y)).collect();
    pixels.iter().filter(|&&(x, y)| mask.at(x, y) > 127).count() as f64 / pixels.len() as f64
}

fn spared(mask: &Plane<u8>, camera: &Camera, block: Block) -> f64 {
    share(mask, |x, y| seen(camera, &[block], x, y).is_some())
}

/// The share of the visible ground that stands, from two rows below the horizon.
fn covered(mask: &Plane<u8>, camera: &Camera, blocks: &[Block]) -> f64 {
    share(mask, |x, y| {
        camera.ray(DVec2::new(x as f64, y as f64 - 2.0)).unwrap().z < 0.0 && seen(camera, blocks, x, y).is_none()
    })
}

fn click(camera: &Camera, point: DVec3, stands: bool) -> Stroke {
    Stroke { pixels: vec![camera.project(point).unwrap()], stands }
}

#[test]
fn a_house_a_car_and_a_post_stand_from_high_and_from_eye_level() {
    let blocks = [CAR, POST, HOUSE];
    for camera in [camera(SIZE, 5.0, 20.0), camera(SIZE, 1.6, 2.0), camera(Size::new(1280, 720), 5.0, 20.0)] {
        let mask = read(&camera, &draw(&camera, &blocks, |_| ASPHALT)).mask(camera.lens().size(), &[]);
        for block in blocks {
            let spared = spared(&mask, &camera, block);
            assert!(spared > 0.95, "{spared} of {block:?} from {:?}", camera.pose());
        }
        let covered = covered(&mask, &camera, &blocks);
        assert!(covered < 0.005, "{covered} of the ground from {:?}", camera.pose());
    }
}

#[test]
fn paint_shade_grass_paving_and_lids_are_ground() {
    type Pattern = (&'static str, fn(DVec2) -> bool, [u8; 3]);
    let patterns: [Pattern; 10] = [
        ("nothing", |_| false, WHITE),
        ("zebra along", |at| (8.0..12.0).contains(&at.y) && at.x.rem_euclid(1.0) < 0.5, WHITE),
        ("zebra across", |at| at.x.abs() < 2.0 && at.y < 14.0 && at.y.rem_euclid(1.0) < 0.5, WHITE),
        ("stop line", |at| (9.0..9.3).contains(&at.y), WHITE),
        ("centre line", |at| at.x.abs() < 0.07 && at.y.rem_euclid(6.0) < 3.0, [225, 190, 60]),
        ("shade", |at| (8.0..11.0).contains(&(at.y + 0.4 * at.x)), [48, 52, 64]),
        ("lawn", |at| at.x > 2.0, [70, 110, 40]),
        ("cycle lane", |at| (1.5..3.5).contains(&at.x), [150, 90, 75]),
        ("paving", |at| (at.x.floor() + at.y.floor()).rem_euclid(2.0) < 1.0, [130, 126, 122]),
        ("lid", |at| at.distance(DVec2::new(0.5, 8.0)) < 0.35, [55, 52, 50]),
    ];
    let mut faults = Vec::new();
    for camera in [camera(SIZE, 5.0, 25.0), camera(SIZE, 1.6, 2.0)] {
        for (name, is_on, color) in patterns {
            let plate = draw(&camera, &[], |at| if is_on(at) { color } else { ASPHALT });
            let covered = covered(&read(&camera, &plate).mask(SIZE, &[]), &camera, &[]);
            faults.extend((covered > 0.0).then_some((name, camera.pose().tilt, covered)));
        }
    }
    assert_eq!(faults, []);
}

#[test]
fn a_click_removes_one_whole_thing_and_another_brings_it_back() {
    let camera = camera(SIZE, 1.6, 2.0);
    let standing = read(&camera, &draw(&camera, &[CAR, POST], |_| ASPHALT));
    let strokes = [false, true].map(|stands| click(&camera, dvec3(2.4, 11.0, 0.7), stands));
    let removed = standing.mask(SIZE, &strokes[..1]);
    assert!(spared(&removed, &camera, CAR) < 0.01);
    assert!(spared(&removed, &camera, POST) > 0.95);
    assert!(standing.mask(SIZE, &strokes).all() == standing.mask(SIZE, &[]).all());
}

#[test]
fn a_click_adds_a_whole_thing_that_was_missed_but_never_the_road() {
    let (camera, slab) = (camera(SIZE, 5.0, 25.0), (dvec3(-1.0, 9.0, 0.0), dvec3(1.5, 10.5, 0.05), [70, 70, 72]));
    let standing = read(&camera, &draw(&camera, &[slab], |_| ASPHALT));
    assert!(spared(&standing.mask(SIZE, &[]), &camera, slab) < 0.01);
    let strokes = [click(&camera, dvec3(-0.5, 9.5, 0.05), true), click(&camera, dvec3(1.0, 10.0, 0.05), false)];
    let added = standing.mask(SIZE, &strokes[..1]);
    assert!(spared(&added, &camera, slab) > 0.95 && covered(&added, &camera, &[slab]) < 0.005);
    assert!(spared(&standing.mask(SIZE, &strokes), &camera, slab) < 0.01);

    let across = Stroke { pixels: vec![DVec2::new(100.0, 400.0), DVec2::new(500.0, 400.0)], stands: true };
    let drawn = standing.mask(SIZE, &[across]);
    assert!(drawn.at(300, 400) == 255 && covered(&drawn, &camera, &[]) < 0.05);
}

#[test]
fn where_people_walk_is_ground_whatever_its_colour() {
    let camera = camera(SIZE, 5.0, 25.0);
    let road = |at: DVec2| if at.x.abs() < 3.0 && (9.0..11.0).contains(&at.y) { [60, 120, 190] } else { ASPHALT };
    let plate = draw(&camera, &[], road);
    let walker = |step: i32| {
        let foot = dvec3(f64::from(step) * 0.55 - 2.8, 9.3 + f64::from(step % 3) * 0.3, 0.0);
        draw(&camera, &[(foot, foot + dvec3(0.5, 0.3, 1.7), [30, 30, 30])], road)
    };
    let traffic = Traffic::of(&plate, &(0..10).map(walker).collect::<Vec<_>>());
    assert!(covered(&read(&camera, &plate).mask(SIZE, &[]), &camera, &[]) > 0.02);
    assert!(covered(&Standing::read(&plate, &traffic, &camera, &level()).mask(SIZE, &[]), &camera, &[]) < 0.001);
}

#[test]
fn odd_sizes_views_and_strokes_give_the_same_mask_each_time() {
    for size in [Size::new(16, 16), Size::new(8400, 64), Size::new(17, 901)] {
        for camera in [-80.0, 10.0, 90.0].map(|tilt| camera(size, 3.0, tilt)) {
            let plate = draw(&camera, &[CAR, POST], |_| ASPHALT);
            let traffic = Traffic::of(&plate, std::slice::from_ref(&plate));
            let strokes = [Stroke { pixels: vec![DVec2::splat(-1e12), DVec2::NAN, DVec2::INFINITY], stands: true }];
            let [first, second] =
                [(); 2].map(|()| Standing::read(&plate, &traffic, &camera, &level()).mask(size, &strokes));
            assert!(first.size() == size && first.all() == second.all());
        }
    }
}
