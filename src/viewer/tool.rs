//! The tool in the user's hand.

use super::points::Points;
use crate::cutaway::Kind;
use crate::scene::Scene;
use crate::site::{Pipe, Utility};
use glam::DVec2;
use std::mem::discriminant;

/// What is being dragged.
#[derive(Clone)]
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
    /// Corners of what is selected, with their keys and their numbers when they were gripped at `from`.
    Corners {
        corners: Vec<(String, Vec<f64>)>,
        from: DVec2,
    },
}

/// What is drawn on the ground.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drawn {
    Pipe { utility: Utility, diameter: f64, cover: f64 },
    Dig,
    Measure,
}

pub(super) enum Tool {
    Move(Option<Grip>),
    /// With the places clicked so far.
    Draw(Drawn, Vec<DVec2>),
    /// With the pixels clicked so far.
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
        Self::Draw(Drawn::Pipe { utility: Utility::Water, diameter: Pipe::DIAMETER, cover: Pipe::COVER }, Vec::new())
    }

    pub fn dig() -> Self {
        Self::Draw(Drawn::Dig, Vec::new())
    }

    pub fn measure() -> Self {
        Self::Draw(Drawn::Measure, Vec::new())
    }

    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Draw(own, _), Self::Draw(other, _)) => discriminant(own) == discriminant(other),
            _ => discriminant(self) == discriminant(other),
        }
    }

    /// Whether a drag with the main button is the tool's own, and so does not pan.
    pub fn is_dragging(&self) -> bool {
        match self {
            Self::Move(grip) => grip.is_some(),
            Self::Standing(_) => true,
            Self::Points(points) => points.is_dragging(),
            Self::Draw(..) | Self::Occluder(_) => false,
        }
    }

    pub fn hint(&self, scene: &Scene) -> Option<&'static str> {
        match self {
            Self::Move(grip) => (grip.is_none() && scene.settings.cutaway.kind == Kind::Section)
                .then_some("Drag the section, or one of its ends"),
            Self::Draw(Drawn::Pipe { .. }, _) => {
                Some("Click along the street above the pipe. Enter finishes, Esc cancels")
            }
            Self::Draw(Drawn::Dig, _) => Some("Click the corners of the dig. Enter finishes, Esc cancels"),
            Self::Draw(Drawn::Measure, _) => Some("Click from place to place. Enter starts again, Esc ends"),
            Self::Occluder(_) => Some("Click round what stands in front. Enter finishes, Esc cancels"),
            Self::Standing(_) => {
                Some("Click or stroke a thing that stands. With the right button: it is ground. Esc ends")
            }
            Self::Points(points) => points.hint(),
        }
    }
}
