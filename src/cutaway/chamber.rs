//! Manholes and chambers as meshes: a concrete shaft, and an iron lid in a frame of the utility's colour.

use super::Triangle;
use super::sweep::{Ring, skin};
use crate::site::{Profile, Shape, Structure};
use glam::{DQuat, DVec2, DVec3, Vec3};

pub(super) fn mesh(structure: &Structure, triangles: &mut Vec<Triangle>) {
    let shape = if structure.round { Shape::Round } else { Shape::Rectangular };
    let profile = Profile { shape, width: structure.size.x, height: structure.size.y };
    let (concrete, iron, paint) = (Vec3::new(0.5, 0.48, 0.44), Vec3::splat(0.075), structure.color.linear());
    let ring = |depth: f64, scale: f64, normal: DVec2, color: Vec3| Ring {
        center: structure.lid - DVec3::Z * depth,
        frame: DQuat::from_rotation_z(-structure.heading.to_radians()),
        scale,
        normal,
        color,
        along: depth * 40.0,
        assumed: structure.assumed && depth > 0.0,
    };
    // A wide round shaft narrows to its lid in a cone.
    let (depth, neck) = (
        structure.lid.z - structure.floor,
        if structure.round { (0.75 / structure.size.x).clamp(0.4, 1.0) } else { 1.0 },
    );
    let (collar, shoulder) = ((0.15 * depth).min(0.14), (0.4 * depth).min(0.55));
    let (up, out, slant) =
        (DVec2::Y, DVec2::X, DVec2::new(shoulder - collar, (1.0 - neck) * structure.size.x / 2.0).normalize());
    let lid = [
        (0.0, 0.3, iron * 1.5),
        (0.3, 0.38, iron * 0.5),
        (0.38, 0.66, iron * 1.5),
        (0.66, 0.8, iron * 0.5),
        (0.8, 1.0, paint),
    ];
    let lid = lid.map(|(inner, outer, color)| [inner, outer].map(|scale| ring(-0.01, scale * neck, up, color)));
    let shaft = [
        [ring(-0.01, neck, out, paint), ring(collar, neck, out, paint)],
        [ring(collar, neck, slant, concrete), ring(shoulder, 1.0, slant, concrete)],
        [ring(shoulder, 1.0, out, concrete), ring(depth, 1.0, out, concrete * 0.6)],
    ];
    lid.iter().chain(&shaft).for_each(|rings| skin(rings, &profile.outline(40), triangles));
}
