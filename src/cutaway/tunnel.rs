//! Trapezoid trenches along the pipes.
//!
//! Each straight stretch gets one convex pit, and the pits are merged. A pit is the hull of its floor, its
//! rim, and the points where the lines of sight to the pipe pass through the ground, so that its near wall
//! leans back just far enough. Pits are worked out with z measured from the ground, then laid on it.

use super::convex::{Pit, fan, union_surface};
use super::{CutawaySettings, Geometry, Kind, Triangle, sweep};
use crate::camera::Camera;
use crate::site::{Dig, Ground, Model, Site, Structure, Vertex};
use glam::{DVec2, DVec3};

/// The longest straight stretch, in metres, over uneven ground.
const DRAPE: f64 = 2.0;

struct Digger<'a> {
    ground: &'a Ground,
    camera: &'a Camera,
    settings: &'a CutawaySettings,
}

pub(super) fn build(site: &Site, camera: &Camera, settings: &CutawaySettings) -> Geometry {
    let digger = Digger { ground: &site.ground, camera, settings };
    let mut pits = Vec::new();
    let trenches = settings.kind == Kind::Tunnel;
    for pipe in site.pipes.iter().filter(|_| trenches) {
        for ends in sweep::simplified(&pipe.path, camera).windows(2) {
            let pieces = if site.ground.is_plane() { 1.0 } else { (ends[0].distance(ends[1]) / (2.0 * DRAPE)).ceil() };
            let at = |piece: usize| ends[0].lerp(ends[1], piece as f64 / pieces);
            pits.extend(
                (0..pieces as usize).filter_map(|piece| digger.trench(at(piece), at(piece + 1), pipe.diameter() / 2.0)),
            );
        }
    }
    if trenches {
        pits.extend(site.models.iter().filter_map(|model| digger.round_model(model)));
        pits.extend(site.structures.iter().filter_map(|structure| digger.round_structure(structure)));
    }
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
    let surface = union_surface(pits, |point| 0.15 * camera.pixel_span(ground.below(point.truncate(), 0.0)));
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

impl Digger<'_> {
    fn trench(&self, a: DVec3, b: DVec3, radius: f64) -> Option<Pit> {
        let along = (b - a).truncate().normalize_or(DVec2::X);
        let (deep_a, deep_b) = (self.ground.depth(a), self.ground.depth(b));
        let run = (b - a).truncate().length();
        // The floor follows the pipe's fall, but a riser just gets a shaft as deep as its foot.
        let (deep_a, deep_b) =
            if (deep_a - deep_b).abs() > run { (deep_a.max(deep_b), deep_a.max(deep_b)) } else { (deep_a, deep_b) };
        if deep_a.max(deep_b) + radius <= 0.0 {
            return None;
        }
        let fall = (deep_b - deep_a) / run.max(1e-9);
        // A thin, shallow pipe gets a narrow trench.
        let margin =
            self.settings.margin.min((4.0 * radius).max(0.3 * deep_a.max(deep_b)).max(self.settings.margin - 0.3));
        let (mut floor, mut seen) = (Vec::new(), Vec::new());
        for end in [a, b] {
            // An octagon with sides along the pipe, so that trenches meet neatly at any angle.
            for corner in 0..8 {
                let outward =
                    DVec2::from_angle((f64::from(corner) + 0.5) * std::f64::consts::FRAC_PI_4).rotate(along) * 1.0824;
                let at = end.truncate() + outward * (radius + margin);
                floor.push((at, deep_a + fall * (at - a.truncate()).dot(along) + radius + 0.35 * margin, outward));
                seen.push((end.truncate() + outward * (radius + 0.6 * margin)).extend(end.z - radius - 0.35 * margin));
            }
        }
        self.pit(floor, &seen)
    }

    fn round_structure(&self, structure: &Structure) -> Option<Pit> {
        let (at, depth) = (structure.lid.truncate(), structure.lid.z - structure.floor);
        let radius = if structure.round { structure.size.x } else { structure.size.length() } / 2.0;
        let outward = (0..12).map(|corner| DVec2::from_angle(f64::from(corner) * std::f64::consts::TAU / 12.0));
        // The trenches of its pipes open up the rest.
        let seen: Vec<DVec3> =
            outward.clone().map(|outward| self.ground.below(at + outward * radius, depth.min(0.8))).collect();
        self.pit(
            outward.map(|outward| (at + outward * (radius + 0.6 * self.settings.margin), depth, outward)).collect(),
            &seen,
        )
    }

    fn round_model(&self, model: &Model) -> Option<Pit> {
        let points = model.parts.iter().flat_map(|part| &part.triangles).flatten().map(|vertex| vertex.position);
        let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
        let (middle, half) = (low.midpoint(high).truncate(), (high - low).truncate() / 2.0);
        let depth = self.ground.depth(middle.extend(low.z));
        let corners = [DVec2::ONE, DVec2::new(-1.0, 1.0), DVec2::NEG_ONE, DVec2::new(1.0, -1.0)];
        let floor = corners.map(|outward| (middle + outward * (half + self.settings.margin), depth + 0.02, outward));
        let seen = corners.map(|outward| (middle + outward * half).extend(low.z));
        if depth > 0.0 { self.pit(floor.to_vec(), &seen) } else { None }
    }

    /// A pit from floor corners (place, depth, outward direction) that leaves the points `seen` in sight.
    fn pit(&self, floor: Vec<(DVec2, f64, DVec2)>, seen: &[DVec3]) -> Option<Pit> {
        let lift = floor.iter().map(|corner| 0.01 - corner.1).fold(0.0, f64::max);
        let rim =
            floor.iter().map(|&(at, depth, outward)| at + outward * ((depth + lift) * self.settings.slope + 1e-3));
        let rim = rim.chain(seen.iter().filter_map(|&point| self.sight(point))).map(|at| at.extend(0.0)).collect();
        Pit::new(floor.iter().map(|&(at, depth, _)| at.extend(-depth - lift)).collect(), rim)
    }

    /// Where the line of sight to a point crosses the ground, but no farther off than the flattest one allows.
    fn sight(&self, point: DVec3) -> Option<DVec2> {
        let farthest = self.ground.depth(point) / self.settings.sight_line.to_radians().tan();
        let crossing =
            self.ground.hit(point, (self.camera.pose().position - point).normalize()).filter(|_| farthest > 0.0)?;
        Some(point.truncate() + (crossing - point).truncate().clamp_length_max(farthest))
    }
}
