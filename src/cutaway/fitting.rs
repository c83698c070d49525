//! What tells one material from another: the finish of a surface, the joints along a pipe, and the ducts of a bank.

use super::sweep::Ring;
use crate::camera::Camera;
use crate::site::{Material, Profile, Shape};
use glam::{DVec2, DVec3};
use std::f64::consts::SQRT_2;

/// How a surface is shaded. `finish.wgsl` has the same numbers, and 0 for a model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finish {
    Plastic = 1,
    Iron = 2,
    Clay = 3,
    Concrete = 4,
    Lid = 5,
}

impl From<Material> for Finish {
    fn from(material: Material) -> Self {
        match material {
            Material::Plastic | Material::Ducts => Self::Plastic,
            Material::Iron => Self::Iron,
            Material::Clay => Self::Clay,
            Material::Concrete => Self::Concrete,
        }
    }
}

/// A sleeve round a pipe.
struct Joint {
    /// Metres from one to the next: a usual length of such pipe.
    spacing: f64,
    /// Its outline: diameters along the pipe, and the size there as a share of the pipe's.
    outline: &'static [(f64, f64)],
    /// How much of the pipe's colour it has, in linear light. It is never so dark as to lose the hue.
    tone: f32,
}

const COUPLER: Joint =
    Joint { spacing: 6.0, outline: &[(-0.6, 1.0), (-0.55, 1.16), (0.55, 1.16), (0.6, 1.0)], tone: 0.62 };
const FLANGES: Joint = Joint {
    spacing: 4.0,
    outline: &[(-0.4, 1.0), (-0.16, 1.12), (-0.15, 1.36), (0.15, 1.36), (0.16, 1.12), (0.4, 1.0)],
    tone: 0.72,
};
const SOCKET: Joint =
    Joint { spacing: 1.6, outline: &[(-0.3, 1.0), (-0.22, 1.22), (0.15, 1.22), (0.16, 1.0)], tone: 0.6 };
const BAND: Joint = Joint { spacing: 2.5, outline: &[(-0.2, 1.0), (-0.19, 1.1), (0.19, 1.1), (0.2, 1.0)], tone: 0.66 };
const SPACER: Joint =
    Joint { spacing: 2.0, outline: &[(-0.08, 0.0), (-0.07, 1.06), (0.07, 1.06), (0.08, 0.0)], tone: 0.5 };

/// Metres. On a wider pipe a joint grows no longer or thicker.
const WIDEST_JOINT: f64 = 0.5;
/// Pixels at 576 rows. Joints that would be closer on screen are left out, or they would hide the pipe's colour.
const LEAST_JOINT_GAP: f64 = 22.0;
/// Pixels across, below which a pipe shows no joints and a bank no ducts.
pub(super) const LEAST_DETAIL: f64 = 3.0;
/// The most joints tried on one straight, which bounds the work on a very long one.
const MOST_JOINTS: usize = 1000;
/// Metres across a usual duct, and the most that are drawn side by side.
const DUCT: f64 = 0.125;
const MOST_DUCTS: f64 = 6.0;

/// The rings of each joint along `body`. They are spaced from the site's origin, so that they stay where they are
/// when the view cuts the pipe somewhere else.
pub(super) fn joints(material: Material, diameter: f64, body: &[Ring], camera: &Camera) -> Vec<Vec<Ring>> {
    let joint = match material {
        Material::Plastic => COUPLER,
        Material::Iron => FLANGES,
        Material::Clay => SOCKET,
        Material::Concrete => BAND,
        Material::Ducts => SPACER,
    };
    let (eye, size) = (camera.pose().position, diameter.min(WIDEST_JOINT));
    let least_gap = LEAST_JOINT_GAP * f64::from(camera.lens().size().scale()) / camera.lens().focal().y;
    let [first, .., last] = body else { return Vec::new() };
    let mut joints = Vec::new();
    for pair in body.windows(2) {
        let (from, run) = (pair[0].center, pair[1].center - pair[0].center);
        let (length, direction) = (run.length(), run.normalize_or(DVec3::X));
        let start = (joint.spacing / 2.0 - from.dot(direction)).rem_euclid(joint.spacing);
        let places = (0..MOST_JOINTS).map(|number| start + number as f64 * joint.spacing);
        for at in places.take_while(|&at| at < length) {
            let center = from + direction * at;
            let gap = (center - eye).angle_between(center + direction * joint.spacing - eye);
            let clear = [first, last].iter().all(|end| end.center.distance(center) > size);
            if clear && gap > least_gap && diameter > LEAST_DETAIL * camera.pixel_span(center) {
                let along = pair[0].along + (pair[1].along - pair[0].along) * at / length;
                let middle = Ring { center, along, color: pair[0].color * joint.tone, ..pair[0] };
                joints.push(sleeve(middle, joint.outline, size, diameter));
            }
        }
    }
    joints
}

/// The rings of an outline round a pipe of `diameter`, with sharp edges. `size` is the metres to a unit of the outline.
pub(super) fn sleeve(middle: Ring, outline: &[(f64, f64)], size: f64, diameter: f64) -> Vec<Ring> {
    let face = |ends: &[(f64, f64)]| {
        let normal = DVec2::new(ends[1].0 - ends[0].0, (ends[0].1 - ends[1].1) / 2.0).normalize();
        [ends[0], ends[1]].map(|(along, scale)| Ring {
            center: middle.center + middle.frame * DVec3::Z * along * size,
            scale: middle.scale * scale.min(1.0 + (scale - 1.0).max(0.0) * size / diameter),
            normal,
            ..middle
        })
    };
    outline.windows(2).flat_map(face).collect()
}

/// The ducts that fill a profile: their own profile, and where each lies in the cross-section.
pub(super) fn ducts(bank: Profile) -> (Profile, Vec<DVec2>) {
    let size = DVec2::new(bank.width, bank.height);
    // Four ducts touch a round outline from inside.
    let (filled, counts) = match bank.shape {
        Shape::Rectangular => (size, (size / DUCT).round().clamp(DVec2::ONE, DVec2::splat(MOST_DUCTS))),
        _ => (size * 2.0 / (1.0 + SQRT_2), DVec2::splat(2.0)),
    };
    let (pitch, columns) = (filled / counts, counts.x as usize);
    let place = |number: usize| (DVec2::new((number % columns) as f64, (number / columns) as f64) + 0.5) * pitch;
    let places = (0..counts.element_product() as usize).map(|number| place(number) - filled / 2.0);
    (Profile { shape: Shape::Round, width: pitch.x, height: pitch.y }, places.collect())
}
