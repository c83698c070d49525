//! Vertical sections: a wall of soil with the pipes standing out of it, cut to show wall and bore.

use super::convex::{HalfSpace, clip, clip_all, fan};
use super::sweep::{self, End};
use super::{CutawaySettings, Geometry, SectionSettings, Triangle, tunnel};
use crate::camera::Camera;
use crate::geo::nearest_fraction;
use crate::site::{Part, Pipe, Site};
use glam::{DVec2, DVec3};

/// A section, turned to face the camera.
pub(crate) struct Wall {
    pub from: DVec2,
    pub to: DVec2,
    pub depth: f64,
    /// Level, toward the camera's side.
    normal: DVec3,
}

impl Wall {
    fn new(settings: &SectionSettings, site: &Site, camera: &Camera) -> Self {
        let (from, to) = (DVec2::from(settings.from), DVec2::from(settings.to));
        let normal = (to - from).perp().normalize();
        let normal = (normal * normal.dot(camera.pose().position.truncate() - from).signum()).extend(0.0);
        let wall = Self { from, to, depth: 0.0, normal };
        let bottoms = site
            .pipes
            .iter()
            .flat_map(|pipe| wall.crossings(pipe).map(|point| site.ground.depth(point) + pipe.diameter() / 2.0));
        Self { depth: settings.depth.map_or_else(|| bottoms.fold(1.0, f64::max) + 1.0, f64::from), ..wall }
    }

    /// Where a pipe's centreline goes through it.
    pub(crate) fn crossings<'a>(&self, pipe: &'a Pipe) -> impl Iterator<Item = DVec3> + use<'a> {
        let slab = self.slab(-0.01, 0.01);
        pipe.segments().filter_map(move |(a, b)| Some(a.lerp(b, HalfSpace::span(&slab, a, b, 0.0)?.0)))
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

    fn mesh(&self, site: &Site) -> Vec<Triangle> {
        let corners = [(self.from, 0.0), (self.to, 0.0), (self.to, -self.depth), (self.from, -self.depth)];
        tunnel::drape(&corners.map(|(at, z)| at.extend(z)), self.normal, &site.ground)
    }
}

/// The scene's sections, or one across the pipe nearest the middle of the view.
pub(super) fn walls(site: &Site, camera: &Camera, settings: &CutawaySettings) -> Vec<Wall> {
    let sections = if settings.section.is_empty() {
        across_view(site, camera).into_iter().collect()
    } else {
        settings.section.clone()
    };
    sections.iter().map(|section| Wall::new(section, site, camera)).collect()
}

fn across_view(site: &Site, camera: &Camera) -> Option<SectionSettings> {
    let (eye, size) = (camera.pose().position, camera.lens().size());
    let ray = camera.ray(DVec2::new(size.width as f64 * 0.5, size.height as f64 * 0.55))?;
    let middle = site.ground.hit(eye, ray).unwrap_or(eye + ray * 15.0);
    let segments = site.pipes.iter().flat_map(|pipe| pipe.segments());
    let nearest =
        segments.map(|(a, b)| (a.lerp(b, nearest_fraction(middle, a, b).clamp(0.1, 0.9)), (b - a).truncate()));
    let (point, along) = nearest.min_by(|a, b| a.0.distance(middle).total_cmp(&b.0.distance(middle)))?;
    // Halfway between square to the pipe and square to the view, so that neither is seen edge-on.
    let (sight, along) = ((point - eye).truncate().normalize_or(DVec2::Y), along.normalize_or(DVec2::Y));
    let half = (sight + along * along.dot(sight).signum()).normalize().perp()
        * (0.2 * size.width as f64 * camera.pixel_span(point)).min(5.0);
    Some(SectionSettings { from: (point.truncate() - half).into(), to: (point.truncate() + half).into(), depth: None })
}

pub(super) fn build(site: &Site, camera: &Camera, settings: &CutawaySettings, walls: &[Wall]) -> Geometry {
    let mut objects = vec![Part::default()];
    for wall in walls {
        for (index, pipe) in site.pipes.iter().enumerate() {
            let line = sweep::centreline(pipe, camera);
            // It starts behind the wall, so that the wall itself cuts it at any angle.
            for stub in inside(&line, &wall.slab(-1.5 * pipe.diameter() - 0.02, settings.stub.max(pipe.diameter()))) {
                let own_end =
                    |point: DVec3| [line[0], line[line.len() - 1]].iter().any(|end| end.distance(point) < 1e-6);
                let ends = [stub[0], stub[stub.len() - 1]]
                    .map(|point| if own_end(point) { sweep::end_at(point, index, &site.pipes) } else { End::Open });
                let mut whole = Vec::new();
                sweep::sweep(pipe, &stub, ends, camera, &mut whole);
                objects[0].triangles.extend(cut(&whole, &wall.slab(-1e-3, 0.0)[..1]));
            }
        }
        for part in super::fixtures(site) {
            let triangles = cut(&part.triangles, &wall.slab(-1e-3, 2.0 * settings.stub.max(1.0)));
            objects.push(Part { triangles, texture: part.texture });
        }
    }
    // What lies before every wall has been taken away with the soil, so only the rest is ghosted.
    let mut ghosts = super::objects(site, camera);
    for part in &mut ghosts {
        let mut behind = Vec::new();
        for triangle in &part.triangles {
            let mut rest = triangle.to_vec();
            for side in walls.iter().map(|wall| wall.slab(0.0, 0.0)[1]) {
                behind.extend(fan(&clip(&rest, |point| side.distance(point))));
                rest = clip(&rest, |point| -side.distance(point));
            }
        }
        part.triangles = behind;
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
            _ if a.distance(b) < 1e-6 => {}
            Some(stretch) if stretch[stretch.len() - 1].distance(a) < 1e-5 => stretch.push(b),
            _ => stretches.push(vec![a, b]),
        }
    }
    stretches
}
