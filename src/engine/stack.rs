//! The overlays of a scene, and how they are put on a frame.

use super::pins::Pins;
use super::vantage::Vantage;
use crate::overlay::{Front, Overlay};
use crate::picture::{Frame, Warp};
use crate::track::Viewpoint;
use glam::DVec3;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// Those that follow the plate: the styled street, and the cutaway.
    pub built: [Option<Overlay>; 2],
    /// Hidden pipes and marks on the ground, behind what moves.
    pub ground: Arc<[Option<Overlay>; 2]>,
    /// What is in front of everything: fixed in the picture, and tied to the world.
    pub top: Arc<Option<Overlay>>,
    pub pins: Pins,
    /// The view that it was drawn for, unless that is the calibrated camera's, and points of what it shows underground.
    pub vantage: Option<Vantage>,
    pub depths: Arc<Vec<DVec3>>,
}

impl Stack {
    /// Those that lie on the street, in the order in which they are applied.
    fn on_street(&self) -> impl Iterator<Item = &Option<Overlay>> {
        self.built.iter().chain(&*self.ground)
    }

    /// Puts it on a frame of the calibrated camera.
    pub fn apply(&self, frame: &mut Frame, front: Front, is_lettered: bool) {
        self.on_street().flatten().for_each(|overlay| overlay.apply(frame, Some(front)));
        self.top.iter().filter(|_| is_lettered).for_each(|overlay| overlay.apply(frame, None));
    }

    /// Takes one of `steps` equal steps toward a later stack of the same scene and view.
    pub fn approach(&mut self, target: &Self, steps: usize) {
        let pairs = self.built.iter_mut().zip(&target.built).filter_map(|(own, goal)| own.as_mut().zip(goal.as_ref()));
        pairs.for_each(|(own, goal)| own.approach(goal, steps));
    }
}

/// Puts stacks, each by its share, on a frame that was taken from `view`. `scratch` has room for the frame.
pub(super) fn apply_moved(
    stacks: &[(&Stack, f32)],
    (view, home): (&Viewpoint, &Viewpoint),
    scratch: &mut Overlay,
    frame: &mut Frame,
    front: Front,
    is_lettered: bool,
) {
    let warp = |stack: &Stack| view.warp_from(stack.vantage.as_ref().map_or(home, |vantage| &vantage.canvas));
    let warps: Vec<Warp> = stacks.iter().map(|(stack, _)| warp(stack)).collect();
    let mut put = |shares: Vec<(&Overlay, &Warp, f32)>, front: Option<Front>| {
        if !shares.is_empty() {
            scratch.gather(&shares);
            front.iter().for_each(|front| scratch.confine(front.region));
            scratch.apply(frame, front);
        }
    };
    for slot in 0..Stack::default().on_street().count() {
        let each = stacks.iter().zip(&warps);
        let shares =
            each.filter_map(|((stack, share), warp)| Some((stack.on_street().nth(slot)?.as_ref()?, warp, *share)));
        put(shares.collect(), Some(front));
    }
    // Text does not cross-fade, since two labels in one place would be hard to read.
    let (Some((newest, _)), shown) =
        (stacks.last().filter(|_| is_lettered), stacks.iter().map(|(_, share)| share).sum())
    else {
        return;
    };
    let in_place = Warp::new(view.size(), |pixel| pixel);
    put(newest.top.iter().map(|overlay| (overlay, &in_place, shown)).collect(), None);
    for (overlay, warp) in newest.pins.placed(view) {
        put(vec![(overlay, &warp, shown)], None);
    }
}
