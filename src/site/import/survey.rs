//! One import's records in the site's frame, with their fields understood, but not yet under a ground.

use super::fields::{self, Field, Mapping};
use super::own::{KIND, Own};
use super::placing::Placing;
use super::reading::{Node, Reading, Run};
use super::records::{Feature, Geometry, ScanCorner, Spot, Terrain};
use super::settings::{Join, Role};
use super::tally::Tally;
use super::{Import, ImportSettings, Records};
use crate::geo::{Crs, Length, LocalFrame, Unit, bounds};
use crate::site::{Dig, DigSettings, Grid, Utility, Vertex};
use crate::text::Fault;
use glam::{DVec2, DVec3};

/// A chamber's outline with more corners than this is taken as round.
const MOST_CORNERS: usize = 9;

pub(crate) struct Survey<'a> {
    pub(super) settings: &'a ImportSettings,
    pub(super) runs: Vec<Run>,
    pub(super) nodes: Vec<Node>,
    pub(super) digs: Vec<Dig>,
    pub(super) scan: Vec<[Vertex; 3]>,
    /// The ground: a grid, triangles, spot heights that were surveyed as such, and the levels of lids.
    pub grid: Option<Grid>,
    pub surface: Vec<[DVec3; 3]>,
    pub spots: Vec<DVec3>,
    pub lids: Vec<DVec3>,
    pub(super) tally: Tally,
    pub(super) warnings: Vec<String>,
}

impl<'a> Survey<'a> {
    /// `site` is the system that the scene's own levels are in.
    pub(crate) fn new(
        settings: &'a ImportSettings,
        import: &Import,
        frame: &LocalFrame,
        site: &Crs,
    ) -> Result<Self, Fault> {
        fields::check_named(settings, &import.parts)?;
        let mut survey = Self {
            settings,
            runs: Vec::new(),
            nodes: Vec::new(),
            digs: Vec::new(),
            scan: Vec::new(),
            grid: None,
            surface: Vec::new(),
            spots: Vec::new(),
            lids: Vec::new(),
            tally: Tally::default(),
            warnings: import.warnings.clone(),
        };
        for records in &import.parts {
            survey.tally.absorb(&records.tally);
            records.warnings.iter().for_each(|warning| survey.warn(warning.clone()));
            if let Some(placing) = records.placing(settings, &frame.crs) {
                let reading = survey.reading(records, &placing, frame, site)?;
                survey.add_ground(records, &reading);
                survey.scan.extend(records.scan.iter().filter_map(|corners| scanned(corners, &reading)));
                survey.add_features(records, &reading, &placing.crs)?;
            }
        }
        Ok(survey)
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn unplaced(&self, records: &Records, crs: &Crs) -> Fault {
        let (file, crs) = (self.settings.file.display(), crs.name());
        let place = records.features.first().map_or("its ground", |feature| &feature.place);
        let remedy = "check `crs` here and under [site], the unit, and `swap_axes`";
        Fault::new("file", format!("the coordinates of {file}, {place}, are no place in {crs}; {remedy}"))
    }

    /// Settles the units and the way into the frame, and says what was guessed.
    fn reading(
        &mut self,
        records: &Records,
        placing: &Placing,
        frame: &LocalFrame,
        site: &Crs,
    ) -> Result<Reading<'a>, Fault> {
        let (settings, crs) = (self.settings, &placing.crs);
        let entry = frame.entry(crs, placing.unit, placing.middle).ok_or_else(|| self.unplaced(records, crs))?;
        placing.warning.iter().for_each(|warning| self.warn(warning.clone()));
        if let Some(shift) = entry.shift() {
            self.warn(shift.account.clone());
        }
        if let Some((own, other)) = crs.vertical().zip(site.vertical()).filter(|(own, other)| own.datum != other.datum)
        {
            let (own, other) = (&own.datum, &other.datum);
            self.warn(format!(
                "its levels are above {own} and the site's above {other}; they are not converted, so check the depths"
            ));
        }

        let (fields, mut guesses) = (Mapping::new(settings, records), Vec::new());
        let stated = records.height_unit.or(crs.vertical().map(|vertical| vertical.unit)).or(placing.unit);
        let height_unit = stated.unwrap_or(crs.unit());
        // Longitude and latitude say nothing of the unit of a field. An export keeps that of the map that it came from.
        let borrows_unit = stated.is_none() && crs.is_geographic() && site.height_unit() != Unit::METRE;
        let single = [&fields.cover, &fields.invert, &fields.lid];
        let is_bare = |field: &Field| field.exists() && field.unit.is_none();
        let has_bare_levels = fields.end_levels.iter().chain(&fields.end_depths).chain(single).any(is_bare);
        if borrows_unit && has_bare_levels {
            let name = site.height_unit().name();
            self.warn(format!("its levels and depths carry no unit and are taken as the site's, {name}; confirm that with `height_unit`"));
            guesses.push("the unit of its levels");
        }
        let (size_unit, guessed) = match records.is_drawing {
            true => (placing.unit.unwrap_or(crs.unit()), None),
            false => fields.size_unit(settings, records),
        };
        if let Some(warning) = guessed {
            self.warn(warning);
            guesses.push("the unit of its size");
        }
        let upward = if crs.vertical().is_some_and(|vertical| vertical.downward) { -1.0 } else { 1.0 };
        let level_unit = if borrows_unit { site.height_unit() } else { height_unit };
        Ok(Reading { settings, fields, entry, height_scale: upward * height_unit.0, level_unit, size_unit, guesses })
    }

    fn add_ground(&mut self, records: &Records, reading: &Reading) {
        const LOST: &str = "points or faces of the ground were skipped: they have no height or no valid place";
        let level = |spot: &Spot| reading.local(spot).filter(|point| point.z.is_finite());
        for face in &records.surface {
            match face.each_ref().map(level) {
                [Some(a), Some(b), Some(c)] => self.surface.push([a, b, c]),
                _ => self.tally.count(LOST, "its ground"),
            }
        }
        for spot in &records.spots {
            match level(spot) {
                Some(point) => self.spots.push(point),
                None => self.tally.count(LOST, "its ground"),
            }
        }
        if let Some(terrain) = &records.terrain {
            self.grid = grid(terrain, reading);
            if self.grid.as_ref().is_none_or(|grid| !grid.covers(DVec2::ZERO)) {
                self.warn(
                    "the site's origin is outside it, so the ground there is a guess; check its `crs` and its extent"
                        .into(),
                );
            }
        }
    }

    fn add_features(&mut self, records: &Records, reading: &Reading, crs: &Crs) -> Result<(), Fault> {
        let unplaced: Vec<&Feature> =
            records.features.iter().filter(|feature| self.add(feature, reading).is_none()).collect();
        if records.has_features() && unplaced.len() == records.features.len() {
            return Err(self.unplaced(records, crs));
        }
        for feature in unplaced {
            self.tally.count("features were skipped: their coordinates are no valid place", &feature.place);
        }
        Ok(())
    }

    /// Gives nothing if the feature cannot be placed.
    fn add(&mut self, feature: &Feature, reading: &Reading) -> Option<()> {
        let (settings, stated) = (self.settings, reading.fields.utility.text(&feature.fields));
        let own = Own::of(&feature.fields);
        let is_usual = settings.codes.is_empty()
            || feature.code.as_ref().and_then(|code| settings.listed(code)) == Some(Role::Usual);
        let role = match stated {
            _ if is_usual && own.is_some_and(|own| own.text(KIND) == Some("ground")) => Some(Role::Ground),
            Some(stated) if is_usual && own.is_some() => Utility::try_from(stated.to_owned()).ok().map(Role::Pipe),
            Some(stated) if is_usual && settings.listed(stated).is_none() => Utility::mentioned(stated).map(Role::Pipe),
            Some(stated) => settings.role(Some(stated)),
            None => None,
        };
        let Some(role) = role.or_else(|| settings.role(feature.code.as_deref())) else {
            let code = stated.or(feature.code.as_deref()).unwrap_or("none");
            self.tally
                .count("features were skipped: their code is not in `codes`", &format!("{code}, {}", feature.place));
            return Some(());
        };
        let utility = if let Role::Pipe(utility) = role { utility } else { settings.utility.unwrap_or_default() };
        let name = reading.fields.name.text(&feature.fields);
        let name = name.map_or_else(|| format!("{} ({})", utility.title(), feature.place), String::from);
        let local = |spots: &[Spot]| spots.iter().map(|spot| reading.local(spot)).collect::<Option<Vec<DVec3>>>();
        if let Some(own) = own.filter(|own| own.text(KIND) == Some("dig")) {
            let polygon =
                feature.spots().map(|spot| Some(reading.local(spot)?.truncate().into())).collect::<Option<_>>()?;
            let (depth, clearance) = (Length(own.number("depth_m")?), own.number("clearance_m").map(Length));
            self.digs.push(DigSettings { name: Some(name), polygon, depth, clearance }.resolve(0).ok()?);
            return Some(());
        }
        match (&feature.geometry, role) {
            (_, Role::Ground) => {
                let before = self.spots.len();
                self.spots
                    .extend(feature.spots().filter_map(|spot| reading.local(spot)).filter(|point| point.z.is_finite()));
                (self.spots.len() > before).then_some(())?;
            }
            (Geometry::Point(spot), _) => self.add_node(reading.node(feature, reading.local(spot)?, name, utility)),
            (Geometry::Area(ring), Role::Manhole) => {
                let ring = local(ring)?;
                let (low, high) = bounds(ring.iter().map(|point| point.truncate()));
                let node = reading.node(feature, low.midpoint(high).extend(ring.first()?.z), name, utility);
                self.add_node(Node { size: Some(high - low), round: ring.len() > MOST_CORNERS, ..node });
            }
            (Geometry::Area(_), _) => {
                self.tally.count("polygons were skipped: only lines and points are read", &feature.place)
            }
            (Geometry::Line(pieces), _) => {
                let pieces: Vec<Vec<DVec3>> = pieces.iter().map(|piece| local(piece)).collect::<Option<_>>()?;
                let mut run = reading.run(feature, &pieces, name, utility, &mut self.tally);
                own.inspect(|own| own.complete(&mut run));
                let (runs, remarks) = match settings.join == Join::Fit && !feature.point_fields.is_empty() {
                    true => super::picks::fit(run, settings.gap.map(f64::from)),
                    false => (vec![run], Vec::new()),
                };
                let stations = runs.iter().flat_map(|run| &run.stations);
                self.lids.extend(stations.filter_map(|station| Some(station.at.extend(station.ground?))));
                self.runs.extend(runs);
                self.warnings.extend(remarks);
            }
        }
        Some(())
    }

    fn add_node(&mut self, node: Node) {
        self.lids.extend(node.lid.filter(|_| !node.joint).map(|lid| node.at.extend(lid)));
        self.nodes.push(node);
    }

    /// The level of the top of its scan, less what stands up from that, if it has one.
    pub(crate) fn rim(&self) -> Option<f64> {
        let mut levels: Vec<f64> = self.scan.iter().map(|corners| corners[0].position.z).collect();
        let high = levels.len() * 19 / 20;
        (!levels.is_empty()).then(|| *levels.select_nth_unstable_by(high, f64::total_cmp).1)
    }

    /// The tops of all pipes whose level is recorded.
    pub(crate) fn crowns(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.runs.iter().flat_map(|run| &run.stations).filter_map(|station| Some(station.at.extend(station.crown?)))
    }
}

/// A scan's triangle in the site's frame, with normals that all point to one side of it.
fn scanned(corners: &[ScanCorner; 3], reading: &Reading) -> Option<[Vertex; 3]> {
    let local = |spot: &Spot| reading.local(spot).filter(|point| point.is_finite());
    let [a, b, c] = [local(&corners[0].at)?, local(&corners[1].at)?, local(&corners[2].at)?];
    let face = (b - a).cross(c - a).try_normalize()?;
    let vertex = |position: DVec3, corner: &ScanCorner| {
        let normal = local(&corner.tip).map_or(face, |tip| (tip - position).normalize_or(face));
        let normal = (normal * normal.dot(face).signum()).as_vec3();
        Vertex { position, normal, color: corner.color.linear(), ..Vertex::default() }
    };
    Some([vertex(a, &corners[0]), vertex(b, &corners[1]), vertex(c, &corners[2])])
}

/// A grid in the site's frame. The way there is taken as straight, as it is round the cell nearest the origin.
fn grid(terrain: &Terrain, reading: &Reading) -> Option<Grid> {
    let to_cell = reading.entry.grid_near(terrain.to_map, terrain.heights.last_cell(), DVec2::ZERO)?;
    Some(Grid { heights: terrain.heights.clone(), to_cell, scale: reading.height_scale, datum: 0.0 })
}
