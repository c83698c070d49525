//! The viewpoint that best explains where landmarks are seen.
//!
//! It is Gauss-Newton with robust weights, on the model of a plane plus parallax (Irani and Anandan 1996). Nobody says
//! which landmarks lie on the ground, so each speaks twice. At the distance that it was last found to have, it fixes
//! the turn and the direction of travel. As ground, it fixes how far the camera went, and that voice fades as it proves
//! to stand above the ground. While the camera only turns or zooms the two agree, and the fit is one homography.
//!
//! Errors are in pixels of the tracker's own picture, which has about 360 rows.

use super::viewpoint::{Spot, Viewpoint};
use glam::{DMat2, DMat3, DQuat, DVec2, DVec3};
use nalgebra::{SMatrix, SVector};

/// The turn, the position in heights of the camera, the zoom, and four for the rest of the intrinsics.
const UNKNOWNS: usize = 11;
const ZOOM: usize = 6;
/// The slack of each round, in standard deviations. It narrows, so that a start some pixels off is still drawn in.
const SLACKS: [f64; 5] = [8.0, 5.0, 3.0, 2.5, 2.5];
/// Squared standard deviations within which a sight agrees with the fit.
const AGREES: f64 = 16.0;
/// How far skew, aspect and the principal point may stray, in ideal units.
const SHAPE: f64 = 0.001;
/// The share of what they have strayed by which more is expected: a lens that was set by eye stays wrong.
const SHAPE_YIELD: f64 = 0.4;
/// The most that is expected. Over a bare plane, a principal point that is free passes for a step aside.
const LOOSEST_SHAPE: f64 = 0.02;
/// The share by which a lens that has not been zoomed may seem to be. Over a bare plane, a zoom passes for a climb.
const UNZOOMED: f64 = 0.005;
/// How much the zoom is expected to change in a second, as a share, and the same for a camera that is walked with. A
/// step forward looks much like a zoom, and few do both at once.
const ZOOM_RATE: f64 = 0.1;
const WALKING_ZOOM_RATE: f64 = 0.002;
/// The share of a change of zoom by which more is expected, since a lens is either left alone or plainly zoomed.
const ZOOM_YIELD: f64 = 0.5;
/// How far the camera is expected to stray from its course in a second, in its own heights.
const SWERVE_RATE: f64 = 0.2;
/// Radians by which it may turn unseen. This only keeps the equations solvable.
const TURN: f64 = 1.0;
/// The share of its nearness by which real ground departs from the plane.
const CAMBER: f64 = 0.015;
/// How unsure a distance that was never measured is: this much per height, and this share of the ground's nearness.
const UNKNOWN_NEARNESS: (f64, f64) = (0.05, 0.5);
/// The share of that which is left once it has been measured.
const MEASURED: f64 = 0.15;
/// The sine of the angle below the horizon from which a landmark is as likely to be ground as it gets.
const SURELY_BELOW: f64 = 0.2;
/// The weight of a landmark that seems to lie under the ground, where nothing can. So the lowest surface wins.
const SUNKEN: f64 = 3.0;
/// The share of the ground's nearness that a landmark must at least have. What seems farther under it is traffic.
const DEEPEST: f64 = 0.7;

type Row = SVector<f64, UNKNOWNS>;

/// A landmark, and where it is seen.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    /// The landmark if it is ground, and the nearness that it was last found to have.
    pub spot: Spot,
    pub nearness: f64,
    /// The ideal point at which it is seen, and the covariance of that in pixels.
    pub seen: DVec2,
    pub spread: DMat2,
    /// How much it counts, from 0 to 1.
    pub weight: f64,
}

/// What a fitted viewpoint says of a sight.
pub(super) struct Verdict {
    pub agrees: bool,
    pub is_ground: bool,
    pub nearness: f64,
}

/// Where the camera is expected, before anything is seen.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub viewpoint: Viewpoint,
    /// Since it was last known.
    pub seconds: f64,
    /// The tracker's pixels to an ideal unit.
    pub focal: f64,
    pub is_walking: bool,
}

/// A sight's error at one nearness.
struct Miss {
    spot: Spot,
    error: DVec2,
    /// How the landmark moves in the picture as it comes nearer.
    parallax: DVec2,
    /// The inverse of the error's covariance.
    firmness: DMat2,
}

/// How far aspect, skew and the principal point are from a plain camera's.
fn strays(intrinsics: DMat3) -> [f64; 4] {
    let (zoom, DMat3 { y_axis, z_axis, .. }) = (intrinsics.x_axis.x, intrinsics);
    [y_axis.y / zoom - 1.0, y_axis.x / zoom, z_axis.x, z_axis.y]
}

impl Miss {
    fn squared(&self) -> f64 {
        self.error.dot(self.firmness * self.error)
    }
}

impl Expected {
    fn miss(&self, view: &Viewpoint, sight: &Sight, nearness: f64, unsure: f64) -> Option<Miss> {
        let spot = Spot { nearness, ..sight.spot };
        let error = (sight.seen - view.ideal(spot)?) * self.focal;
        let parallax = self.motion(view, spot, view.rotation * (spot.eye - view.position));
        let along = parallax * unsure;
        let firmness = (sight.spread + DMat2::from_cols(along * along.x, along * along.y)).inverse();
        Some(Miss { spot, error, parallax, firmness })
    }

    /// How a spot moves in the picture when its direction, in the camera's axes, changes.
    fn motion(&self, view: &Viewpoint, spot: Spot, change: DVec3) -> DVec2 {
        let toward = view.toward(spot);
        (view.intrinsics * (change - toward * (change.z / toward.z))).truncate() * (self.focal / toward.z)
    }

    fn unknown_nearness(view: &Viewpoint, sight: &Sight) -> f64 {
        UNKNOWN_NEARNESS.0 / view.height() + UNKNOWN_NEARNESS.1 * sight.spot.nearness
    }

    fn as_measured(&self, view: &Viewpoint, sight: &Sight) -> Option<Miss> {
        self.miss(view, sight, sight.nearness, MEASURED * (Self::unknown_nearness(view, sight) + sight.nearness))
    }

    fn as_ground(&self, view: &Viewpoint, sight: &Sight) -> Option<Miss> {
        self.miss(view, sight, sight.spot.nearness, CAMBER * sight.spot.nearness)
    }

    /// How a spot moves across and down with each unknown.
    fn rows(&self, view: &Viewpoint, spot: Spot) -> [Row; 2] {
        let toward = view.toward(spot);
        let plain = toward.truncate() / toward.z;
        let turns = DVec3::AXES.map(|axis| self.motion(view, spot, axis.cross(toward)));
        let steps =
            DVec3::AXES.map(|axis| self.motion(view, spot, view.rotation * axis * -spot.nearness * view.height()));
        let zoomed = plain * view.intrinsics.x_axis.x;
        let intrinsics = [zoomed, zoomed * DVec2::Y, DVec2::X * zoomed.y, DVec2::X, DVec2::Y].map(|it| it * self.focal);
        [0, 1].map(|axis| Row::from_iterator(turns.iter().chain(&steps).chain(&intrinsics).map(|motion| motion[axis])))
    }

    /// The normal equations of what is expected, before any sight is added.
    fn priors(&self, view: &Viewpoint) -> (SMatrix<f64, UNKNOWNS, UNKNOWNS>, Row) {
        let (own, zoom) = (view.intrinsics, view.intrinsics.x_axis.x);
        let way = (self.viewpoint.position - view.position) / view.height();
        let (swerve, unzoom) = (SWERVE_RATE * self.seconds, (self.viewpoint.intrinsics.x_axis.x / zoom).ln());
        let (now, before) = (strays(own), strays(self.viewpoint.intrinsics));
        let shape = |index: usize| (-now[index], SHAPE.hypot(SHAPE_YIELD * before[index]).min(LOOSEST_SHAPE));
        let wishes = [
            (0.0, TURN),
            (0.0, TURN),
            (0.0, TURN),
            (way.x, swerve),
            (way.y, swerve),
            (way.z, swerve),
            (
                unzoom,
                (if self.is_walking { WALKING_ZOOM_RATE } else { ZOOM_RATE } * self.seconds).hypot(ZOOM_YIELD * unzoom),
            ),
            shape(0),
            shape(1),
            shape(2),
            shape(3),
        ];
        let firmness = Row::from(wishes.map(|(_, spread)| spread.powi(-2)));
        let (mut normal, mut pull) =
            (SMatrix::from_diagonal(&firmness), Row::from(wishes.map(|(wish, _)| wish)).component_mul(&firmness));
        let unzoomed = UNZOOMED.hypot(ZOOM_YIELD * zoom.ln()).powi(-2);
        normal[(ZOOM, ZOOM)] += unzoomed;
        pull[ZOOM] -= unzoomed * zoom.ln();
        (normal, pull)
    }

    /// One step. `weigh` gives the weight of an error from its square, in standard deviations.
    fn improve(&self, view: &Viewpoint, sights: &[Sight], weigh: impl Fn(f64) -> f64) -> Option<Viewpoint> {
        let (mut normal, mut pull) = self.priors(view);
        let mut add = |miss: &Miss, weight: f64| {
            let (rows, firmness) = (self.rows(view, miss.spot), miss.firmness * weight);
            for axis in 0..2 {
                let weighted = rows[0] * firmness.col(axis).x + rows[1] * firmness.col(axis).y;
                normal.ger(1.0, &weighted, &rows[axis], 1.0);
                pull += weighted * miss.error[axis];
            }
        };
        for sight in sights {
            let Some(measured) = self.as_measured(view, sight) else { continue };
            let weight = sight.weight * weigh(measured.squared());
            add(&measured, weight * weigh(measured.squared()));
            let below = (sight.spot.nearness * view.height() / SURELY_BELOW).min(1.0);
            if let Some(ground) = self.as_ground(view, sight).filter(|_| below > 0.0) {
                let side = if ground.error.dot(ground.parallax) < 0.0 { SUNKEN } else { 1.0 };
                // Until there is parallax, no side is under the ground.
                let shown = ground.parallax.length() * sight.spot.nearness;
                let side = 1.0 + (side - 1.0) * shown / (shown + 1.0);
                add(&ground, weight * side * below * below * weigh(ground.squared()));
            }
        }
        let step = normal.cholesky()?.solve(&pull);
        let turn = DQuat::from_scaled_axis(DVec3::new(step[0], step[1], step[2]));
        let (own, zoom) = (view.intrinsics, view.intrinsics.x_axis.x);
        let grown = step[ZOOM].exp();
        let intrinsics = DMat3::from_cols(
            own.x_axis * grown,
            (own.y_axis + DVec3::new(step[8], step[7], 0.0) * zoom) * grown,
            own.z_axis + DVec3::new(step[9], step[10], 0.0),
        );
        let rotation = DMat3::from_quat((turn * DQuat::from_mat3(&view.rotation)).normalize());
        let position = view.position + DVec3::new(step[3], step[4], step[5]) * view.height();
        step.iter().all(|value| value.is_finite()).then_some(Viewpoint { intrinsics, rotation, position, ..*view })
    }

    /// The viewpoint for sights that are all believed, from however far off.
    pub fn approach(&self, sights: &[Sight]) -> Option<Viewpoint> {
        let near = (0..3).try_fold(self.viewpoint, |view, _| self.improve(&view, sights, |_| 1.0))?;
        self.fit(near, sights)
    }

    /// The viewpoint near `start` that most sights agree with.
    pub fn fit(&self, start: Viewpoint, sights: &[Sight]) -> Option<Viewpoint> {
        SLACKS.into_iter().try_fold(start, |view, slack| {
            // Cauchy's weight. Squared, it is that of Geman and McClure.
            self.improve(&view, sights, |squared| 1.0 / (1.0 + squared / (slack * slack)))
        })
    }

    pub fn judge(&self, view: &Viewpoint, sight: &Sight) -> Verdict {
        let (ground, unknown) = (sight.spot.nearness, Self::unknown_nearness(view, sight));
        let measure = |miss: Miss| ground + unknown * unknown * miss.parallax.dot(miss.firmness * miss.error);
        let nearness = self.miss(view, sight, ground, unknown).map_or(ground, measure).max(DEEPEST * ground);
        let fits = |miss: Option<Miss>| miss.is_some_and(|miss| miss.squared() < AGREES);
        // Near the horizon, a far wall is as good as the ground, and says as little of it.
        let is_ground = ground * view.height() > SURELY_BELOW / 2.0 && fits(self.as_ground(view, sight));
        let agrees = fits(self.as_ground(view, sight)) || fits(self.as_measured(view, sight));
        Verdict { agrees, is_ground, nearness: if agrees { nearness } else { sight.nearness } }
    }
}
