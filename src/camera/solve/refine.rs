//! Least squares on the pixels, with weak priors on what few points cannot tell about a lens.

use crate::camera::{Camera, Distortion, Lens, Pose};
use glam::{DMat3, DQuat, DVec2, DVec3};
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// A pixel and its place, which is counted from the middle of all places.
pub(super) type Pair = (DVec2, DVec3);

/// A number of the lens that may be solved for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Free {
    Focal,
    K1,
    K2,
    CenterX,
    CenterY,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// What the lens started as.
    lens: Lens,
    rotation: DQuat,
    position: DVec3,
    /// By [`Free`]: the logarithm of the focal length's factor, k1, k2, and the centre's shift in widths.
    changes: [f64; 5],
}

/// The standard deviations of the changes over ordinary lenses.
const USUAL: [f64; 5] = [f64::INFINITY, 0.3, 0.15, 0.05, 0.02];

impl Estimate {
    pub fn new(lens: &Lens, rotation: DQuat, position: DVec3) -> Self {
        Self { lens: *lens, rotation, position, changes: [0.0; 5] }
    }

    fn optics(&self) -> (DVec2, DVec2, Distortion) {
        let [zoom, k1, k2, x, y] = self.changes;
        let mut distortion = self.lens.distortion();
        let (Distortion::Standard([own1, own2, ..]) | Distortion::Fisheye([own1, own2, ..])) = &mut distortion;
        (*own1, *own2) = (*own1 + k1, *own2 + k2);
        (
            self.lens.focal() * zoom.exp(),
            self.lens.center() + DVec2::new(x, y) * self.lens.size().width as f64,
            distortion,
        )
    }

    /// The camera, in a world where the middle of the places is at `middle`.
    pub fn camera(&self, middle: DVec3) -> Camera {
        let (focal, center, distortion) = self.optics();
        let pose = Pose::from_rotation(DMat3::from_quat(self.rotation), self.position + middle);
        Camera::new(Lens::new(self.lens.size(), focal, center, distortion), pose)
    }

    /// From each pixel to where its place lands. A place behind the camera lands far off.
    pub fn errors<'a>(&'a self, pairs: &'a [Pair]) -> impl Iterator<Item = DVec2> + 'a {
        let (focal, center, distortion) = self.optics();
        pairs.iter().map(move |&(pixel, place)| {
            let view = self.rotation * (place - self.position);
            let ahead = view.z.max(0.02 * view.length()).max(1e-12);
            distortion.apply(view.truncate() / ahead) * focal + center - pixel + (ahead - view.z) / ahead * 100.0
        })
    }

    pub fn rms(&self, pairs: &[Pair]) -> f64 {
        (self.errors(pairs).map(DVec2::length_squared).sum::<f64>() / pairs.len() as f64).sqrt()
    }

    /// The best estimate near this one. `noise`, in pixels, weighs the priors against the points.
    pub fn refined(&self, pairs: &[Pair], free: &[Free], noise: f64) -> Self {
        let problem = Problem { start: *self, pairs, free, noise, steps: DVector::zeros(6 + free.len()) };
        let (problem, _) = LevenbergMarquardt::new().with_tol(1e-10).with_patience(25).minimize(problem);
        Some(problem.at(&problem.steps)).filter(|better| better.rms(pairs).is_finite()).unwrap_or(*self)
    }
}

struct Problem<'a> {
    start: Estimate,
    pairs: &'a [Pair],
    free: &'a [Free],
    noise: f64,
    steps: DVector<f64>,
}

impl Problem<'_> {
    /// The camera turns about the places' middle, which keeps turning and moving apart.
    fn at(&self, steps: &DVector<f64>) -> Estimate {
        let (mut estimate, steps) = (self.start, steps.as_slice());
        let middle =
            estimate.rotation * estimate.position + DVec3::from_slice(&steps[3..]) * estimate.position.length();
        estimate.rotation = (DQuat::from_scaled_axis(DVec3::from_slice(steps)) * estimate.rotation).normalize();
        estimate.position = estimate.rotation.inverse() * middle;
        self.free.iter().zip(&steps[6..]).for_each(|(&free, step)| estimate.changes[free as usize] += step);
        estimate
    }

    fn errors(&self, steps: &DVector<f64>) -> DVector<f64> {
        let estimate = self.at(steps);
        let priors = self.free.iter().map(|&free| self.noise * estimate.changes[free as usize] / USUAL[free as usize]);
        DVector::from_vec(estimate.errors(self.pairs).flat_map(|error| error.to_array()).chain(priors).collect())
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, steps: &DVector<f64>) {
        self.steps.copy_from(steps);
    }

    fn params(&self) -> DVector<f64> {
        self.steps.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.errors(&self.steps))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.errors(&self.steps);
        let slope = |index: usize| {
            let mut steps = self.steps.clone();
            steps[index] += 1e-7;
            (self.errors(&steps) - &here) / 1e-7
        };
        Some(DMatrix::from_columns(&(0..self.steps.len()).map(slope).collect::<Vec<_>>()))
    }
}
