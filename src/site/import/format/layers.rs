//! Files of layers, which GDAL reads: GeoPackage, file geodatabase, MapInfo and GML, and the common part of others.

use crate::gis::{Driver, Layer, Sandbox, read_layers};
use crate::site::import::input::Input;
use crate::site::import::records::Fields;
use crate::site::import::{ImportSettings, KIND, Records};
use crate::{Result, text};
use std::sync::Arc;

/// The most layers that a message lists.
const MOST_LISTED: usize = 40;

/// Chooses among the layers of one import, and remembers them.
pub(super) struct Layers<'a> {
    settings: &'a ImportSettings,
    /// Whether the import has several files, so that a place must say which.
    several_files: bool,
    taken: Vec<String>,
    pub left: Vec<String>,
}

/// Gives GDAL a file and its neighbours, but for the `.prj`, and returns its name there.
pub(super) fn stage(sandbox: &mut Sandbox, input: &mut Input) -> Result<String> {
    let (name, bytes) = (format!("records.{}", input.extension()), std::mem::take(&mut input.bytes));
    sandbox.put(&name, bytes).map_err(|why| input.refuse(why))?;
    input.parts.remove("prj");
    for (extension, bytes) in std::mem::take(&mut input.parts) {
        sandbox.put(&format!("records.{extension}"), bytes).map_err(|why| input.refuse(why))?;
    }
    Ok(name)
}

pub(super) fn damaged(input: &Input, driver: Driver, why: &str) -> crate::Error {
    input.refuse(format!("is damaged, cut off or no {} ({why:.300}); export it again", driver.title()))
}

impl<'a> Layers<'a> {
    pub fn new(settings: &'a ImportSettings, several_files: bool) -> Self {
        Self { settings, several_files, taken: Vec::new(), left: Vec::new() }
    }

    /// Which layers there are, if there is a choice.
    pub fn account(&self) -> Vec<String> {
        let list = |names: &[String]| {
            let more = if names.len() > MOST_LISTED { " and more" } else { "" };
            names[..names.len().min(MOST_LISTED)].join(", ") + more
        };
        let mut warnings = Vec::new();
        if self.taken.len() > 1 && self.settings.codes.is_empty() {
            let (count, names) = (self.taken.len(), list(&self.taken));
            warnings.push(format!("all of its {count} layers are taken: {names}. Choose among them with `layers`"));
        }
        if !self.left.is_empty() {
            warnings.push(format!("these layers are not in `layers`, and were skipped: {}", list(&self.left)));
        }
        warnings
    }

    pub fn geopackage(&mut self, mut input: Input) -> Result<Vec<Records>> {
        /// Where an SQLite header says that there is a write-ahead log (2) or none (1).
        const JOURNAL_MODE: std::ops::Range<usize> = 18..20;
        let unsaved = input.parts.remove("gpkg-wal").is_some_and(|log| !log.is_empty());
        // A log needs shared memory, which GDAL's files in memory do not have.
        input.bytes.get_mut(JOURNAL_MODE).into_iter().for_each(|mode| mode.fill(1));
        let mut parts = self.plain(input, Driver::GeoPackage)?;
        if let Some(first) = parts.first_mut().filter(|_| unsaved) {
            first
                .warnings
                .push("it is open in another program, so its latest edits may be missing; close it there".into());
        }
        Ok(parts)
    }

    pub fn geodatabase(&mut self, mut input: Input) -> Result<Vec<Records>> {
        let mut sandbox = Sandbox::new();
        for (name, bytes) in std::mem::take(&mut input.parts) {
            sandbox.put(&format!("records.gdb/{name}"), bytes).map_err(|why| input.refuse(why))?;
        }
        let layers = self.open(&sandbox, "records.gdb", &input, Driver::FileGeodatabase)?;
        self.records(layers, &input, Driver::FileGeodatabase)
    }

    pub fn mapinfo(&mut self, input: Input) -> Result<Vec<Records>> {
        let header = String::from_utf8_lossy(&input.bytes).to_lowercase();
        if input.extension() == "tab"
            && ["open table", "create view", "isseamless"].iter().any(|words| header.contains(words))
        {
            return Err(input.refuse("is a view of other MapInfo tables, which are not opened; import those instead"));
        }
        self.plain(input, Driver::MapInfo)
    }

    pub fn gml(&mut self, input: Input) -> Result<Vec<Records>> {
        text::xml::check(&input.path, &input.text()?)?;
        self.plain(input, Driver::Gml)
    }

    /// Reads a file that needs no special care.
    pub fn plain(&mut self, mut input: Input, driver: Driver) -> Result<Vec<Records>> {
        let mut sandbox = Sandbox::new();
        let name = stage(&mut sandbox, &mut input)?;
        let layers = self.open(&sandbox, &name, &input, driver)?;
        self.records(layers, &input, driver)
    }

    /// The layers that the scene may want.
    pub fn open(&mut self, sandbox: &Sandbox, name: &str, input: &Input, driver: Driver) -> Result<Vec<Layer>> {
        // A file with one layer names it after itself.
        let stem = input.path.file_stem().unwrap_or_default().to_string_lossy();
        let own_name =
            |layer: &str| if ["records", "ESRIJSON"].contains(&layer) { stem.to_string() } else { layer.into() };
        let wanted = |layer: &str, fields: &[Arc<str>]| self.settings.wants_layer(&own_name(layer), fields);
        let mut layers = read_layers(sandbox, name, driver, wanted).map_err(|why| damaged(input, driver, &why))?;
        let is_placed = |layer: &Layer| match &layer.rows {
            Some(rows) => rows.iter().any(|row| !row.shapes.is_empty()),
            None => layer.stated_rows != Some(0),
        };
        // Tables of options and the like often have a column for geometry, and nothing in it.
        if layers.len() > 1 {
            layers.retain(is_placed);
        }
        for layer in &mut layers {
            layer.name = own_name(&layer.name);
            match &layer.rows {
                // The layers of an export belong together.
                Some(_) if layer.fields.iter().any(|field| &**field == KIND) => {}
                Some(rows) => self.taken.push(format!("{} ({})", layer.name, rows.len())),
                None => self.left.push(layer.name.clone()),
            }
        }
        Ok(layers)
    }

    /// Layers that are alike become one part, so that their sizes are judged together.
    pub fn records(&self, layers: Vec<Layer>, input: &Input, driver: Driver) -> Result<Vec<Records>> {
        let several = self.several_files || layers.len() > 1;
        let mut parts: Vec<(Option<String>, Records)> = Vec::new();
        for Layer { name, system, fields, rows, .. } in layers {
            let Some(rows) = rows else { continue };
            let alike = parts.iter().position(|(other, records)| *other == system && records.declared == fields);
            let index = alike.unwrap_or(parts.len());
            if alike.is_none() {
                let mut records = Records { declared: fields.clone(), ..Records::default() };
                if let Some(system) = system.as_ref().filter(|_| self.settings.crs.is_none()) {
                    records.name_system(system, &input.path)?;
                }
                parts.push((system, records));
            }
            let code: Arc<str> = name.into();
            for (number, row) in (1..).zip(rows) {
                let place = match driver {
                    Driver::Shapefile => format!("record {}", row.id + 1),
                    Driver::GeoPackage | Driver::FileGeodatabase => format!("feature {}", row.id),
                    _ => format!("feature {number}"),
                };
                let place = if several { format!("{place} of {code}") } else { place };
                let filled: Fields =
                    fields.iter().cloned().zip(row.values).filter(|(_, value)| !value.is_empty()).collect();
                parts[index].1.add(row.shapes, place, Some(code.clone()), filled);
            }
        }
        Ok(parts.into_iter().map(|(_, records)| records).collect())
    }
}
