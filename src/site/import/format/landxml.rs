//! LandXML 1.x and Inframodel: pipe networks and ground surfaces. Points are written north first.

use super::{Feature, Geometry, ImportSettings, LARGEST, Records, Spot};
use crate::geo::Unit;
use crate::site::Utility;
use crate::{Error, Result, text};
use roxmltree::Node;
use std::collections::HashMap;
use std::path::Path;

struct Reader<'a, 'input> {
    path: &'a Path,
    text: &'a str,
    /// Where each line ends.
    breaks: Vec<usize>,
    /// Points that others may refer to by name.
    points: HashMap<&'a str, Node<'a, 'input>>,
    linear: Unit,
    diameter: Unit,
    width: Unit,
    height: Unit,
}

fn within<'a, 'input>(node: Node<'a, 'input>, name: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

/// The value of one of Inframodel's properties.
fn property<'a>(node: Node<'a, '_>, label: &str) -> Option<&'a str> {
    within(node, "Property")
        .find(|property| property.attribute("label") == Some(label))?
        .attribute("value")
        .filter(|value| !value.is_empty())
}

pub(super) fn read(path: &Path, settings: &ImportSettings) -> Result<Records> {
    let text = text::read(path, LARGEST)?;
    let document = text::xml::parse(path, &text)?;
    let root = document.root_element();
    if root.tag_name().name() != "LandXML" {
        return Err(Error::file(path, "is XML, but not LandXML; export the network as LandXML 1.2"));
    }
    let units =
        root.children().find(|node| node.tag_name().name() == "Units").and_then(|units| units.first_element_child());
    let unit = |name: &str| {
        units
            .and_then(|units| units.attribute(name))
            .map(str::parse::<Unit>)
            .transpose()
            .map_err(|why| Error::file(path, why))
    };
    let linear = unit("linearUnit")?.or(settings.unit);
    let linear =
        linear.ok_or_else(|| Error::file(path, "has no <Units> with a linearUnit; set `unit` in its [[import]]"))?;
    let diameter = settings.diameter_unit.or(unit("diameterUnit")?).unwrap_or(linear);
    let reader = Reader {
        path,
        text: text.trim_start(),
        breaks: text.trim_start().match_indices('\n').map(|(at, _)| at).collect(),
        points: within(root, "CgPoint").filter_map(|point| Some((point.attribute("name")?, point))).collect(),
        linear,
        diameter,
        width: settings.diameter_unit.or(unit("widthUnit")?).unwrap_or(diameter),
        height: settings.diameter_unit.or(unit("heightUnit")?).unwrap_or(diameter),
    };
    let mut records = Records {
        unit: Some(linear),
        height_unit: unit("elevationUnit")?.filter(|_| linear == Unit::METRE),
        ..Records::default()
    };
    let system = within(root, "CoordinateSystem").next().filter(|_| settings.crs.is_none());
    let tags = ["epsgCode", "ogcWktCode"]
        .into_iter()
        .filter_map(|name| system?.attribute(name))
        .filter(|tag| !tag.trim().is_empty());
    match tags.map(str::parse).reduce(Result::or) {
        Some(Err(why)) => records.warnings.push(format!("{why}. It is read as a plain grid")),
        known => records.crs = known.and_then(Result::ok),
    }
    within(root, "PipeNetwork").try_for_each(|network| reader.network(network, &mut records))?;
    within(root, "Surface").try_for_each(|surface| reader.surface(surface, &mut records))?;
    for node in root.children().filter(|node| {
        ["Alignments", "PlanFeatures", "Parcels", "CgPoints"].contains(&node.tag_name().name()) && node.has_children()
    }) {
        records.tally.count(
            format!("<{}> were skipped: only pipe networks and surfaces are read", node.tag_name().name()),
            &reader.place(node),
        );
    }
    Ok(records)
}

impl Reader<'_, '_> {
    fn place(&self, node: Node) -> String {
        format!("line {}", self.breaks.partition_point(|&end| end < node.range().start) + 1)
    }

    fn numbers(&self, node: Node, words: &str) -> Result<Vec<f64>> {
        let refuse = |word: &str| {
            Error::line(
                self.path,
                text::line_of(self.text, node.range().start),
                format!("`{word:.40}` is not a number; correct it"),
            )
        };
        words.split_whitespace().map(|word| word.parse().map_err(|_| refuse(word))).collect()
    }

    fn number(&self, node: Node, name: &str) -> Result<Option<f64>> {
        Ok(self.numbers(node, node.attribute(name).unwrap_or_default())?.first().copied())
    }

    fn spot(&self, node: Node, words: &str) -> Result<Option<Spot>> {
        Ok(match self.numbers(node, words)?[..] {
            [north, east] => Some(Spot::new(east, north, f64::NAN)),
            [north, east, height] => Some(Spot::new(east, north, height)),
            _ => None,
        })
    }

    /// The point that an element holds or refers to.
    fn point(&self, node: Node) -> Result<Option<Spot>> {
        let node = node
            .attribute("pntRef")
            .and_then(|name| self.points.get(name))
            .filter(|_| !node.has_children())
            .copied()
            .unwrap_or(node);
        self.spot(node, &node.children().filter(Node::is_text).filter_map(|part| part.text()).collect::<String>())
    }

    /// Sizes as fields with their unit.
    fn sizes(&self, shape: Node, names: &[(&str, &str, Unit)]) -> Result<Vec<(String, String)>> {
        let size = |&(attribute, field, unit): &(&str, &str, Unit)| {
            Some(self.number(shape, attribute).transpose()?.map(|size| (field.into(), format!("{} m", size * unit.0))))
        };
        names.iter().filter_map(size).collect()
    }

    fn network(&self, network: Node, records: &mut Records) -> Result<()> {
        let words = ["pipeNetType", "name"].map(|name| network.attribute(name).and_then(Utility::mentioned));
        let code = words[0]
            .or(words[1])
            .map(|utility| utility.key().to_owned())
            .or(network.attribute("name").map(String::from));
        let feature = |node: Node, geometry: Geometry, mut fields: Vec<(String, String)>| {
            let name = property(node, "structLabel").or(property(node, "pipeLabel")).or(node.attribute("name"));
            let material = node.children().find_map(|shape| shape.attribute("material"));
            fields.extend(
                [("name", name), ("material", material)]
                    .map(|(key, value)| (key.into(), value.unwrap_or_default().into())),
            );
            Feature { place: self.place(node), geometry, code: code.clone(), fields }
        };
        let mut structures = HashMap::new();
        for node in within(network, "Struct") {
            let Some(center) = within(node, "Center").next().map(|center| self.point(center)).transpose()?.flatten()
            else {
                records.tally.count("structures were skipped: they have no <Center>", &self.place(node));
                continue;
            };
            structures.insert(node.attribute("name").unwrap_or_default(), (node, center));
            let shape = node.children().find(|shape| ["CircStruct", "RectStruct"].contains(&shape.tag_name().name()));
            // Civil 3D writes a structure's sides in the linear unit, whatever widthUnit says.
            let names = [
                ("diameter", "diameter", self.diameter),
                ("width", "width", self.linear),
                ("length", "length", self.linear),
            ];
            let mut fields = shape.map(|shape| self.sizes(shape, &names)).transpose()?.unwrap_or_default();
            for (attribute, field) in [("elevRim", "lid"), ("elevSump", "floor")] {
                fields.push((
                    field.into(),
                    self.number(node, attribute)?.map(|level| level.to_string()).unwrap_or_default(),
                ));
            }
            let is_joint = shape.is_none()
                && node
                    .children()
                    .any(|kind| ["Connection", "InletStruct", "OutletStruct"].contains(&kind.tag_name().name()));
            fields.push(("shape".into(), if is_joint { "joint" } else { "" }.into()));
            records.features.push(feature(node, Geometry::Point(center.with_z(f64::NAN)), fields));
        }
        for node in within(network, "Pipe") {
            let end = |reference: &str, label: &str| -> Result<Option<Spot>> {
                if let Some(own) = property(node, label).map(|words| self.spot(node, words)).transpose()?.flatten() {
                    return Ok(Some(own));
                }
                let Some(&(structure, center)) = node.attribute(reference).and_then(|name| structures.get(name)) else {
                    return Ok(None);
                };
                let invert =
                    within(structure, "Invert").find(|invert| invert.attribute("refPipe") == node.attribute("name"));
                Ok(Some(center.with_z(
                    invert.map(|invert| self.number(invert, "elev")).transpose()?.flatten().unwrap_or(f64::NAN),
                )))
            };
            let (Some(start), Some(end)) = (end("refStart", "pipeStart")?, end("refEnd", "pipeEnd")?) else {
                records
                    .tally
                    .count("pipes were skipped: a structure at their end is not in the file", &self.place(node));
                continue;
            };
            let shape = node
                .children()
                .find(|shape| shape.tag_name().name().ends_with("Pipe") || shape.tag_name().name() == "Channel");
            let widths = ["width", "span", "widthBottom", "widthTop"].map(|attribute| (attribute, "width", self.width));
            let names =
                [&[("diameter", "diameter", self.diameter), ("height", "height", self.height)][..], &widths].concat();
            // The last of a name counts, which for a channel is the width of its top.
            let mut fields: Vec<_> = shape
                .map(|shape| self.sizes(shape, &names))
                .transpose()?
                .unwrap_or_default()
                .into_iter()
                .rev()
                .collect();
            fields.push(("shape".into(), shape.map(|shape| shape.tag_name().name()).unwrap_or_default().into()));
            fields.push((super::fields::LEVEL_KIND.into(), property(node, "elevType").unwrap_or("invert").into()));
            records.features.push(feature(node, Geometry::Line(vec![self.course(node, start, end)?]), fields));
        }
        Ok(())
    }

    /// A pipe is straight unless it has a <Center>: that of its curve, or else a point on the way.
    fn course(&self, node: Node, start: Spot, end: Spot) -> Result<Vec<Spot>> {
        let center = node
            .children()
            .find(|child| child.tag_name().name() == "Center")
            .map(|center| self.point(center))
            .transpose()?
            .flatten();
        let Some(center) = center.map(Spot::truncate) else { return Ok(vec![start, end]) };
        let (from, to) = (start.truncate() - center, end.truncate() - center);
        let turn = from.angle_to(to);
        if (from.length() / to.length() - 1.0).abs() > 0.01 || turn.abs() > 3.1 {
            return Ok(vec![start, center.extend(f64::NAN), end]);
        }
        let inner = super::arc(center, start.with_z(f64::NAN), turn).collect::<Vec<_>>();
        Ok([&[start], &inner[1..inner.len() - 1], &[end]].concat())
    }

    fn surface(&self, surface: Node, records: &mut Records) -> Result<()> {
        if !records.surface.is_empty() {
            records.tally.count("surfaces were skipped: only a file's first is the ground", &self.place(surface));
            return Ok(());
        }
        let mut points = HashMap::new();
        for node in within(surface, "P") {
            points.extend(self.point(node)?.zip(node.attribute("id")).map(|(spot, id)| (id.trim(), spot)));
        }
        // A face with i="1" is hidden: it spans a hole or lies outside the boundary.
        for face in within(surface, "F").filter(|face| face.attribute("i") != Some("1")) {
            let corners: Option<Vec<Spot>> =
                face.text().unwrap_or_default().split_whitespace().map(|id| points.get(id).copied()).collect();
            match corners.as_deref() {
                Some(&[a, b, c]) => records.surface.push([a, b, c]),
                Some(&[a, b, c, d]) => records.surface.extend([[a, b, c], [a, c, d]]),
                _ => records.tally.count("faces were skipped: a corner is not among the points", &self.place(face)),
            }
        }
        if records.surface.is_empty() {
            records.spots.extend(points.into_iter().collect::<std::collections::BTreeMap<_, _>>().into_values());
        }
        Ok(())
    }
}
