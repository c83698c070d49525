//! A plane that may slope.

use glam::{DMat2, DVec2, DVec3};

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Incline {
    pub point: DVec3,
    /// Rise per metre along x and y.
    #[serde(default)]
    pub slope: DVec2,
}

impl Incline {
    pub(crate) fn level(height: f64) -> Self {
        Self { point: DVec3::Z * height, slope: DVec2::ZERO }
    }

    /// The least-squares plane. Across points that lie on a line, it is level.
    pub(crate) fn fit(points: &[DVec3]) -> Self {
        let point = points.iter().sum::<DVec3>() / points.len().max(1) as f64;
        let (mut spread, mut rise) = (DMat2::ZERO, DVec2::ZERO);
        for away in points.iter().map(|&other| other - point) {
            spread += DMat2::from_cols(away.truncate() * away.x, away.truncate() * away.y);
            rise += away.truncate() * away.z;
        }
        let ridge = 1e-4 * (spread.x_axis.x + spread.y_axis.y) + 1e-12;
        Self { point, slope: (spread + DMat2::IDENTITY * ridge).inverse() * rise }
    }

    pub(crate) fn height(&self, at: DVec2) -> f64 {
        self.point.z + self.slope.dot(at - self.point.truncate())
    }
}
