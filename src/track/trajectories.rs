//! The paths of a video's pixels, over the frames that are kept.

use super::dense;
use super::pyramid::Pyramid;
use crate::picture::grid::Grid;
use crate::picture::{Frame, Plane, Size};
use glam::Vec2;
use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Back,
    Ahead,
}

struct Moment {
    /// The means of 3 by 3 pixels.
    luma: Grid<f32>,
    /// The flows to the frame before and to the next.
    back: Option<Grid<Vec2>>,
    ahead: Option<Grid<Vec2>>,
}

/// Frames are numbered from 0. Places are pixels of a picture with about 360 rows.
#[derive(Default)]
pub(crate) struct Trajectories {
    moments: VecDeque<Moment>,
    /// The number of the oldest that is kept.
    first: usize,
    newest: Option<Pyramid>,
}

impl Trajectories {
    /// Pixels of a frame of this size to one of the paths'.
    pub fn factor(size: Size) -> usize {
        Pyramid::factor(size)
    }

    pub fn push(&mut self, frame: &Frame) {
        let pyramid = Pyramid::base(frame, &mut Plane::default()).complete();
        let luma = Grid::from_fn(pyramid.first().size(), |(x, y)| f32::from(pyramid.first().at(x, y))).blurred(1);
        let mut back = None;
        if let Some((earlier, moment)) = self.newest.as_ref().zip(self.moments.back_mut()) {
            (moment.ahead, back) = (Some(dense::flow(earlier, &pyramid)), Some(dense::flow(&pyramid, earlier)));
        }
        self.moments.push_back(Moment { luma, back, ahead: None });
        self.newest = Some(pyramid);
    }

    /// How many frames have been pushed.
    pub fn count(&self) -> usize {
        self.first + self.moments.len()
    }

    pub fn forget_before(&mut self, frame: usize) {
        while self.first < frame && self.moments.pop_front().is_some() {
            self.first += 1;
        }
    }

    pub fn size(&self) -> Size {
        self.moments.front().map_or_else(Size::default, |moment| moment.luma.size)
    }

    /// The frame next to one, and where a place is in it. Nothing at the video's ends.
    pub fn step(&self, (frame, at): (usize, Vec2), way: Way) -> Option<(usize, Vec2)> {
        let moment = self.moments.get(frame.checked_sub(self.first)?)?;
        match way {
            Way::Back => Some((frame.checked_sub(1)?, at + moment.back.as_ref()?.sample(at))),
            Way::Ahead => Some((frame + 1, at + moment.ahead.as_ref()?.sample(at))),
        }
    }

    /// The mean luma round a place in a frame that is kept, of 255.
    pub fn luma(&self, (frame, at): (usize, Vec2)) -> f32 {
        self.moments[frame - self.first].luma.sample(at)
    }
}
