//! The made-up street through a camera that moves, ray cast with its own formulas, so that the path is exact.

use crate::street::{ground, noise};
use glam::{Mat3, Vec2, Vec3, vec2, vec3};
use image::RgbImage;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub const SIZE: (u32, u32) = (640, 360);
pub const FPS: f32 = 15.0;

/// The ground from above, in texels of 3 cm, from (-30, -10) on.
const TEXELS: usize = 2000;
static GROUND: LazyLock<Vec<Vec3>> = LazyLock::new(|| {
    let place = |at: usize| vec2((at % TEXELS) as f32, (at / TEXELS) as f32) * 0.03 - vec2(30.0, 10.0);
    (0..TEXELS * TEXELS).map(|at| ground(place(at)) * (1.0 + 0.15 * noise(place(at) * 2.7))).collect()
});

/// How far the camera is from that of `lab::CAMERA`. Angles are degrees.
#[derive(Clone, Copy)]
pub struct Hold {
    pub step: Vec3,
    pub pan: f32,
    pub tilt: f32,
    pub roll: f32,
    pub zoom: f32,
}

pub const HOME: Hold = Hold { step: Vec3::ZERO, pan: 0.0, tilt: 0.0, roll: 0.0, zoom: 1.0 };

/// A box on the ground with a bold pattern that goes with it.
#[derive(Clone, Copy)]
pub struct Block {
    pub foot: Vec2,
    pub size: Vec3,
    pub color: Vec3,
}

/// Two buildings beyond the road.
const BUILDINGS: [Block; 2] = [
    Block { foot: vec2(-9.0, 22.0), size: vec3(9.0, 4.0, 7.0), color: vec3(0.6, 0.5, 0.4) },
    Block { foot: vec2(13.0, 17.0), size: vec3(6.0, 6.0, 7.0), color: vec3(0.5, 0.5, 0.45) },
];

impl Hold {
    fn eye(&self) -> Vec3 {
        vec3(0.0, 0.0, 5.0) + self.step
    }

    /// Its columns are right, down and ahead.
    fn axes(&self) -> Mat3 {
        Mat3::from_rotation_z(-self.pan.to_radians())
            * Mat3::from_rotation_x(-(90.0 + 28.0 + self.tilt).to_radians())
            * Mat3::from_rotation_z(self.roll.to_radians())
    }

    fn focal(&self) -> f32 {
        self.zoom * SIZE.0 as f32 / 2.0 / 30_f32.to_radians().tan()
    }

    pub fn pixel(&self, point: Vec3) -> Vec2 {
        let own = self.axes().transpose() * (point - self.eye());
        own.truncate() / own.z * self.focal() + vec2(SIZE.0 as f32 - 1.0, SIZE.1 as f32 - 1.0) / 2.0
    }

    pub fn picture(&self, traffic: &[Block]) -> RgbImage {
        let (axes, eye, focal) = (self.axes(), self.eye(), self.focal());
        let blocks = [traffic, &BUILDINGS].concat();
        let sample = |pixel: Vec2| {
            let ray = axes * (pixel - vec2(SIZE.0 as f32 - 1.0, SIZE.1 as f32 - 1.0) / 2.0).extend(focal);
            blocks.iter().find_map(|block| block.hit(eye, ray)).unwrap_or_else(|| floor(eye, ray))
        };
        RgbImage::from_fn(SIZE.0, SIZE.1, |x, y| {
            let sum = [vec2(0.25, 0.25), vec2(-0.25, -0.25)].map(|part| sample(vec2(x as f32, y as f32) + part));
            ((sum[0] + sum[1]) * 127.5).to_array().map(|value| value as u8).into()
        })
    }
}

fn floor(eye: Vec3, ray: Vec3) -> Vec3 {
    let at = ((eye - ray * (eye.z / ray.z)).truncate() + vec2(30.0, 10.0)) / 0.03;
    if ray.z >= 0.0 || at.min_element() < 0.0 || at.max_element() >= (TEXELS - 1) as f32 {
        return vec3(0.6, 0.7, 0.8);
    }
    let (index, part) = (at.y as usize * TEXELS + at.x as usize, at.fract());
    let along = |index: usize| GROUND[index].lerp(GROUND[index + 1], part.x);
    along(index).lerp(along(index + TEXELS), part.y)
}

impl Block {
    fn hit(&self, eye: Vec3, ray: Vec3) -> Option<Vec3> {
        let low = (self.foot - self.size.truncate() / 2.0).extend(0.0);
        let (a, b) = ((low - eye) / ray, (low + self.size - eye) / ray);
        let near = a.min(b).max_element();
        let own = eye + ray * near - low;
        let pattern = || 1.0 + 0.8 * noise(vec2(own.x + own.y, own.z + 0.7 * own.y) * 3.0);
        (0.0 < near && near < a.max(b).min_element()).then(|| self.color * pattern())
    }
}

/// From 0 at one second to 1 at another, with no jerk at either end.
pub fn ease(second: f32, from: f32, to: f32) -> f32 {
    0.5 - 0.5 * (((second - from) / (to - from)).clamp(0.0, 1.0) * std::f32::consts::PI).cos()
}

pub fn film(path: &Path, seconds: f32, picture: impl Fn(f32) -> RgbImage) {
    let input = format!("-v error -y -f rawvideo -pix_fmt rgb24 -s {}x{} -r {FPS} -i -", SIZE.0, SIZE.1);
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(input.split(' ')).args("-pix_fmt yuv420p -preset ultrafast -crf 16 -g 15".split(' ')).arg(path);
    let mut ffmpeg = ffmpeg.stdin(Stdio::piped()).spawn().unwrap();
    for frame in 0..(seconds * FPS).round() as usize {
        ffmpeg.stdin.as_mut().unwrap().write_all(&picture(frame as f32 / FPS)).unwrap();
    }
    assert!(ffmpeg.wait().unwrap().success());
}
