//! Trapezoid trenches along the pipes.
//!
//! `digger` shapes convex pits: one for each straight stretch, and more where a trench meets a chamber or runs beside
//! another. Here they are merged into one surface. Pits have z measured from the ground, and are then laid on it.

use super::convex::{Pit, fan, union_surface};
use super::digger::Digger;
use super::{CutawaySettings, Geometry, Kind, Triangle};
use crate::camera::Camera;
use crate::site::{Dig, Ground, Site, Vertex};
use glam::{DVec2, DVec3};

/// The longest straight edge, in metres, over uneven ground.
pub(super) const DRAPE: f64 = 2.0;
/// Pixels by which the pieces of a face overlap: enough to close a crack, too little to see.
const LAP: f64 = 0.1;

pub(super) fn build(site: &Site, camera: &Camera, eye: DVec3, settings: &CutawaySettings) -> Geometry {
    let mut pits =
        if settings.kind == Kind::Tunnel { Digger { site, camera, eye, settings }.pits() } else { Vec::new() };
    pits.extend(site.digs.iter().flat_map(planned));
    let (cut, opening) = excavate(&pits, &site.ground, camera);
    Geometry { cut, opening: Some(opening), objects: super::objects(site, camera), ghosts: None }
}

/// A dig of any shape, as upright pits on its triangles.
fn planned(dig: &Dig) -> Vec<Pit> {
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(dig.polygon.iter().map(DVec2::to_array), &[], &mut corners);
    let ring = |triangle: &[usize], z: f64| triangle.iter().map(|&corner| dig.polygon[corner].extend(z)).collect();
    corners.chunks(3).filter_map(|triangle| Pit::new(ring(triangle, -dig.depth), ring(triangle, 0.0))).collect()
}

/// The soil faces and the opening of merged pits.
fn excavate(pits: &[Pit], ground: &Ground, camera: &Camera) -> (Vec<Triangle>, Vec<Triangle>) {
    let surface = union_surface(pits, |point| LAP * camera.pixel_span(ground.below(point.truncate(), 0.0)));
    let cut = surface.iter().flat_map(|(normal, face)| drape(face, *normal, ground)).collect();
    (cut, pits.iter().flat_map(|pit| drape(&pit.rim, DVec3::Z, ground)).collect())
}

/// Lays a polygon whose z is measured from the ground into the world.
pub(super) fn drape(polygon: &[DVec3], normal: DVec3, ground: &Ground) -> Vec<Triangle> {
    let long = |a: &DVec3, b: &DVec3| !ground.is_plane() && (*a - *b).truncate().length() > DRAPE;
    let mut triangles = Vec::new();
    let mut lay = |corners: [DVec3; 3]| {
        triangles.push(corners.map(|point| Vertex {
            position: ground.below(point.truncate(), -point.z),
            normal: normal.as_vec3(),
            cut_depth: -point.z as f32,
            ..Vertex::default()
        }));
    };
    for triangle in fan(polygon) {
        super::screen::subdivide(triangle, &|a, b| long(a, b).then(|| a.midpoint(*b)), &mut lay);
    }
    triangles
}
