//! The middle and the long axis of a cloud of weighted points, from its first and second moments.

use glam::DVec2;

/// Running sums over points.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    weight: f64,
    sum: DVec2,
    squares: DVec2,
    product: f64,
}

impl Moments {
    pub fn add(&mut self, point: DVec2, weight: f64) {
        self.weight += weight;
        self.sum += point * weight;
        self.squares += point * point * weight;
        self.product += point.x * point.y * weight;
    }

    pub fn middle(&self) -> DVec2 {
        self.sum / self.weight
    }

    /// The unit vector along which the points spread most, and their standard deviation across it.
    pub fn axis(&self) -> (DVec2, f64) {
        let middle = self.middle();
        let variance = self.squares / self.weight - middle * middle;
        let stretch = DVec2::new(variance.x - variance.y, 2.0 * (self.product / self.weight - middle.x * middle.y));
        let across = (variance.element_sum() - stretch.length()) / 2.0;
        (DVec2::from_angle(stretch.to_angle() / 2.0), across.max(0.0).sqrt())
    }

    /// The two ends of the stretch of the long axis that `points` cover.
    pub fn ends(&self, points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
        let (middle, (along, _)) = (self.middle(), self.axis());
        let distances = points.map(|point| (point - middle).dot(along));
        let (first, last) = distances.fold((0.0_f64, 0.0_f64), |(first, last), at| (first.min(at), last.max(at)));
        [middle + along * first, middle + along * last]
    }
}

/// The cells that touch a cell which is not on the border, at a side or a corner.
pub(super) fn neighbours(cell: usize, width: usize) -> [usize; 8] {
    let (above, below) = (cell - width, cell + width);
    [above - 1, above, above + 1, cell - 1, cell + 1, below - 1, below, below + 1]
}

/// The column and row of a cell.
pub(super) fn point_of(cell: usize, width: usize) -> DVec2 {
    DVec2::new((cell % width) as f64, (cell / width) as f64)
}
