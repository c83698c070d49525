//! The `[context]` table.

use super::stroke::{self, Stroke};
use super::{RECIPES, Recipe};
use crate::filter::Flow;
use crate::picture::Size;
use crate::picture::grid::Place;
use crate::text::Fault;
use crate::text::range::within;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// A style by its name.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Style(pub(super) &'static Recipe);

impl Style {
    pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
        RECIPES.iter().map(|recipe| recipe.name)
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.name
    }
}

impl TryFrom<String> for Style {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let found = RECIPES.iter().find(|recipe| recipe.is_called(&name));
        found.map(Self).ok_or_else(|| {
            format!("unknown variant `{name}`, expected one of `{}`", Self::names().collect::<Vec<_>>().join("`, `"))
        })
    }
}

/// Where detail is kept, besides at the cutaway.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Importance {
    #[default]
    Cutaway,
    Saliency,
    /// Falling along a line, or with the distance from a point.
    Gradient,
    Radial,
    Mask,
    Strokes,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ContextSettings {
    /// From the most important level to the least. One name, or `none`, is taken too.
    #[serde(alias = "styles", deserialize_with = "one_or_more")]
    pub style: Vec<Style>,
    /// The importance at which each style is pure; evenly spaced down to 0 if not given.
    levels: Option<Vec<f32>>,
    pub(super) flow: Flow,
    importance: Option<Importance>,
    /// Pixels from the cutaway, at 576 rows, over which importance falls to 0.
    pub(super) reach: f32,
    /// Where a gradient is 1 and 0, as shares of the picture's width and height.
    pub(super) from: [f32; 2],
    pub(super) to: [f32; 2],
    pub mask: Option<PathBuf>,
    stroke: Vec<Stroke>,
    /// By style, then by knob.
    settings: BTreeMap<String, BTreeMap<String, f32>>,
}

fn one_or_more<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<Style>, D::Error> {
    let names = match toml::Value::deserialize(deserializer)? {
        toml::Value::Array(names) => names,
        name => vec![name],
    };
    let names = names.iter().map(|name| name.as_str().map_or_else(|| name.to_string(), String::from));
    names.filter(|name| name != "none").map(|name| Style::try_from(name).map_err(serde::de::Error::custom)).collect()
}

impl Default for ContextSettings {
    fn default() -> Self {
        Self {
            style: Vec::new(),
            levels: None,
            flow: Flow::default(),
            importance: None,
            reach: 110.0,
            from: [0.5, 0.8],
            to: [0.5, 0.2],
            mask: None,
            stroke: Vec::new(),
            settings: BTreeMap::new(),
        }
    }
}

impl ContextSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        within("style", self.style.len() as f64, 0.0..=6.0, "styles")?;
        within("reach", self.reach, 1.0..=2000.0, "pixels")?;
        [("from", self.from), ("to", self.to)]
            .iter()
            .try_for_each(|(key, at)| at.iter().try_for_each(|&share| within(key, share, -2.0..=3.0, "")))?;
        if self.from == self.to {
            return Err(Fault::new("to", "`from` and `to` are the same place; give the two ends of the gradient"));
        }
        let levels = self.levels();
        if levels.len() != self.style.len() || ![&[1.0], &levels[..], &[-1e-9]].concat().is_sorted_by(|a, b| a > b) {
            return Err(Fault::new("levels", "give one number for each style, falling from below 1 to 0 or more"));
        }
        if self.importance() == Importance::Mask && self.mask.is_none() {
            return Err(Fault::new("importance", "add `mask`, a picture that is white where detail is kept"));
        }
        if self.importance() == Importance::Strokes && self.stroke.is_empty() {
            return Err(Fault::new("importance", "add a [[context.stroke]] for each style"));
        }
        for (number, stroke) in self.stroke.iter().enumerate() {
            stroke.check(self.level_of(stroke).is_some()).map_err(|fault| fault.under(number).under("stroke"))?;
        }
        for (name, values) in &self.settings {
            let names = || Style::names().collect::<Vec<_>>().join(", ");
            let style = Style::try_from(name.clone()).map_err(|_| {
                Fault::new(name, format!("there is no such style; use one of: {}", names())).under("settings")
            })?;
            for (key, &value) in values {
                let keys = || style.0.knobs.iter().map(|knob| knob.0).collect::<Vec<_>>().join(", ");
                let knob = style
                    .0
                    .knobs
                    .iter()
                    .find(|knob| knob.0 == key)
                    .ok_or_else(|| Fault::new(key, format!("unknown key; use one of: {}", keys())));
                knob.and_then(|knob| within(key, value, knob.2.clone(), ""))
                    .map_err(|fault| fault.under(name).under("settings"))?;
            }
        }
        Ok(())
    }

    pub(super) fn importance(&self) -> Importance {
        let implied = self.mask.as_ref().map(|_| Importance::Mask).or(self.stroke.first().map(|_| Importance::Strokes));
        self.importance.or(implied).unwrap_or_default()
    }

    /// The importance at which a stroke's style is pure, if it is one of those in use.
    fn level_of(&self, stroke: &Stroke) -> Option<f32> {
        let own = self.style.iter().zip(self.levels()).find(|(style, _)| style.0.is_called(&stroke.style));
        if stroke.style == "none" { Some(1.0) } else { own.map(|(_, level)| level) }
    }

    /// The importance that the strokes give a pixel of a picture of `size`.
    pub(super) fn stroked(&self, pixel: Place, size: Size) -> f32 {
        stroke::importance(self.stroke.iter().filter_map(|own| Some((self.level_of(own)?, own.distance(pixel, size)))))
    }

    pub(super) fn levels(&self) -> Vec<f32> {
        let count = self.style.len();
        self.levels.clone().unwrap_or_else(|| (0..count).rev().map(|step| step as f32 / count as f32).collect())
    }

    pub(super) fn values(&self, style: Style) -> [f32; 4] {
        let own = self.settings.iter().find(|(name, _)| style.0.is_called(name));
        std::array::from_fn(|index| {
            style
                .0
                .knobs
                .get(index)
                .map_or(0.0, |knob| own.and_then(|(_, own)| own.get(knob.0).copied()).unwrap_or(knob.1))
        })
    }
}
