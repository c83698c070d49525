//! `join = "fit"`: pipe runs through the unordered picks of a locator or a radar, first in plan and then in depth.

use super::reading::{Run, Station};
use super::records::{Feature, Geometry};
use super::settings::Role;
use super::{ImportSettings, Records};
use crate::fit::{Curves, profile, rms};
use glam::DVec2;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A run's band is widened by this many times its residual, which then holds nineteen in twenty picks.
const BAND: f64 = 2.0;
/// Metres of residual in plan beyond a locator's noise, which suggest two pipes taken for one.
const MERGED: f64 = 0.12;
/// Metres by which a pick's depth may be off its run before it is named.
const STRAY: f64 = 0.5;

/// What a station records of its depth.
const RECORDS: [fn(&mut Station) -> &mut Option<f64>; 3] =
    [|own| &mut own.crown, |own| &mut own.cover, |own| &mut own.ground];

impl Records {
    /// Makes the points of each code one feature, as a list of points has them.
    pub(super) fn gather_picks(&mut self, settings: &ImportSettings) {
        let is_pick = |feature: &mut Feature| {
            let code = feature.code.as_deref();
            let is_manhole = self.points > 0 || code.is_some_and(|code| code.to_lowercase().contains("manhole"));
            matches!(feature.geometry, Geometry::Point(_))
                && !is_manhole
                && matches!(settings.role(code), Some(Role::Pipe(_)))
        };
        let mut codes: BTreeMap<(Option<Arc<str>>, String), Vec<Feature>> = BTreeMap::new();
        for pick in self.features.extract_if(.., is_pick) {
            let is_code = |name: &str| {
                [settings.utility_field.as_deref().unwrap_or("utility"), "code"]
                    .iter()
                    .any(|own| own.eq_ignore_ascii_case(name))
            };
            let stated = pick.fields.iter().filter(|(name, _)| is_code(name)).map(|(_, value)| &**value).collect();
            codes.entry((pick.code.clone(), stated)).or_default().push(pick);
        }
        for picks in codes.into_values() {
            let line = Geometry::Line(vec![picks.iter().flat_map(Feature::spots).copied().collect()]);
            let first = Feature::new(picks[0].place.clone(), line, picks[0].code.clone(), picks[0].fields.clone());
            self.features.push(Feature { point_fields: picks.into_iter().map(|pick| pick.fields).collect(), ..first });
        }
    }
}

/// The stations of a line, from picks with their distance along it, and how far each pick's depths are off.
fn fitted_depths(line: &[(DVec2, f64)], picks: &mut [(f64, Station)], support: f64) -> (Vec<Station>, Vec<f64>) {
    picks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut stations: Vec<Station> =
        line.iter().map(|&(at, _)| Station { at, crown: None, ground: None, cover: None }).collect();
    let mut residuals = Vec::new();
    for record in RECORDS {
        let known: Vec<(f64, f64)> =
            picks.iter_mut().filter_map(|(along, pick)| Some((*along, (*record(pick))?))).collect();
        for (station, &(_, along)) in stations.iter_mut().zip(line) {
            *record(station) = profile(&known, along, support);
        }
        residuals.push(
            known
                .iter()
                .filter_map(|&(along, value)| Some(value - profile(&known, along, support)?))
                .collect::<Vec<_>>(),
        );
    }
    // The street's level is no depth, and of the other two the rougher counts.
    residuals.truncate(2);
    let roughest = residuals.into_iter().max_by(|a, b| rms(a.iter().copied()).total_cmp(&rms(b.iter().copied())));
    (stations, roughest.unwrap_or_default())
}

/// The runs through the stations of one code, and what the user should know of them.
pub(super) fn fit(mut picked: Run, gap: Option<f64>) -> (Vec<Run>, Vec<String>) {
    let picks = std::mem::take(&mut picked.stations);
    let curves = Curves::through(&picks.iter().map(|pick| pick.at).collect::<Vec<_>>(), gap);
    let mut members = vec![(Vec::new(), Vec::new()); curves.lines.len()];
    for (pick, foot) in picks.iter().zip(&curves.feet).filter_map(|(pick, foot)| Some((pick, (*foot)?))) {
        members[foot.line].0.push((foot.along, *pick));
        members[foot.line].1.push(foot.aside);
    }
    let (mut runs, mut in_depth, mut strays) = (Vec::new(), Vec::new(), 0);
    for (line, (own, asides)) in curves.lines.iter().zip(&mut members) {
        let (stations, mut residuals) = fitted_depths(line, own, curves.support);
        strays += residuals.extract_if(.., |residual| residual.abs() > STRAY).count();
        let scatter = BAND * DVec2::new(rms(asides.iter().copied()), rms(residuals.iter().copied()));
        let name =
            if curves.lines.len() > 1 { format!("{} ({})", picked.name, runs.len() + 1) } else { picked.name.clone() };
        runs.push(Run {
            name,
            pieces: vec![stations.len()],
            stations,
            scatter: (scatter * 1000.0).round() / 1000.0,
            ..picked.clone()
        });
        in_depth.extend(residuals);
    }

    let (name, in_plan) = (&picked.name, rms(curves.feet.iter().flatten().map(|foot| foot.aside)));
    let mut remarks = vec![format!(
        "`{name}`: {} picks are fitted as {} run{}, with residuals of {in_plan:.3} m in plan and {:.3} m in depth (RMS)",
        picks.len(),
        runs.len(),
        if runs.len() == 1 { "" } else { "s" },
        rms(in_depth)
    )];
    let near = |at: DVec2| format!("x = {:.1}, y = {:.1}", at.x, at.y);
    let lone: Vec<DVec2> =
        picks.iter().zip(&curves.feet).filter(|(_, foot)| foot.is_none()).map(|(pick, _)| pick.at).collect();
    if runs.len() > 1 || !lone.is_empty() {
        let gap = curves.gap;
        remarks.push(format!(
            "`{name}`: gaps over {gap:.1} m are not bridged, so the pipe may go on where none is drawn; `gap` sets that"
        ));
    }
    if let Some(&first) = lone.first() {
        remarks.push(format!(
            "`{name}`: {} picks are on no run and are not drawn (first: {})",
            lone.len(),
            near(first)
        ));
    }
    if let Some(at) = curves.closest {
        remarks.push(format!(
            "`{name}`: runs meet, or come close enough to merge, near {}; give each pipe its own code",
            near(at)
        ));
    }
    if in_plan > MERGED {
        remarks.push(format!(
            "`{name}`: its picks scatter so widely that close runs may have merged; give each pipe its own code"
        ));
    }
    if strays > 0 {
        remarks.push(format!(
            "`{name}`: {strays} picks are over {STRAY} m above or below their run, and may be of another pipe"
        ));
    }
    (runs, remarks)
}
