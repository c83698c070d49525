//! The 3D layers: a cutaway with its pipes, shaded, and split into main and second focus.
//!
//! Method: Chen 2012, sections 3.3.1 and 3.5. Meshes are built and projected on the CPU in f64, through
//! the camera's own lens model, and drawn straight into the footage's distorted pixels.

mod chamber;
mod convex;
mod digger;
mod entry;
mod fade;
mod fitting;
mod light;
mod render;
mod screen;
mod section;
mod settings;
pub(crate) mod sight;
mod siting;
mod sweep;
mod tunnel;

pub(crate) use convex::hull;
pub(crate) use render::{Layers, Quality};
pub(crate) use screen::sampled;
pub(crate) use section::Wall;
pub(crate) use settings::{CutawaySettings, Kind, LookSettings, SectionSettings, Shading};
pub(crate) use sweep::plain as plain_pipe;

use crate::Result;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::site::{Part, Pipe, Site, Structure, Utility, Vertex};
use glam::DVec3;

/// Metres outside the view from which the trench of a shallow pipe may reach into it.
const TRENCH_REACH: f64 = 2.0;
/// Metres more for each metre of depth, since walls lean.
const REACH_PER_DEPTH: f64 = 2.0;
/// Metres of depth past which that reach grows no more.
const DEEPEST: f64 = 50.0;
/// Metres that no trench reaches. Testing this first spares looking up the ground under far pipes.
const FARTHEST_REACH: f64 = 125.0;

type Triangle = [Vertex; 3];

/// What there is to draw, in the world.
#[derive(Default)]
struct Geometry {
    /// Soil faces, with normals that point into the open.
    cut: Vec<Triangle>,
    /// Where the ground is open. Without it, all of `cut` and `objects` is main focus.
    opening: Option<Vec<Triangle>>,
    /// Pipes and models that can be seen outright.
    objects: Vec<Part>,
    /// Those that are shown faintly where they are hidden. Without them, `objects` are.
    ghosts: Option<Vec<Part>>,
}

/// The part of a site that is switched on and near a camera's view, and how it is cut.
pub(crate) struct View<'a> {
    pub camera: &'a Camera,
    pub site: Site,
    pub kind: Kind,
    pub walls: Vec<Wall>,
    /// The place from which the pipes must show through their trenches.
    eye: DVec3,
    settings: (&'a CutawaySettings, &'a LookSettings),
    screen: screen::Screen<'a>,
}

impl<'a> View<'a> {
    pub(crate) fn new(whole: &Site, camera: &'a Camera, cutaway: &'a CutawaySettings, look: &'a LookSettings) -> Self {
        let screen = screen::Screen::new(camera, cutaway.range(camera, &whole.ground));
        let shown = |utility: &Utility| !look.hide.contains(utility);
        let mut pipes = Vec::new();
        for pipe in whole.pipes.iter().filter(|pipe| shown(&pipe.utility)) {
            let spread = |point: DVec3| {
                TRENCH_REACH + pipe.diameter() + REACH_PER_DEPTH * whole.ground.depth(point).abs().min(DEEPEST)
            };
            let near = |(a, b): (DVec3, DVec3)| {
                screen
                    .part_in_view(a, b, FARTHEST_REACH)
                    .and_then(|_| screen.part_in_view(a, b, spread(a).max(spread(b))))
            };
            let segments: Vec<_> = pipe.segments().map(near).collect();
            for run in segments.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| a.1 == b.0)) {
                let Some((start, _)) = run[0] else { continue };
                let path = std::iter::once(start).chain(run.iter().flatten().map(|ends| ends.1)).collect();
                pipes.push(Pipe { path, ..pipe.clone() });
            }
        }
        let in_view = |own: &&Structure| {
            shown(&own.utility)
                && own.has_chamber()
                && screen.part_in_view(own.lid, own.lid.with_z(own.floor), own.size.length()).is_some()
        };
        let site = Site {
            ground: whole.ground.clone(),
            pipes,
            structures: whole.structures.iter().filter(in_view).cloned().collect(),
            models: whole.models.iter().filter(|model| model.utility.as_ref().is_none_or(shown)).cloned().collect(),
            digs: whole.digs.clone(),
        };
        let walls = if cutaway.kind == Kind::Section { section::walls(&site, camera, cutaway) } else { Vec::new() };
        Self { camera, site, kind: cutaway.kind, walls, eye: camera.pose().position, settings: (cutaway, look), screen }
    }

    /// The same, for a camera that has moved: sections stay where `first` has them, and trenches open toward `eye`.
    pub(crate) fn cut_as(self, first: View, eye: DVec3) -> Self {
        let walls = first.walls.into_iter().map(|wall| wall.facing(self.camera)).collect();
        Self { walls, eye, ..self }
    }

    /// Points of what it shows under the ground, spread over the picture.
    pub(crate) fn depths(&self) -> Vec<DVec3> {
        /// Pixels between those along a pipe, and the most that are kept.
        const SPACING: f64 = 40.0;
        const MOST: usize = 300;
        let along = self.site.pipes.iter().flat_map(|pipe| sampled(self.camera, &pipe.path, SPACING)).flatten();
        let floors = self.site.structures.iter().map(|own| own.lid.with_z(own.floor));
        let digs =
            self.site.digs.iter().flat_map(|dig| dig.polygon.iter().map(|&at| self.site.ground.below(at, dig.depth)));
        let points: Vec<DVec3> = along.map(|(point, _)| point).chain(floors).chain(digs).collect();
        points.iter().copied().step_by(points.len() / MOST + 1).collect()
    }

    /// Whether any pipe of a site is in the picture.
    pub(crate) fn sees_any(&self, site: &Site) -> bool {
        site.pipes
            .iter()
            .any(|pipe| pipe.segments().any(|(a, b)| self.screen.part_in_view(a, b, pipe.diameter() / 2.0).is_some()))
    }

    /// Draws the layers, or nothing if no part of the cutaway is in view. They get `margin` spare pixels all round.
    pub(crate) fn draw(&self, gpu: &Gpu, margin: usize, quality: Quality) -> Result<Option<Layers>> {
        let _span = tracing::info_span!("layers").entered();
        let geometry = match self.kind {
            Kind::Tunnel | Kind::Dig => tunnel::build(&self.site, self.camera, self.eye, self.settings.0),
            Kind::Section => section::build(&self.site, self.camera, self.settings.0, &self.walls),
        };
        // The range has chosen the pipes; a section or a model that the scene places is drawn however far off.
        render::draw(
            gpu,
            (&geometry, fade::Fade::new(&self.site, self.camera, self.settings.0).as_ref()),
            &screen::Screen::new(self.camera, 1e4),
            &self.site.ground,
            self.settings.1,
            margin,
            quality,
        )
    }
}

/// A structure with no pipes entering it.
pub(crate) fn plain_chamber(structure: &Structure) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    chamber::mesh(structure, &[], &mut triangles);
    triangles
}

/// The structures and models of a site as meshes.
fn fixtures(site: &Site) -> impl Iterator<Item = Part> + '_ {
    let mut chambers = Part::default();
    site.structures.iter().for_each(|structure| chamber::mesh(structure, &site.pipes, &mut chambers.triangles));
    std::iter::once(chambers).chain(site.models.iter().flat_map(|model| model.parts.iter().cloned()))
}

/// Those, and its pipes.
fn objects(site: &Site, camera: &Camera) -> Vec<Part> {
    std::iter::once(Part { triangles: sweep::network(&site.pipes, camera), texture: None })
        .chain(fixtures(site))
        .collect()
}
