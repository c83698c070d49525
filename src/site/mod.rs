//! What lies under the street, in local metres.

mod accuracy;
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
pub use dig::Conflict;
pub(crate) use dig::{Dig, DigSettings};
pub(crate) use grid::{Grid, Heights};
pub(crate) use ground::Ground;
pub(crate) use material::Material;
pub(crate) use model::{Model, ModelSettings, Part, Vertex};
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
    /// Every corner of a pipe, and every structure, in plan.
    pub(crate) fn places(&self) -> impl Iterator<Item = glam::DVec2> + Clone + '_ {
        let corners = self.pipes.iter().flat_map(|pipe| &pipe.path).map(|point| point.truncate());
        corners.chain(self.structures.iter().map(|structure| structure.lid.truncate()))
    }
}
