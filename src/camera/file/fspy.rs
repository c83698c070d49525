//! fSpy projects and their JSON export.
//!
//! A project is `fspy`, then its version, the length of its JSON and that of its picture as 32-bit numbers, then
//! those two. Picture coordinates start in the middle, have y up, and reach 1 along the longer side.

use crate::camera::{CameraSettings, Pose};
use crate::geo::Unit;
use glam::{DMat3, DVec2, DVec3};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Project {
    calibration_settings_base: Reference,
    camera_parameters: Option<Parameters>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reference {
    reference_distance_axis: Option<String>,
    reference_distance_unit: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    principal_point: Point,
    /// From the camera's axes (right, up, back) to the world's.
    camera_transform: Transform,
    /// In halves of the longer side.
    relative_focal_length: Option<f64>,
    /// Despite its name, across the longer side.
    horizontal_field_of_view: f64,
    image_width: usize,
    image_height: usize,
}

#[derive(Deserialize)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Deserialize)]
struct Transform {
    rows: [[f64; 4]; 4],
}

fn damaged(why: impl std::fmt::Display) -> String {
    format!("is not a whole fSpy file ({why}); save it again from fSpy")
}

pub(super) fn project(bytes: &[u8], unit: Option<Unit>) -> Result<CameraSettings, String> {
    let [_, version, length, _, ..] = bytes.as_chunks::<4>().0 else { return Err(damaged("it is cut off")) };
    if u32::from_le_bytes(*version) != 1 {
        return Err("is of a later fSpy version; export its camera as JSON".into());
    }
    let state = bytes[16..].get(..u32::from_le_bytes(*length) as usize).ok_or_else(|| damaged("it is cut off"))?;
    let Project { calibration_settings_base: reference, camera_parameters } =
        serde_json::from_slice(state).map_err(damaged)?;
    let own = reference.reference_distance_unit.parse().ok();
    let mut settings =
        camera_parameters.ok_or("holds no solved camera; finish the calibration in fSpy")?.settings(unit.or(own));
    if reference.reference_distance_axis.is_none() {
        settings.warnings.push("it has no reference distance, so its scale is arbitrary; set one in fSpy".into());
    }
    Ok(settings)
}

pub(super) fn export(text: &str, unit: Option<Unit>) -> Result<CameraSettings, String> {
    Ok(serde_json::from_str::<Parameters>(text).map_err(damaged)?.settings(unit))
}

impl Parameters {
    fn settings(&self, unit: Option<Unit>) -> CameraSettings {
        let column = |index: usize| DVec3::from([0, 1, 2].map(|row| self.camera_transform.rows[row][index]));
        let rotation = DMat3::from_cols(column(0), -column(1), -column(2)).transpose();
        let pose = Pose::from_rotation(rotation, column(3) * unit.unwrap_or(Unit::METRE).0);
        let half = DVec2::new(self.image_width as f64, self.image_height as f64) / 2.0;
        let center = half - 0.5 + DVec2::new(self.principal_point.x, -self.principal_point.y) * half.max_element();
        let focal = self.relative_focal_length.unwrap_or(1.0 / (self.horizontal_field_of_view / 2.0).tan());
        let remarks = [
            (unit.is_none(), "it carries no length unit, so metres are assumed; say which with `unit` under [camera]"),
            (pose.roll.abs() > 45.0, "the camera lies on its side; check that the z axis points up in fSpy"),
        ];
        CameraSettings {
            size: Some([self.image_width, self.image_height]),
            focal: Some([focal * half.max_element(); 2]),
            center: Some(center.into()),
            warnings: remarks.iter().filter(|remark| remark.0).map(|remark| remark.1.into()).collect(),
            ..CameraSettings::posed(pose)
        }
    }
}
