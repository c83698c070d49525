//! Manholes and chambers as meshes: precast concrete rings on a base, a cone or a cover slab, and an iron lid in its
//! frame, with a ring of the utility's colour.

use super::fitting::Finish;
use super::sweep::{Ring, skin};
use super::{Triangle, entry};
use crate::site::{Pipe, Profile, Shape, Structure};
use glam::{DQuat, DVec2, DVec3, Vec3};

/// Colours in linear light.
pub(super) const CONCRETE: Vec3 = Vec3::new(0.44, 0.42, 0.38);
const MORTAR: Vec3 = Vec3::new(0.1, 0.095, 0.085);
const IRON: Vec3 = Vec3::new(0.13, 0.12, 0.115);
const GAP: Vec3 = Vec3::splat(0.012);
/// No two castings are quite alike, which is what makes a stack of them read as one.
const CASTINGS: [f32; 3] = [1.0, 0.8, 0.92];

/// Metres across a usual frame, and the least and most that it takes of the shaft's width.
const FRAME: f64 = 0.75;
const FRAME_SHARE: (f64, f64) = (0.4, 0.9);
/// Metres by which the lid stands out of the ground, so that it is seen without an opening.
const PROUD: f64 = 0.01;
/// Metres down to the foot of the frame, of the neck, and of the cone or slab, in a chamber of full depth.
const FRAME_FOOT: f64 = 0.07;
const NECK_FOOT: f64 = 0.17;
const CONE_FOOT: f64 = 0.58;
const SLAB_FOOT: f64 = 0.34;
/// Metres. In a shallower chamber those three shrink in step.
const FULL_DEPTH: f64 = 1.4;
/// Metres: the height of a ring, of the joint over it, and of the base under the floor.
const RING: f64 = 0.42;
const JOINT: f64 = 0.028;
const BASE: f64 = 0.15;
/// A deeper shaft gets taller rings.
const MOST_RINGS: f64 = 24.0;
/// The size of a joint, of the neck and of the base, as a share of what they adjoin.
const RECESS: f64 = 0.975;
const NECK: f64 = 1.07;
const FOOTING: f64 = 1.08;
/// Where the lid, the gap round it, and the ring of colour end, as shares of the frame.
const LID_EDGE: f64 = 0.8;
const GAP_EDGE: f64 = 0.84;
const PAINT_EDGE: f64 = 0.92;
const SIDES: usize = 40;

/// A place on the outline that is turned about the axis: the size as a share of the profile's, and metres down.
type Step = (f64, f64);

pub(super) fn mesh(structure: &Structure, pipes: &[Pipe], triangles: &mut Vec<Triangle>) {
    let lowest = entry::connect(structure, pipes, triangles);
    let shape = if structure.round { Shape::Round } else { Shape::Rectangular };
    let outline = Profile { shape, width: structure.size.x, height: structure.size.y }.outline(SIDES);
    let mut face = |from: Step, to: Step, color: Vec3, finish: Finish| {
        let normal = DVec2::new(to.1 - from.1, (to.0 - from.0) * structure.size.x / 2.0).normalize_or(DVec2::Y);
        let rings = [from, to].map(|(scale, depth)| Ring {
            center: structure.lid - DVec3::Z * depth,
            frame: DQuat::from_rotation_z(-structure.heading.to_radians()),
            scale,
            normal,
            color,
            finish,
            along: depth * entry::DOT_PIXELS,
            assumed: structure.assumed && depth > 0.0,
        });
        skin(&rings, &outline, triangles);
    };

    let depth = structure.lid.z - structure.floor.min(lowest);
    let shrink = (depth / FULL_DEPTH).min(1.0);
    let frame = (FRAME / structure.size.min_element()).clamp(FRAME_SHARE.0, FRAME_SHARE.1);
    let top = |share: f64| (share * frame, -PROUD);
    face(top(0.0), top(LID_EDGE), IRON, Finish::Lid);
    face(top(LID_EDGE), top(GAP_EDGE), GAP, Finish::Iron);
    face(top(GAP_EDGE), top(PAINT_EDGE), structure.color.linear(), Finish::Iron);
    face(top(PAINT_EDGE), top(1.0), IRON, Finish::Iron);
    face(top(1.0), (frame, FRAME_FOOT * shrink), IRON, Finish::Iron);

    let mut last = (frame, FRAME_FOOT * shrink);
    let mut cast = |to: Step, color: Vec3| face(std::mem::replace(&mut last, to), to, color, Finish::Concrete);
    let (neck, joint) = (frame * NECK, JOINT * shrink);
    cast((neck, FRAME_FOOT * shrink), CONCRETE);
    cast((neck, NECK_FOOT * shrink - joint), CONCRETE);
    cast((neck, NECK_FOOT * shrink), MORTAR);
    // A round shaft narrows to its neck in a cone, and a rectangular one has a flat slab.
    let shoulder = shrink * if structure.round { CONE_FOOT } else { SLAB_FOOT };
    if !structure.round {
        cast((1.0, NECK_FOOT * shrink), CONCRETE);
    }
    cast((1.0, shoulder), CONCRETE);
    let rings = ((depth - shoulder) / RING).round().clamp(1.0, MOST_RINGS);
    let level = |ring: usize| shoulder + (depth - shoulder) * ring as f64 / rings;
    for (ring, tone) in (0..rings as usize).zip(CASTINGS.iter().cycle().skip(1)) {
        cast((RECESS, level(ring) + joint / 2.0), MORTAR);
        cast((1.0, level(ring) + joint), MORTAR);
        cast((1.0, level(ring + 1)), CONCRETE * *tone);
    }
    cast((FOOTING, depth), CONCRETE);
    cast((FOOTING, depth + BASE * shrink), CONCRETE);
}
