//! The ground as a grid of heights, from a terrain model.

use glam::{DAffine2, DVec2};
use std::collections::VecDeque;
use std::sync::Arc;

/// Row after row, with no gaps.
pub(crate) struct Heights {
    columns: usize,
    cells: Vec<f32>,
}

impl std::fmt::Debug for Heights {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} heights", self.cells.len())
    }
}

impl Heights {
    /// A cell without a height takes that of the nearest one with. Nothing if there is none.
    pub(crate) fn new(columns: usize, mut cells: Vec<f32>) -> Option<Self> {
        // Files often leave their mark for "no height" undeclared. No land is this low or high, in metres or feet.
        let is_known = |height: f32| (-998.0..30_000.0).contains(&height);
        let count = cells.len();
        let neighbours = |cell: usize| {
            let (left, right) = (!cell.is_multiple_of(columns), !(cell + 1).is_multiple_of(columns));
            let beside =
                [left.then(|| cell - 1), right.then_some(cell + 1), cell.checked_sub(columns), Some(cell + columns)];
            beside.into_iter().flatten().filter(move |&other| other < count)
        };
        let borders_a_gap =
            |&cell: &usize| is_known(cells[cell]) && neighbours(cell).any(|other| !is_known(cells[other]));
        let mut front: VecDeque<usize> = (0..count).filter(borders_a_gap).collect();
        while let Some(cell) = front.pop_front() {
            for other in neighbours(cell) {
                if !is_known(cells[other]) {
                    cells[other] = cells[cell];
                    front.push_back(other);
                }
            }
        }
        is_known(*cells.first()?).then_some(Self { columns, cells })
    }

    /// The last column and the last row.
    pub(crate) fn last_cell(&self) -> DVec2 {
        DVec2::new(self.columns as f64, (self.cells.len() / self.columns) as f64) - 1.0
    }

    /// Bilinear between the cells' centres, and level beyond the border.
    fn at(&self, cell: DVec2) -> f64 {
        let cell = cell.max(DVec2::ZERO).min(self.last_cell());
        let (low, high, share) = (cell.floor(), cell.ceil(), cell.fract());
        let height = |column: f64, row: f64| f64::from(self.cells[row as usize * self.columns + column as usize]);
        let along = |row: f64| height(low.x, row) * (1.0 - share.x) + height(high.x, row) * share.x;
        along(low.y) * (1.0 - share.y) + along(high.y) * share.y
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub heights: Arc<Heights>,
    /// From the site's frame to a column and a row.
    pub to_cell: DAffine2,
    /// Metres in one unit of the heights, and the level of z = 0.
    pub scale: f64,
    pub datum: f64,
}

impl Grid {
    pub(super) fn height(&self, at: DVec2) -> f64 {
        self.heights.at(self.to_cell.transform_point2(at)) * self.scale - self.datum
    }

    pub(crate) fn covers(&self, at: DVec2) -> bool {
        let cell = self.to_cell.transform_point2(at);
        cell.cmpge(DVec2::splat(-0.5)).all() && cell.cmple(self.heights.last_cell() + 0.5).all()
    }
}
