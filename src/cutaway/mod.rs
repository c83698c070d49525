//! The 3D layers: a cutaway with its pipes, shaded, and split into main and second focus.
//!
//! Method: Chen 2012, sections 3.3.1 and 3.5. Meshes are built and projected on the CPU in f64, through
//! the camera's own lens model, and drawn straight into the footage's distorted pixels.

mod convex;
mod light;
mod render;
mod screen;
mod section;
mod settings;
mod sweep;
mod tunnel;

pub(crate) use render::{Layers, Quality};
pub(crate) use settings::{CutawaySettings, Kind, LookSettings, SectionSettings, Shading};

use crate::Result;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::site::{Part, Site, Vertex};

type Triangle = [Vertex; 3];

/// What there is to draw, in the world. On the cut, `uv` is the depth below ground and the distance from the
/// wall's free edges; on a pipe, `uv.x` is how far along it a point lies on screen.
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

/// Draws the layers, or nothing if no part of the cutaway is in view. They get `margin` spare pixels all round.
pub(crate) fn draw(
    gpu: &Gpu,
    site: &Site,
    camera: &Camera,
    (cutaway, look): (&CutawaySettings, &LookSettings),
    margin: usize,
    quality: Quality,
) -> Result<Option<Layers>> {
    let _span = tracing::info_span!("layers").entered();
    let screen = screen::Screen::new(camera);
    let shown = shown(site, look, &screen);
    let geometry = match cutaway.kind {
        Kind::Tunnel => tunnel::build(&shown, camera, cutaway),
        Kind::Section => section::build(&shown, camera, cutaway),
    };
    render::draw(gpu, &geometry, &screen, &site.ground, look, margin, quality)
}

/// Whether any pipe is in the camera's view.
pub(crate) fn any_in_view(site: &Site, camera: &Camera) -> bool {
    let screen = screen::Screen::new(camera);
    site.pipes.iter().any(|pipe| pipe.segments().any(|(a, b)| screen.part_in_view(a, b, pipe.diameter / 2.0).is_some()))
}

/// The part of a site that is switched on and near the camera's view.
fn shown(site: &Site, look: &LookSettings, screen: &screen::Screen) -> Site {
    let mut pipes = Vec::new();
    for pipe in site.pipes.iter().filter(|pipe| !look.hide.contains(&pipe.utility)) {
        let spread = |point: glam::DVec3| 2.0 + pipe.diameter + 2.0 * site.ground.depth(point).abs();
        let segments: Vec<_> =
            pipe.segments().map(|(a, b)| screen.part_in_view(a, b, spread(a).max(spread(b)))).collect();
        for run in segments.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| a.1 == b.0)) {
            let Some((start, _)) = run[0] else { continue };
            let path = std::iter::once(start).chain(run.iter().flatten().map(|ends| ends.1)).collect();
            pipes.push(crate::site::Pipe { path, ..pipe.clone() });
        }
    }
    let models = site.models.iter().filter(|model| model.utility.is_none_or(|utility| !look.hide.contains(&utility)));
    Site { ground: site.ground.clone(), pipes, models: models.cloned().collect() }
}

/// All pipes and models of a site as meshes.
fn objects(site: &Site, camera: &Camera) -> Vec<Part> {
    let pipes = Part { triangles: sweep::network(&site.pipes, camera), texture: None };
    std::iter::once(pipes).chain(site.models.iter().flat_map(|model| model.parts.iter().cloned())).collect()
}
