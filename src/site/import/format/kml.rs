//! KML. GDAL reads the placemarks; this finds the fields in their descriptions, and what their altitudes mean.

use super::layers::Layers;
use crate::gis::Driver;
use crate::site::import::Records;
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry};
use crate::{Result, text};

/// The fields that GDAL adds to every layer, and that say nothing of a pipe.
const DISPLAY_FIELDS: [&str; 9] =
    ["timestamp", "begin", "end", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet"];

pub(super) fn read(input: Input, layers: &mut Layers) -> Result<Vec<Records>> {
    let text = input.text()?;
    text::xml::check(&input.path, &text)?;
    let has_links = text.contains("<NetworkLink");
    // The KML library knows few encodings, so it gets UTF-8 without a declaration.
    let body =
        text.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")).map_or(&*text, |parts| parts.1);
    let mut parts = layers.plain(Input { bytes: body.into(), ..input }, Driver::Kml)?;
    for records in &mut parts {
        records.declared.retain(|name| !DISPLAY_FIELDS.contains(&&**name));
        records.features.iter_mut().for_each(understand);
    }
    if has_links {
        let warning = "it links to other files, which are not opened; import each, or save their contents into it";
        parts.push(Records { warnings: vec![warning.into()], ..Records::default() });
    }
    Ok(parts)
}

fn understand(feature: &mut Feature) {
    let mut take = |name: &str| {
        let index = feature.fields.iter().position(|(own, _)| &**own == name)?;
        Some(feature.fields.remove(index).1)
    };
    let (description, mode) = (take("description").unwrap_or_default(), take("altitudeMode").unwrap_or_default());
    feature.fields.retain(|(name, _)| !DISPLAY_FIELDS.contains(&&**name));
    feature.fields.extend(described(&description));

    // GIS programs write true levels with no mode, though the standard then clamps them. So only a stated mode counts.
    let is_relative = mode.starts_with("relative");
    if is_relative {
        feature.fields.push((crate::site::import::fields::LEVEL_KIND.into(), "cover".into()));
    }
    let forget = |spot: &mut glam::DVec3| {
        if mode.starts_with("clamp") || (is_relative && spot.z >= 0.0) {
            spot.z = f64::NAN;
        }
    };
    match &mut feature.geometry {
        Geometry::Line(pieces) => pieces.iter_mut().flatten().for_each(forget),
        Geometry::Point(spot) if is_relative => spot.z = f64::NAN,
        Geometry::Point(spot) => forget(spot),
        Geometry::Area(ring) => ring.iter_mut().for_each(forget),
    }
}

/// The fields of an HTML description: table rows of two cells, and lines such as `Size: DN200`.
fn described(html: &str) -> Fields {
    let mut rows: Vec<Vec<String>> = vec![vec![String::new()]];
    for (index, part) in html.split('<').enumerate() {
        let (tag, text) = if index == 0 { ("", part) } else { part.split_once('>').unwrap_or(("", part)) };
        match tag.split([' ', '\n']).next().unwrap_or_default().trim_end_matches('/').to_lowercase().as_str() {
            "tr" | "/tr" | "br" | "p" | "li" | "div" => rows.push(vec![String::new()]),
            "td" | "th" => rows.last_mut().into_iter().for_each(|row| row.push(String::new())),
            _ => {}
        }
        rows.last_mut().and_then(|row| row.last_mut()).into_iter().for_each(|cell| cell.push_str(text));
    }
    let mut fields = Fields::new();
    for row in rows {
        match &row[..] {
            [_, name, value] => add(&mut fields, name, value),
            [text] => text
                .lines()
                .filter_map(|line| line.split_once([':', '=']))
                .for_each(|pair| add(&mut fields, pair.0, pair.1)),
            _ => {}
        }
    }
    fields
}

fn add(fields: &mut Fields, name: &str, value: &str) {
    let plain = |text: &str| {
        let entities =
            [("&nbsp;", " "), ("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#39;", "'"), ("&amp;", "&")];
        entities.iter().fold(text.to_owned(), |text, (entity, letter)| text.replace(entity, letter)).trim().to_owned()
    };
    let (name, value) = (plain(name).trim_end_matches(':').to_owned(), plain(value));
    if name.is_empty() || value.eq_ignore_ascii_case("<null>") {
        return;
    }
    // "Invert up / down" and "354.60 / 354.34 m" are two fields.
    if let Some(((first, second), (one, other))) = name.split_once(" / ").zip(value.split_once(" / ")) {
        let stem = first.rsplit_once(' ').map_or("", |words| words.0);
        let unit = other.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".,-".contains(letter));
        let has_unit = one.ends_with(char::is_alphabetic);
        fields.push((first.into(), format!("{one}{}", if has_unit { "" } else { unit })));
        fields.push((format!("{stem} {second}").trim().into(), other.into()));
    } else {
        fields.push((name.into(), value));
    }
}
