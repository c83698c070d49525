//! What lies under the street, in local metres.

mod accuracy;
mod backdrop;
mod dig;
mod grid;
mod ground;
pub(crate) mod import;
mod material;
mod model;
mod pipe;
mod structure;
mod utility;

pub(crate) use accuracy::Accuracy;
pub(crate) use backdrop::Backdrop;
pub use dig::Conflict;
pub(crate) use dig::{Dig, DigSettings};
pub(crate) use grid::{Grid, Heights};
pub(crate) use ground::Ground;
pub(crate) use material::Material;
pub(crate) use model::{MOST_TRIANGLES, Model, ModelSettings, Part, Vertex};
pub(crate) use pipe::{Pipe, PipeSettings, Profile, Shape, Source};
pub(crate) use structure::{Structure, StructureSettings};
pub(crate) use utility::{Palette, Scheme, Utility};

/// Everything that the scene places in the ground.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    pub ground: Ground,
    pub pipes: Vec<Pipe>,
    pub structures: Vec<Structure>,
    pub models: Vec<Model>,
    pub digs: Vec<Dig>,
}

impl Site {
    /// Of some pipes, the one whose side is nearest in plan to a place: its index, the nearest point of its centreline,
    /// and the distance to its side.
    pub(crate) fn nearest_pipe(
        &self,
        at: glam::DVec2,
        counts: impl Fn(&Pipe) -> bool,
    ) -> Option<(usize, glam::DVec3, f64)> {
        let pipes = self.pipes.iter().enumerate().filter(|(_, pipe)| counts(pipe));
        let points = pipes.map(|(index, pipe)| {
            let point = pipe.nearest_in_plan(at);
            (index, point, (point.truncate().distance(at) - pipe.profile.width / 2.0).max(0.0))
        });
        points.min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// Whether it has nothing to show.
    pub(crate) fn is_empty(&self) -> bool {
        self.pipes.is_empty() && self.structures.is_empty() && self.models.is_empty()
    }

    /// Every corner of a pipe, and every structure, in plan.
    pub(crate) fn places(&self) -> impl Iterator<Item = glam::DVec2> + Clone + '_ {
        let corners = self.pipes.iter().flat_map(|pipe| &pipe.path).map(|point| point.truncate());
        corners.chain(self.structures.iter().map(|structure| structure.lid.truncate()))
    }
}
