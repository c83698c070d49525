//! Vertical sections: a wall of soil with the pipes standing out of it, cut to show wall and bore.
//!
//! The wall, a stub of each pipe that crosses it, and the chambers close before it are solid. Everything is also
//! a ghost, on both sides of the wall. The thesis draws all pipes in front solid; but one that only passes before the
//! wall would then seem to lie in it, and be read off its scale as far too deep.

use super::convex::{HalfSpace, clip, clip_all, fan};
use super::sweep::{self, End};
use super::{CutawaySettings, Geometry, SectionSettings, Triangle, siting, tunnel};
use crate::camera::Camera;
use crate::geo::sides;
use crate::site::{Ground, Part, Pipe, Site};
use glam::{DVec2, DVec3};

/// Metres of soil under the deepest pipe, and the least depth that pipe is taken to have.
const FOOTING: f64 = 1.0;
/// Metres to each side of a wall within which a centreline counts as crossing it.
const THICKNESS: f64 = 0.01;
/// Diameters behind the wall at which a stub starts, so that the wall itself cuts it at any angle.
const ROOT: f64 = 1.5;
/// Metres that what is cut by a wall reaches into it, so that no gap shows.
const SEAT: f64 = 1e-3;
/// Metres before a wall within which a chamber is solid, at least: enough for a whole manhole.
const FORECOURT: f64 = 2.0;
/// How far behind a wall a ghost is put, as a share of its own distance. What was nearer so stays nearer.
const BEHIND: f64 = 0.02;
/// Metres within which two points of a centreline are the same.
const SAME: f64 = 1e-5;

/// A section, turned to face the camera.
pub(crate) struct Wall {
    pub from: DVec2,
    pub to: DVec2,
    pub depth: f64,
    /// Level, toward the camera's side.
    pub normal: DVec3,
}

impl Wall {
    pub(super) fn new(settings: &SectionSettings, site: &Site, camera: &Camera) -> Self {
        let (from, to) = (DVec2::from(settings.from), DVec2::from(settings.to));
        let wall = Self { from, to, depth: 0.0, normal: (to - from).perp().normalize().extend(0.0) }.facing(camera);
        let bottoms = site
            .pipes
            .iter()
            .flat_map(|pipe| wall.crossings(pipe).map(|point| site.ground.depth(point) + pipe.diameter() / 2.0));
        Self { depth: settings.depth.map_or_else(|| bottoms.fold(FOOTING, f64::max) + FOOTING, f64::from), ..wall }
    }

    pub(super) fn facing(self, camera: &Camera) -> Self {
        let side = self.normal.truncate().dot(camera.pose().position.truncate() - self.from).signum();
        Self { normal: self.normal * side, ..self }
    }

    /// Where a pipe's centreline goes through it.
    pub(crate) fn crossings<'a>(&self, pipe: &'a Pipe) -> impl Iterator<Item = DVec3> + use<'a> {
        self.passages(pipe).map(|(point, _)| point)
    }

    /// Those places, each with the way that the pipe runs there.
    pub(super) fn passages<'a>(&self, pipe: &'a Pipe) -> impl Iterator<Item = (DVec3, DVec3)> + use<'a> {
        let slab = self.slab(-THICKNESS, THICKNESS);
        let passage = move |(a, b)| Some((DVec3::lerp(a, b, HalfSpace::span(&slab, a, b, 0.0)?.0), b - a));
        pipe.segments().filter_map(passage).map(|(point, along): (_, DVec3)| (point, along.normalize_or_zero()))
    }

    /// The space between its ends, from `back` to `front` metres before it.
    fn slab(&self, back: f64, front: f64) -> [HalfSpace; 4] {
        let (from, to) = (self.from.extend(0.0), self.to.extend(0.0));
        let along = (to - from).normalize();
        [
            HalfSpace::through(from + self.normal * back, -self.normal),
            HalfSpace::through(from + self.normal * front, self.normal),
            HalfSpace::through(from, -along),
            HalfSpace::through(to, along),
        ]
    }

    /// The pyramid between it and the eye.
    fn foreground(&self, ground: &Ground, eye: DVec3) -> Vec<HalfSpace> {
        let corners = self.corners().map(|corner| ground.below(corner.truncate(), -corner.z));
        let middle = corners[0].midpoint(corners[2]);
        let side = |(a, b): (DVec3, DVec3)| {
            let normal = (a - eye).cross(b - eye).normalize_or_zero();
            HalfSpace::through(eye, normal * normal.dot(eye - middle).signum())
        };
        sides(&corners).map(side).chain([self.slab(0.0, 0.0)[0]]).collect()
    }

    /// Moves what is seen against it along the lines of sight to just behind it, where a ghost shows as dotted lines.
    fn put_behind(&self, triangles: &[Triangle], ground: &Ground, eye: DVec3) -> Vec<Triangle> {
        let (foreground, mut moved) = (self.foreground(ground, eye), Vec::new());
        for triangle in triangles {
            let mut rest = triangle.to_vec();
            if foreground.iter().all(|side| triangle.iter().any(|vertex| side.distance(vertex.position) < 0.0)) {
                for side in &foreground {
                    moved.extend(fan(&clip(&rest, |point| -side.distance(point))));
                    rest = clip(&rest, |point| side.distance(point));
                }
                for vertex in &mut rest {
                    let sight = vertex.position - eye;
                    let to_wall = self.normal.dot(self.from.extend(0.0) - eye) / self.normal.dot(sight);
                    vertex.position = eye + sight * (to_wall + BEHIND);
                }
            }
            moved.extend(fan(&rest));
        }
        moved
    }

    /// With z measured from the ground.
    fn corners(&self) -> [DVec3; 4] {
        [self.from.extend(0.0), self.to.extend(0.0), self.to.extend(-self.depth), self.from.extend(-self.depth)]
    }

    fn mesh(&self, site: &Site) -> Vec<Triangle> {
        tunnel::drape(&self.corners(), self.normal, &site.ground)
    }
}

/// The scene's sections, or the one that shows the pipes best.
pub(super) fn walls(site: &Site, camera: &Camera, settings: &CutawaySettings) -> Vec<Wall> {
    let sections = if settings.section.is_empty() {
        siting::best(site, camera).into_iter().collect()
    } else {
        settings.section.clone()
    };
    sections.iter().map(|section| Wall::new(section, site, camera)).collect()
}

pub(super) fn build(site: &Site, camera: &Camera, settings: &CutawaySettings, walls: &[Wall]) -> Geometry {
    let mut objects = vec![Part::default()];
    for wall in walls {
        for (index, pipe) in site.pipes.iter().enumerate() {
            let line = sweep::centreline(pipe, camera);
            for stub in
                inside(&line, &wall.slab(-ROOT * pipe.diameter() - THICKNESS, settings.stub.max(pipe.diameter())))
            {
                let own_end =
                    |point: DVec3| [line[0], line[line.len() - 1]].iter().any(|end| end.distance(point) < SAME);
                let ends = [stub[0], stub[stub.len() - 1]]
                    .map(|point| if own_end(point) { sweep::end_at(point, index, &site.pipes) } else { End::Open });
                let mut whole = Vec::new();
                sweep::sweep(pipe, &stub, ends, camera, &mut whole);
                objects[0].triangles.extend(cut(&whole, &wall.slab(-SEAT, 0.0)[..1]));
            }
        }
        for part in super::fixtures(site) {
            let triangles = cut(&part.triangles, &wall.slab(-SEAT, FORECOURT.max(2.0 * settings.stub)));
            objects.push(Part { triangles, texture: part.texture });
        }
    }
    let mut ghosts = super::objects(site, camera);
    for wall in walls {
        for part in &mut ghosts {
            part.triangles = wall.put_behind(&part.triangles, &site.ground, camera.pose().position);
        }
    }
    Geometry {
        cut: walls.iter().flat_map(|wall| wall.mesh(site)).collect(),
        opening: None,
        objects,
        ghosts: Some(ghosts),
    }
}

fn cut(triangles: &[Triangle], sides: &[HalfSpace]) -> Vec<Triangle> {
    triangles.iter().flat_map(|triangle| fan(&clip_all(triangle, sides)).collect::<Vec<_>>()).collect()
}

/// The stretches of a line that lie inside all of `sides`.
fn inside(line: &[DVec3], sides: &[HalfSpace]) -> Vec<Vec<DVec3>> {
    let mut stretches: Vec<Vec<DVec3>> = Vec::new();
    for ends in line.windows(2) {
        let Some((from, to)) = HalfSpace::span(sides, ends[0], ends[1], 0.0) else { continue };
        let (a, b) = (ends[0].lerp(ends[1], from), ends[0].lerp(ends[1], to));
        match stretches.last_mut() {
            _ if a.distance(b) < SAME => {}
            Some(stretch) if stretch[stretch.len() - 1].distance(a) < SAME => stretch.push(b),
            _ => stretches.push(vec![a, b]),
        }
    }
    stretches
}
