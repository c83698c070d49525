//! Pipes as meshes: a profile swept along a centreline with rounded bends.

use super::Triangle;
use super::fitting::{self, Finish, LEAST_DETAIL};
use crate::camera::Camera;
use crate::geo::segment_distance;
use crate::site::{Material, Pipe, Profile, Shape, Vertex};
use glam::{DQuat, DVec2, DVec3, Vec3};
use std::f64::consts::FRAC_PI_2;

/// The bore as a share of the outside.
const BORE: f64 = 0.76;

/// How a length of pipe ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    /// Cut square, showing wall and bore.
    Open,
    /// Rounded off inside or against another pipe.
    Joined,
}

/// A cross-section of the mesh.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub center: DVec3,
    /// Turns x to the pipe's side, y to its top and z along it.
    pub frame: DQuat,
    /// The size of the profile, as a share of the pipe's.
    pub scale: f64,
    /// The normal's parts outward and along the pipe.
    pub normal: DVec2,
    pub color: Vec3,
    pub finish: Finish,
    /// Pixels along the pipe on screen, which space the dots of a hidden outline.
    pub along: f64,
    pub assumed: bool,
}

/// Meshes for whole pipes, with a rounded end wherever one meets another.
pub(super) fn network(pipes: &[Pipe], camera: &Camera) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    for (index, pipe) in pipes.iter().enumerate() {
        let ends = [pipe.path[0], pipe.path[pipe.path.len() - 1]].map(|point| end_at(point, index, pipes));
        sweep(pipe, &centreline(pipe, camera), ends, camera, &mut triangles);
    }
    triangles
}

/// How pipe number `index` ends at a point.
pub(super) fn end_at(point: DVec3, index: usize, pipes: &[Pipe]) -> End {
    let meets = |other: &Pipe| other.distance(point) < (other.diameter() + pipes[index].diameter()) / 2.0;
    if pipes.iter().enumerate().any(|(number, other)| number != index && meets(other)) {
        End::Joined
    } else {
        End::Open
    }
}

/// Drops points that lie within a quarter of a pixel of the line through the rest (Douglas and Peucker).
pub(super) fn simplified(path: &[DVec3], camera: &Camera) -> Vec<DVec3> {
    let (mut kept, mut pending) = (vec![path[0]], vec![(0, path.len() - 1)]);
    while let Some((first, last)) = pending.pop() {
        let stray =
            |index: usize| segment_distance(path[index], path[first], path[last]) / camera.pixel_span(path[index]);
        match (first + 1..last).max_by(|&a, &b| stray(a).total_cmp(&stray(b))).filter(|&index| stray(index) > 0.25) {
            Some(index) => pending.extend([(index, last), (first, index)]),
            None => kept.push(path[last]),
        }
    }
    kept
}

/// The path with each corner rounded, as by a bend of one and a half diameters.
pub(super) fn centreline(pipe: &Pipe, camera: &Camera) -> Vec<DVec3> {
    let path = simplified(&pipe.path, camera);
    let mut line = vec![path[0]];
    for corner in path.windows(3) {
        let (back, ahead) = (corner[0] - corner[1], corner[2] - corner[1]);
        let turn = (-back).angle_between(ahead);
        let reach = (1.5 * pipe.diameter() * (turn / 2.0).tan())
            .min(1.5 * pipe.diameter())
            .min(0.48 * back.length().min(ahead.length()));
        let (start, end) = (corner[1] + back.normalize() * reach, corner[1] + ahead.normalize() * reach);
        let steps = (turn / 0.15).ceil().max(1.0);
        let point = |t: f64| start.lerp(corner[1], t).lerp(corner[1].lerp(end, t), t);
        line.extend((0..=steps as usize).map(|step| point(step as f64 / steps)));
    }
    line.push(path[path.len() - 1]);
    line.dedup_by(|a, b| a.distance(*b) < 1e-6);
    line
}

/// Adds the mesh of `pipe` along `line`, which is all or part of its centreline.
pub(super) fn sweep(pipe: &Pipe, line: &[DVec3], ends: [End; 2], camera: &Camera, triangles: &mut Vec<Triangle>) {
    let body = rings(pipe, line, camera);
    let radius = pipe.diameter() / 2.0;
    let widest = body.iter().map(|ring| radius * ring.scale / camera.pixel_span(ring.center)).fold(0.0, f64::max);
    let material = Material::of(pipe);
    let outline = pipe.profile.outline(sides(widest));
    if pipe.profile.shape != Shape::Channel {
        for joint in fitting::joints(material, pipe.diameter(), &body, camera) {
            skin(&joint, &outline, triangles);
        }
    }
    if material == Material::Ducts && widest > LEAST_DETAIL {
        let (duct, places) = fitting::ducts(pipe.profile);
        let outline = duct.outline(sides(widest * duct.width / pipe.diameter()));
        for place in places {
            let moved =
                |ring: &Ring| Ring { center: ring.center + ring.frame * (place * ring.scale).extend(0.0), ..*ring };
            tube(&body.iter().map(moved).collect::<Vec<_>>(), duct, &outline, ends, triangles);
        }
    } else {
        tube(&body, pipe.profile, &outline, ends, triangles);
    }
}

/// A pipe at its true size, with no fittings, for any view.
pub(crate) fn plain(pipe: &Pipe) -> Vec<Triangle> {
    const SIDES: usize = 16;
    let (outline, mut triangles) = (pipe.profile.outline(SIDES), Vec::new());
    let ring = |index: usize| {
        let toward = |from: usize, to: usize| (pipe.path[to] - pipe.path[from]).normalize_or_zero();
        let tangent = toward(index.saturating_sub(1), index) + toward(index, (index + 1).min(pipe.path.len() - 1));
        let (center, frame, color) = (pipe.path[index], upright(tangent.normalize_or(DVec3::X)), pipe.color.linear());
        Ring { center, frame, scale: 1.0, normal: DVec2::X, color, finish: Finish::Plastic, along: 0.0, assumed: false }
    };
    skin(&(0..pipe.path.len()).map(ring).collect::<Vec<_>>(), &outline, &mut triangles);
    triangles
}

/// The frame of a ring whose top is up.
fn upright(tangent: DVec3) -> DQuat {
    let side = DVec3::Z.cross(tangent).normalize_or(DVec3::X);
    DQuat::from_mat3(&glam::DMat3::from_cols(side, tangent.cross(side), tangent))
}

/// Enough sides to stay within a twentieth of a pixel of a circle whose radius is so many pixels.
fn sides(radius: f64) -> usize {
    ((10.0 * radius.sqrt()) as usize).clamp(8, 96).next_multiple_of(4)
}

/// Skins `body`, and closes its ends.
fn tube(body: &[Ring], profile: Profile, outline: &[(DVec2, DVec2)], ends: [End; 2], triangles: &mut Vec<Triangle>) {
    let [first, .., last] = *body else { return };
    let radius = profile.half().max_element();
    let caps = |ring: Ring, end: End, radius: f64| match (profile.shape, end) {
        (Shape::Channel, _) => Vec::new(),
        (Shape::Rectangular, _) => cap(ring, End::Open, radius),
        _ => cap(ring, end, radius),
    };
    for strip in [&caps(first, ends[0], -radius), body, &caps(last, ends[1], radius)] {
        skin(strip, outline, triangles);
    }
}

fn rings(pipe: &Pipe, line: &[DVec3], camera: &Camera) -> Vec<Ring> {
    let eye = camera.pose().position;
    let finish = Material::of(pipe).into();
    let mut rings: Vec<Ring> = Vec::new();
    let mut add = |center: DVec3, tangent: DVec3| {
        let frame = match rings.last() {
            // A box or an egg stays upright.
            Some(last) if pipe.profile.shape == Shape::Round || tangent.z.abs() > 0.7 => {
                DQuat::from_rotation_arc(last.frame * DVec3::Z, tangent) * last.frame
            }
            _ => upright(tangent),
        };
        let seen = |last: &Ring| last.along + (last.center - eye).angle_between(center - eye) * camera.lens().focal().y;
        // A far cable is drawn wide enough to show its colour.
        let least = 2.6 * f64::from(camera.lens().size().scale().max(1.0)) * camera.pixel_span(center);
        let scale = (least / pipe.diameter()).max(1.0);
        rings.push(Ring {
            center,
            frame: frame.normalize(),
            scale,
            normal: DVec2::X,
            color: pipe.color.linear(),
            finish,
            along: rings.last().map_or(0.0, seen),
            assumed: pipe.is_assumed(),
        });
    };
    let mut incoming: Option<DVec3> = None;
    for ends in line.windows(2) {
        let (length, direction) = (ends[0].distance(ends[1]), (ends[1] - ends[0]).normalize());
        add(ends[0], incoming.map_or(direction, |incoming| (incoming + direction).normalize_or(direction)));
        // Rings along a straight keep the shading of a bend local, and the dots even in perspective.
        let step = |at: f64| (0.1 * (ends[0] + direction * at).distance(eye)).max(pipe.diameter()).max(0.05);
        let mut at = pipe.diameter();
        while at < length - pipe.diameter() {
            add(ends[0] + direction * at, direction);
            at += step(at);
        }
        incoming = Some(direction);
    }
    if let (Some(&end), Some(direction)) = (line.last(), incoming) {
        add(end, direction);
    }
    rings
}

/// The rings that close an end. `radius` is negative at the start of a pipe.
fn cap(ring: Ring, end: End, radius: f64) -> Vec<Ring> {
    let (outward, facing) = (ring.frame * DVec3::Z * radius * ring.scale, radius.signum());
    match end {
        End::Joined => (0..=6)
            .map(|step| DVec2::from_angle(FRAC_PI_2 * f64::from(step) / 6.0))
            .map(|turn| Ring {
                center: ring.center + outward * turn.y,
                scale: ring.scale * turn.x,
                normal: DVec2::new(turn.x, turn.y * facing),
                ..ring
            })
            .collect(),
        End::Open => {
            let face = Ring { normal: DVec2::new(0.0, facing), color: ring.color.lerp(Vec3::ONE, 0.3), ..ring };
            let mouth = Ring { scale: ring.scale * BORE, normal: DVec2::NEG_X, color: ring.color * 0.22, ..ring };
            // The bore fades to black within a short way, so that even a stub's is closed.
            let throat = Ring { center: ring.center - outward * 1.5, color: ring.color * 0.015, ..mouth };
            vec![face, Ring { scale: mouth.scale, ..face }, mouth, throat, Ring { scale: 0.0, ..throat }]
        }
    }
}

/// Joins rings with triangles. `profile` is a closed loop of points with their outward normals.
pub(super) fn skin(rings: &[Ring], profile: &[(DVec2, DVec2)], triangles: &mut Vec<Triangle>) {
    let vertex = |ring: &Ring, (point, outward): (DVec2, DVec2)| Vertex {
        position: ring.center + ring.frame * (point * ring.scale).extend(0.0),
        normal: (ring.frame * (outward * ring.normal.x).extend(ring.normal.y)).as_vec3(),
        color: ring.color,
        uv: (point * ring.scale).as_vec2().extend(f32::from(ring.finish as u8)),
        along: ring.along as f32,
        assumed: f32::from(ring.assumed),
        ..Vertex::default()
    };
    for pair in rings.windows(2).filter(|pair| (pair[0].center, pair[0].scale) != (pair[1].center, pair[1].scale)) {
        for edge in profile.windows(2) {
            let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(ring, end)| vertex(&pair[ring], edge[end]));
            triangles.extend([[a, b, c], [c, b, d]]);
        }
    }
}
