//! A solved camera with its residuals, and the camera file that records them.

use super::ControlPoint;
use crate::camera::settings::{Model, Record, RecordedPoint};
use crate::camera::{CONFIRMING, Camera, CameraSettings, Distortion, Uncertainty};
use crate::geo::{Incline, LocalFrame, median};
use glam::DVec3;
use std::path::PathBuf;
use toml_edit::visit_mut::VisitMut;

/// How far one point is from where the camera puts it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residual {
    /// The point.
    pub point: ControlPoint,
    /// In the picture; infinite if the place is out of view.
    pub pixels: f64,
    /// On the ground.
    pub metres: f64,
    /// Whether it was left out as a likely mistake.
    pub blunder: bool,
}

/// A solved camera, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The camera.
    pub camera: Camera,
    /// One for each point, in order.
    pub residuals: Vec<Residual>,
    /// The root mean square of the residuals, in pixels, without the blunders.
    pub rms: f64,
    /// The root mean square error in metres of each point, by a solve that did not see it. It needs five points.
    pub ground_error: Option<f64>,
    /// Likely blunders, and other doubts.
    pub warnings: Vec<String>,
    /// How far off it may be, if it is a guess that the points have at most placed.
    pub(crate) guess: Option<Uncertainty>,
}

/// From a point to where its pixel looks at the point's own level. Near the horizon, to the line of sight.
fn ground_miss(camera: &Camera, point: &ControlPoint) -> f64 {
    let Some(ray) = camera.ray(point.pixel) else { return f64::INFINITY };
    let away = point.position - camera.pose().position;
    if ray.z < -0.03 && away.z < 0.0 { (ray * away.z / ray.z).distance(away) } else { away.cross(ray).length() }
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The plane of places that could all be on one street.
pub(super) fn plane_of(places: &[DVec3]) -> Option<Incline> {
    let plane = Incline::fit(places);
    let reach = places.iter().map(|place| place.distance(plane.point)).fold(0.0, f64::max);
    let near = |place: &DVec3| (place.z - plane.height(place.truncate())).abs() <= (0.01 * reach).min(0.3);
    (plane.slope.length() < 0.25 && places.iter().all(near)).then_some(plane)
}

impl Fit {
    /// `unseen` gives the camera that is solved without one more point.
    pub(super) fn new(
        camera: Camera,
        points: &[ControlPoint],
        blunders: &[usize],
        unseen: impl Fn(usize) -> Option<Camera>,
    ) -> Self {
        let miss = |point: &ControlPoint, other: &ControlPoint| {
            camera.project(other.position).map_or(f64::INFINITY, |pixel| pixel.distance(point.pixel))
        };
        let kept = || (0..points.len()).filter(|index| !blunders.contains(index));
        let rms = root_mean_square(&kept().map(|index| miss(&points[index], &points[index])).collect::<Vec<_>>());
        let misses: Option<Vec<f64>> = kept().map(|index| Some(ground_miss(&unseen(index)?, &points[index]))).collect();
        let mut warnings = Vec::new();
        for point in blunders.iter().map(|&index| &points[index]) {
            let mut others = blunders.iter().map(|&index| &points[index]);
            let cause = match others.find(|other| miss(point, other) < 0.2 * miss(point, point)) {
                Some(other) => format!("it seems swapped with point {}", other.name),
                None => "its pixel or its position may be mistyped".into(),
            };
            warnings.push(format!("point {} is a likely blunder and was left out: {cause}", point.name));
        }
        if rms > 0.003 * camera.lens().size().width as f64 {
            warnings.push(format!("the points fit only within {rms:.1} pixels; measure or click them more closely"));
        }
        if points.len() < 6 {
            warnings
                .push("with fewer than 6 points a mistake can go unnoticed; check the grid against the picture".into());
        }
        let residual = |(index, point): (usize, &ControlPoint)| Residual {
            point: point.clone(),
            pixels: miss(point, point),
            metres: ground_miss(&camera, point),
            blunder: blunders.contains(&index),
        };
        let residuals = points.iter().enumerate().map(residual).collect();
        Self { camera, residuals, rms, ground_error: misses.as_deref().map(root_mean_square), warnings, guess: None }
    }

    /// A guessed camera, with the points that placed it if there are any.
    pub(crate) fn guessed(camera: Camera, uncertainty: Uncertainty, points: &[ControlPoint]) -> Self {
        let fit = Self::new(camera, points, &[], |_| None);
        let rms = if points.is_empty() { 0.0 } else { fit.rms };
        Self { rms, ground_error: None, warnings: Vec::new(), guess: Some(uncertainty.rounded()), ..fit }
    }

    fn kept(&self) -> impl Iterator<Item = &Residual> {
        self.residuals.iter().filter(|residual| !residual.blunder)
    }

    /// The ground: the points' plane if they have one, else z = 0 if that is near, else the lower points' level.
    pub(crate) fn ground(&self) -> Incline {
        let places: Vec<DVec3> = self.kept().map(|residual| residual.point.position).collect();
        if self.guess.is_some() {
            // Its tilt and roll were guessed against a level street.
            return Incline::level(places.iter().map(|place| place.z / places.len() as f64).sum::<f64>() + 0.0);
        }
        let lowest = places.iter().map(|place| place.z).fold(f64::MAX, f64::min);
        let low =
            median(places.iter().map(|place| place.z).filter(|&z| z < lowest + 0.5)).filter(|low| low.abs() > 3.0);
        let on_zero = places.iter().filter(|place| place.z == 0.0).count() >= 3;
        if on_zero { Incline::default() } else { plane_of(&places).unwrap_or(Incline::level(low.unwrap_or(0.0))) }
    }

    /// The camera's height above that ground.
    pub(crate) fn height(&self) -> f64 {
        let position = self.camera.pose().position;
        position.z - self.ground().height(position.truncate())
    }

    /// The text of the camera file. `still` is the picture beside it.
    pub(crate) fn file(&self, frame: Option<&LocalFrame>, still: Option<PathBuf>) -> String {
        let lens = self.camera.lens();
        let (model, distortion) = match lens.distortion() {
            Distortion::Fisheye(numbers) => (Some(Model::Fisheye), numbers.to_vec()),
            Distortion::Standard(numbers) => (None, numbers[..if numbers[5..] == [0.0; 3] { 5 } else { 8 }].to_vec()),
        };
        let recorded = |Residual { point, pixels, .. }: &Residual| RecordedPoint {
            name: point.name.clone(),
            pixel: point.pixel,
            position: point.position,
            residual_px: *pixels,
        };
        let settings = CameraSettings {
            format: Some(1),
            size: Some([lens.size().width, lens.size().height]),
            focal: Some(lens.focal().into()),
            center: Some(lens.center().into()),
            model,
            distortion: Some(distortion),
            crs: frame.map(|frame| frame.crs.clone()),
            origin: frame.map(|frame| frame.origin.into()),
            still,
            ground: Some(self.ground()).filter(|ground| *ground != Incline::default()),
            guess: self.guess.map(|_| true),
            uncertainty: self.guess,
            above_ground: (frame.is_some() && self.residuals.is_empty()).then_some(true),
            fit: (!self.residuals.is_empty()).then(|| Record {
                rms_px: self.rms,
                ground_error_m: self.ground_error,
                point: self.kept().map(recorded).collect(),
            }),
            ..CameraSettings::posed(self.camera.pose())
        };
        let mut table: toml_edit::DocumentMut =
            toml::to_string(&settings).unwrap_or_default().parse().unwrap_or_default();
        Rounder(0.0).visit_document_mut(&mut table);
        if let Some(mut mark) = table.key_mut("guess") {
            mark.leaf_decor_mut().set_prefix(CONFIRMING);
        }
        format!(
            "# A camera for Groundglass: metres, degrees and pixels. Name it in a scene under [camera] as `file`.\n{table}"
        )
    }
}

/// Rounds every number to so many steps a unit.
struct Rounder(f64);

impl VisitMut for Rounder {
    fn visit_table_like_kv_mut(&mut self, key: toml_edit::KeyMut<'_>, item: &mut toml_edit::Item) {
        // Nine decimals keep a longitude to a tenth of a millimetre.
        self.0 = if ["origin", "distortion", "slope"].contains(&key.get()) { 1e9 } else { 1e5 };
        self.visit_item_mut(item);
    }

    fn visit_float_mut(&mut self, number: &mut toml_edit::Formatted<f64>) {
        *number = toml_edit::Formatted::new((number.value() * self.0).round() / self.0 + 0.0);
    }
}
