//! The local fit with the isotropic linear basis: a sphere, a circle or a plane through points with unsigned normals.
//!
//! The gradient is `r + l y` (section 3.3). About the points' centroid, and with `y` in units of their spread, the matrix
//! `Q` of Equation 10 is the identity, so Equation 11 is an ordinary eigenproblem. Curves have z = 0.

use glam::DVec3;
use nalgebra::{Matrix3, Matrix4, Vector3, Vector4};

/// A point, and a unit normal whose sign means nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub at: DVec3,
    pub normal: DVec3,
}

/// The zero set of `c + r·y + l |y|² / 2`, where `y` counts from `origin`. The sign of the whole is arbitrary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sphere {
    origin: DVec3,
    c: f64,
    r: DVec3,
    l: f64,
}

fn centroid(points: impl Iterator<Item = (DVec3, f64)>) -> Option<(DVec3, f64)> {
    let (sum, total) =
        points.fold((DVec3::ZERO, 0.0), |(sum, total), (at, weight)| (sum + at * weight, total + weight));
    (total > 0.0).then(|| (sum / total, total))
}

/// The direction in which weighted points spread least; within the plane z = 0 if `is_curve`.
pub(super) fn normal_of(points: impl Iterator<Item = (DVec3, f64)> + Clone, is_curve: bool) -> Option<DVec3> {
    let (middle, _) = centroid(points.clone())?;
    let mut spread = Matrix3::zeros();
    for (at, weight) in points {
        let away = Vector3::from((at - middle).to_array());
        spread += away * away.transpose() * weight;
    }
    if is_curve {
        spread.m33 = 2.0 * spread.trace();
    }
    let eigen = Some(spread).filter(|spread| spread.trace().is_normal())?.symmetric_eigen();
    Some(DVec3::from_slice(eigen.eigenvectors.column(eigen.eigenvalues.imin()).as_slice()))
}

impl Sphere {
    /// Nothing if the samples have no weight, or all lie in one place.
    pub fn fit(samples: impl Iterator<Item = (Sample, f64)> + Clone) -> Option<Self> {
        let (origin, total) = centroid(samples.clone().map(|(sample, weight)| (sample.at, weight)))?;
        let squares = samples.clone().map(|(sample, weight)| weight * sample.at.distance_squared(origin));
        let spread = Some((squares.sum::<f64>() / total).sqrt()).filter(|spread| spread.is_normal())?;
        // Equation 6.
        let mut covariance = Matrix4::zeros();
        for (Sample { at, normal }, weight) in samples {
            let row = Vector4::new(normal.x, normal.y, normal.z, normal.dot(at - origin) / spread);
            covariance += row * row.transpose() * (weight / total);
        }
        let eigen = covariance.symmetric_eigen();
        let best = eigen.eigenvectors.column(eigen.eigenvalues.imax());
        let l = best[3] / spread;
        // Equation 7. The linear term's mean is zero about the centroid.
        Some(Self { origin, c: -0.5 * l * spread * spread, r: DVec3::new(best[0], best[1], best[2]), l })
    }

    fn potential(&self, at: DVec3) -> f64 {
        let away = at - self.origin;
        self.c + self.r.dot(away) + 0.5 * self.l * away.length_squared()
    }

    pub fn gradient(&self, at: DVec3) -> DVec3 {
        self.r + self.l * (at - self.origin)
    }

    /// One over its radius.
    pub fn curvature(&self) -> f64 {
        self.l.abs() / (self.r.length_squared() - 2.0 * self.c * self.l).sqrt()
    }

    /// Where the line through a point along a unit `direction` meets it, nearest to that point.
    pub fn meet(&self, from: DVec3, direction: DVec3) -> Option<DVec3> {
        let (value, slope) = (self.potential(from), self.gradient(from).dot(direction));
        // This form of the root holds for a plane too.
        let distance = -2.0 * value / (slope + (slope * slope - 2.0 * self.l * value).sqrt().copysign(slope));
        distance.is_finite().then(|| from + direction * distance)
    }

    /// Its nearest point.
    pub fn project(&self, at: DVec3) -> Option<DVec3> {
        self.meet(at, self.gradient(at).try_normalize()?)
    }
}
