//! The tool in the user's hand.

use super::points::Points;
use crate::cutaway::Kind;
use crate::scene::Scene;
use crate::site::{Pipe, Utility};
use glam::DVec2;

/// What is being dragged.
#[derive(Clone, Copy)]
pub(super) enum Grip {
    Wipe,
    /// A section's number, its ends and the pixel when it was gripped, and how far each end follows.
    Section {
        number: usize,
        ends: [DVec2; 2],
        offset: DVec2,
        from: DVec2,
        follows: [f64; 2],
    },
}

pub(super) enum Tool {
    Move(Option<Grip>),
    /// With the pixels clicked so far.
    Pipe {
        pixels: Vec<DVec2>,
        utility: Utility,
        diameter: f64,
        cover: f64,
    },
    Occluder(Vec<DVec2>),
    /// Correcting what stands on the ground, with the stroke so far.
    Standing(Vec<DVec2>),
    Points(Box<Points>),
}

impl Default for Tool {
    fn default() -> Self {
        Self::Move(None)
    }
}

impl Tool {
    pub fn pipe() -> Self {
        Self::Pipe { pixels: Vec::new(), utility: Utility::Water, diameter: Pipe::DIAMETER, cover: Pipe::COVER }
    }

    pub fn hint(&self, scene: &Scene) -> Option<&'static str> {
        match self {
            Self::Move(grip) => (grip.is_none() && scene.settings.cutaway.kind == Kind::Section)
                .then_some("Drag the section, or one of its ends"),
            Self::Pipe { .. } => Some("Click along the street above the pipe. Enter finishes, Esc cancels"),
            Self::Occluder(_) => Some("Click round what stands in front. Enter finishes, Esc cancels"),
            Self::Standing(_) => {
                Some("Click or stroke a thing that stands. With the right button: it is ground. Esc ends")
            }
            Self::Points(_) => None,
        }
    }
}
