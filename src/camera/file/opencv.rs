//! OpenCV's storage files (YAML, XML and JSON) and ROS `camera_info`, which share their keys' meaning.

use crate::camera::settings::Model;
use crate::camera::{CameraSettings, Pose};
use crate::geo::Unit;
use crate::text::table::bare;
use crate::{Error, Result};
use glam::{DMat3, DQuat, DVec3};
use std::collections::HashMap;
use std::path::Path;
use yaml_rust2::Yaml;

/// The words or numbers under each key, at any depth. The first of a name counts.
#[derive(Default)]
pub(super) struct Entries(HashMap<String, Vec<String>>);

pub(super) fn from_xml(path: &Path, text: &str) -> Result<Entries> {
    let mut entries = Entries::default();
    for node in crate::text::xml::parse(path, text)?.descendants().filter(|node| node.is_element()) {
        let data = node.children().find(|child| child.has_tag_name("data")).unwrap_or(node);
        let words = data.children().filter(|child| !child.is_comment()).filter_map(|child| child.text());
        let words = words.flat_map(str::split_whitespace).map(|word| word.trim_matches('"').to_owned());
        entries.0.entry(bare(node.tag_name().name())).or_insert_with(|| words.collect());
    }
    Ok(entries)
}

pub(super) fn from_yaml(path: &Path, text: &str) -> Result<Entries> {
    // The loader recurses into nested lists and copies every alias, so both are bounded first.
    let deep = |line: &str| line.len() - line.trim_start_matches([' ', '-', '?']).len() > 200;
    let aliases = |line: &str| line.split('#').next().unwrap_or(line).matches('*').count();
    if text.lines().any(deep) || text.lines().map(aliases).sum::<usize>() > 12 {
        return Err(Error::file(path, "is nested too deeply to be a camera file; check that it is the right one"));
    }
    // OpenCV 4 starts with `%YAML:1.0`, which is not YAML.
    let lines: Vec<&str> =
        text.lines().map(|line| if line.trim_start().starts_with('%') { "" } else { line }).collect();
    let documents =
        yaml_rust2::YamlLoader::load_from_str(&lines.join("\n").replace('\t', "    ")).map_err(|error| {
            Error::line(path, error.marker().line(), format!("is not YAML ({}); export it again", error.info()))
        })?;
    let (mut entries, mut pending) = (Entries::default(), std::collections::VecDeque::from_iter(&documents));
    while let Some(table) = pending.pop_front() {
        for (key, value) in table.as_hash().into_iter().flatten() {
            entries.0.entry(bare(key.as_str().unwrap_or_default())).or_insert_with(|| words(value));
            pending.push_back(value);
        }
    }
    Ok(entries)
}

fn words(value: &Yaml) -> Vec<String> {
    match value {
        Yaml::Real(word) | Yaml::String(word) => vec![word.clone()],
        Yaml::Integer(number) => vec![number.to_string()],
        Yaml::Boolean(yes) => vec![u8::from(*yes).to_string()],
        Yaml::Array(values) => values.iter().flat_map(words).collect(),
        Yaml::Hash(_) => words(&value["data"]),
        _ => Vec::new(),
    }
}

impl Entries {
    /// The numbers under the first of `keys` that is there.
    fn numbers(&self, keys: &str) -> Result<Option<Vec<f64>>, String> {
        let Some((key, words)) = keys.split(' ').find_map(|key| self.0.get_key_value(key)) else { return Ok(None) };
        let number =
            |word: &String| word.parse().map_err(|_| format!("`{word:.40}` under {key} is not a number; correct it"));
        words.iter().map(number).collect::<Result<_, _>>().map(Some)
    }

    fn model(&self) -> Result<Model, String> {
        let flagged = self.numbers("fisheyemodel fisheye")?.is_some_and(|flag| flag != [0.0]);
        let mut model = if flagged { Model::Fisheye } else { Model::Standard };
        let named =
            ["distortionmodel", "cameramodel", "modeltype", "model"].into_iter().filter_map(|key| self.0.get(key));
        for name in named.map(|words| words.join(" ")).chain(self.0.get("xi").map(|_| "omnidirectional".into())) {
            match bare(&name).as_str() {
                "" | "pinhole" | "plumbbob" | "rationalpolynomial" | "rational" | "radtan" | "opencv" | "standard" => {}
                "equidistant" | "equi" | "fisheye" | "kannalabrandt" | "opencvfisheye" => model = Model::Fisheye,
                _ => {
                    return Err(format!(
                        "the lens model `{name}` is not supported; calibrate with plumb_bob, rational_polynomial or equidistant"
                    ));
                }
            }
        }
        Ok(model)
    }

    fn size(&self) -> Result<Option<[usize; 2]>, String> {
        let sides = self.numbers("imagewidth width")?.zip(self.numbers("imageheight height")?);
        let sides = sides.map(|(width, height)| [width, height].concat()).or(self.numbers("imagesize resolution")?);
        Ok(sides.and_then(|sides| <[f64; 2]>::try_from(sides).ok()).map(|sides| sides.map(|side| side as usize)))
    }

    /// `X_camera = R X_world + t`.
    fn pose(&self, unit: Unit) -> Result<Option<Pose>, String> {
        let Some(shift) = self.numbers("tvec translationvector translation")? else { return Ok(None) };
        let turn = self.numbers("rvec rotationvector rotationmatrix rotation r")?.unwrap_or_default();
        let rotation = match (turn.len(), shift.len()) {
            (3, 3) => DMat3::from_quat(DQuat::from_scaled_axis(DVec3::from_slice(&turn))),
            (9, 3) => DMat3::from_cols_slice(&turn).transpose(),
            _ => return Err("its pose needs `rvec` and `tvec` with three numbers each".into()),
        };
        Ok(Some(Pose::from_rotation(rotation, -(rotation.transpose() * DVec3::from_slice(&shift)) * unit.0)))
    }
}

pub(super) fn settings(entries: &Entries, unit: Option<Unit>) -> Result<CameraSettings, String> {
    let model = entries.model()?;
    let matrix = entries.numbers("cameramatrix intrinsicmatrix intrinsics intrinsic k mtx")?;
    let (focal, center) = match matrix.as_deref() {
        Some(&[fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]) if skew.abs() < 1e-3 * fx => ([fx, fy], [cx, cy]),
        Some(&[fx, fy, cx, cy]) => ([fx, fy], [cx, cy]),
        Some(_) => return Err("its camera matrix is not fx 0 cx, 0 fy cy, 0 0 1; calibrate without skew".into()),
        None => return Err("has no `camera_matrix`; give a file from OpenCV, ROS or fSpy".into()),
    };
    let mut distortion =
        entries.numbers("distortioncoefficients distortioncoeffs distcoeffs distcoeff distcoef distortion dist d")?;
    if let Some(key) =
        entries.0.keys().find(|key| distortion.is_none() && key.contains("dist") && !key.contains("model"))
    {
        return Err(format!("`{key}` is not understood; name the lens's numbers `distortion_coefficients`"));
    }
    if let Some(numbers) = &mut distortion {
        let kept = if model == Model::Fisheye { 4 } else { 8 };
        if numbers.iter().skip(kept).any(|&number| number != 0.0) {
            return Err(format!(
                "its lens model has more than {kept} coefficients (thin prism or tilt); calibrate without them"
            ));
        }
        numbers.truncate(kept);
    }
    Ok(CameraSettings {
        size: entries.size()?,
        focal: Some(focal),
        center: Some(center),
        model: Some(model),
        distortion: distortion.filter(|numbers| !numbers.is_empty()),
        ..entries.pose(unit.unwrap_or(Unit::METRE))?.map(CameraSettings::posed).unwrap_or_default()
    })
}
