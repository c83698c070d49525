//! What an import holds and what was made of it, for the user to correct.

use super::fields::Mapping;
use super::settings::Role;
use super::{Import, ImportSettings};
use std::collections::{BTreeMap, BTreeSet};

/// A layer or a code.
#[derive(Default)]
pub(crate) struct LayerUse {
    pub features: usize,
    /// What `codes` says that it is, in the scene's words. Nothing if it is left out.
    pub role: Option<&'static str>,
    /// What its name makes of it, where `codes` leaves that open.
    pub by_name: Option<&'static str>,
}

/// Something that a field can hold.
pub(crate) struct Meaning {
    /// The key of `[[import]]` that names its field.
    pub key: &'static str,
    pub title: &'static str,
    /// The fields that are taken for it, in any layer.
    pub taken: BTreeSet<String>,
}

pub(crate) struct Contents {
    pub layers: BTreeMap<String, LayerUse>,
    /// Each field, with one of its values.
    pub fields: BTreeMap<String, String>,
    pub meanings: Vec<Meaning>,
    pub systems: BTreeSet<String>,
}

impl Import {
    pub(crate) fn contents(&self, settings: &ImportSettings) -> Contents {
        let role = |name: &str| if settings.codes.is_empty() { Some(Role::Usual) } else { settings.listed(name) };
        let (mut layers, mut fields) = (BTreeMap::<String, LayerUse>::new(), BTreeMap::new());
        let left_out = self.parts.iter().flat_map(|records| &records.left_out).chain(&self.left_out);
        layers.extend(left_out.map(|name| (name.clone(), LayerUse::default())));
        for feature in self.parts.iter().flat_map(|records| &records.features) {
            if let Some(code) = &feature.code {
                let layer = layers.entry(code.to_string()).or_default();
                if layer.features == 0 {
                    layer.role = role(code).map(Role::word);
                    layer.by_name =
                        settings.role(Some(code)).filter(|_| role(code) == Some(Role::Usual)).map(Role::word);
                }
                layer.features += 1;
            }
            for (name, value) in feature.fields.iter().filter(|(_, value)| !value.trim().is_empty()) {
                if !fields.contains_key(&**name) {
                    fields.insert(name.to_string(), value.clone());
                }
            }
        }
        let mut meanings: Vec<Meaning> = Vec::new();
        for mapping in self.parts.iter().map(|records| Mapping::new(settings, records)) {
            for (index, (key, title, field)) in mapping.nameable().into_iter().enumerate() {
                if index == meanings.len() {
                    meanings.push(Meaning { key, title, taken: BTreeSet::new() });
                }
                meanings[index].taken.extend(field.name().map(String::from));
            }
        }
        let systems = self.parts.iter().filter_map(|records| Some(records.crs.as_ref()?.name().into())).collect();
        Contents { layers, fields, meanings, systems }
    }
}
