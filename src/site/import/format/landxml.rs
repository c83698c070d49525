//! LandXML 1.x and Inframodel: pipe networks and ground surfaces. Points are written north first.

use crate::geo::Unit;
use crate::site::Utility;
use crate::site::import::fields::LEVEL_KIND;
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry, Spot, arc, metres};
use crate::site::import::{ImportSettings, Records};
use crate::{Error, Result, text};
use roxmltree::{Node, NodeId};
use std::collections::HashMap;
use std::path::Path;

struct Reader<'a, 'input> {
    path: &'a Path,
    text: &'a str,
    /// Where each line ends.
    breaks: Vec<usize>,
    /// Points that others may refer to by name.
    points: HashMap<&'a str, Node<'a, 'input>>,
    settings: &'a ImportSettings,
    /// The unit of the file's coordinates.
    linear: Unit,
    /// Each <Units>, by the element that it holds for.
    units: HashMap<NodeId, Node<'a, 'input>>,
}

/// The units of lengths and sizes at one element.
struct Units {
    linear: Unit,
    diameter: Unit,
    width: Unit,
    height: Unit,
}

fn named_unit(path: &Path, units: Option<Node>, name: &str) -> Result<Option<Unit>> {
    units.and_then(|units| units.attribute(name)).map(str::parse).transpose().map_err(|why| Error::file(path, why))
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

pub(super) fn read(input: &Input, settings: &ImportSettings) -> Result<Records> {
    let (path, text) = (&*input.path, input.text()?);
    let document = text::xml::parse(path, &text)?;
    let root = document.root_element();
    if root.tag_name().name() != "LandXML" {
        return Err(Error::file(path, "is XML, but not LandXML or GML; export the network as LandXML 1.2"));
    }
    let units = within(root, "Units").filter_map(|units| Some((units.parent()?.id(), units.first_element_child()?)));
    let units: HashMap<NodeId, Node> = units.collect();
    let outermost = units.get(&root.id()).copied();
    let unit = |name: &str| named_unit(path, outermost, name);
    let linear = unit("linearUnit")?.or(settings.unit);
    let linear =
        linear.ok_or_else(|| Error::file(path, "has no <Units> with a linearUnit; set `unit` in its [[import]]"))?;
    // The schema's default for this is the metre, which programs also write beside feet.
    let elevation = unit("elevationUnit")?.filter(|_| linear == Unit::METRE);
    let reader = Reader {
        path,
        text: text.trim_start(),
        breaks: text.trim_start().match_indices('\n').map(|(at, _)| at).collect(),
        points: within(root, "CgPoint").filter_map(|point| Some((point.attribute("name")?, point))).collect(),
        settings,
        linear,
        units,
    };
    let mut records =
        Records { unit: Some(linear), height_unit: Some(elevation.unwrap_or(linear)), ..Records::default() };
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
            &format!("<{}> were skipped: only pipe networks and surfaces are read", node.tag_name().name()),
            &reader.place(node),
        );
    }
    Ok(records)
}

impl Reader<'_, '_> {
    /// A network, or its pipes or structures, may have units of their own.
    fn units(&self, node: Node) -> Result<Units> {
        let unit = |name: &str| -> Result<Option<Unit>> {
            let mut stated = node.ancestors().filter_map(|holder| self.units.get(&holder.id()).copied());
            named_unit(self.path, stated.find(|units| units.has_attribute(name)), name)
        };
        let size = |name: &str| Ok(self.settings.diameter_unit.or(unit(name)?));
        let linear = unit("linearUnit")?.unwrap_or(self.linear);
        let diameter = size("diameterUnit")?.unwrap_or(linear);
        Ok(Units {
            linear,
            diameter,
            width: size("widthUnit")?.unwrap_or(diameter),
            height: size("heightUnit")?.unwrap_or(diameter),
        })
    }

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
        let spot = match self.numbers(node, words)?[..] {
            [north, east] => Spot::new(east, north, f64::NAN),
            [north, east, height] => Spot::new(east, north, height),
            _ => return Ok(None),
        };
        Ok(spot.truncate().is_finite().then_some(spot * self.scale(node)?))
    }

    /// The file's units of length in one of an element's.
    fn scale(&self, node: Node) -> Result<f64> {
        let own = if self.units.len() > 1 { self.units(node)?.linear } else { self.linear };
        Ok(if own.is_like(self.linear) { 1.0 } else { own.0 / self.linear.0 })
    }

    /// A level or a length, in the file's unit.
    fn length(&self, node: Node, name: &str) -> Result<Option<f64>> {
        let scale = self.scale(node)?;
        Ok(self.number(node, name)?.map(|length| length * scale))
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
    fn sizes(&self, shape: Node, names: &[(&str, &str, Unit)]) -> Result<Fields> {
        let size = |&(attribute, field, unit): &(&str, &str, Unit)| {
            Some(self.number(shape, attribute).transpose()?.map(|size| metres(field, size * unit.0)))
        };
        names.iter().filter_map(size).collect()
    }

    fn network(&self, network: Node, records: &mut Records) -> Result<()> {
        let words = ["pipeNetType", "name"].map(|name| network.attribute(name).and_then(Utility::mentioned));
        let code = words[0]
            .or(words[1])
            .map(|utility| utility.key().to_owned())
            .or(network.attribute("name").map(String::from));
        let feature = |node: Node, geometry: Geometry, mut fields: Fields| {
            let name = property(node, "structLabel").or(property(node, "pipeLabel")).or(node.attribute("name"));
            let material = node.children().find_map(|shape| shape.attribute("material"));
            fields.extend(
                [("name", name), ("material", material)]
                    .map(|(key, value)| (key.into(), value.unwrap_or_default().into())),
            );
            Feature::new(self.place(node), geometry, code.as_deref().map(Into::into), fields)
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
            let units = self.units(node)?;
            let names = [
                ("diameter", "diameter", units.diameter),
                ("width", "width", units.linear),
                ("length", "length", units.linear),
            ];
            let mut fields = shape.map(|shape| self.sizes(shape, &names)).transpose()?.unwrap_or_default();
            for (attribute, field) in [("elevRim", "lid"), ("elevSump", "floor")] {
                fields.push((
                    field.into(),
                    self.length(node, attribute)?.map(|level| level.to_string()).unwrap_or_default(),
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
                    invert.map(|invert| self.length(invert, "elev")).transpose()?.flatten().unwrap_or(f64::NAN),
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
            let units = self.units(node)?;
            let widths =
                ["width", "span", "widthBottom", "widthTop"].map(|attribute| (attribute, "width", units.width));
            let names =
                [&[("diameter", "diameter", units.diameter), ("height", "height", units.height)][..], &widths].concat();
            // The last of a name counts, which for a channel is the width of its top.
            let mut fields: Vec<_> = shape
                .map(|shape| self.sizes(shape, &names))
                .transpose()?
                .unwrap_or_default()
                .into_iter()
                .rev()
                .collect();
            fields.push(("shape".into(), shape.map(|shape| shape.tag_name().name()).unwrap_or_default().into()));
            fields.push((LEVEL_KIND.into(), property(node, "elevType").unwrap_or("invert").into()));
            let course = self.course(node, start, end, records)?;
            records.features.push(feature(node, Geometry::Line(vec![course]), fields));
        }
        Ok(())
    }

    /// A pipe is straight unless it has a <Center>: that of its curve, or else a point on the way.
    fn course(&self, node: Node, start: Spot, end: Spot, records: &mut Records) -> Result<Vec<Spot>> {
        /// A structure may stand a little off its pipe's curve, so the two radii may differ by this share.
        const RADIUS_SLACK: f64 = 0.1;
        /// Radii that agree to this share are no accident.
        const EXACT: f64 = 0.01;
        /// Radians. Ends that are farther apart, as the point sees them, lie on a line with it.
        const WIDEST_TURN: f64 = 3.1;
        let Some(center) = node.children().find(|child| child.tag_name().name() == "Center") else {
            return Ok(vec![start, end]);
        };
        let Some(center) = self.point(center)?.map(Spot::truncate) else {
            records.tally.name("pipes are drawn straight: the <Center> of their curve is no point", &self.place(node));
            return Ok(vec![start, end]);
        };
        let (from, to) = (start.truncate() - center, end.truncate() - center);
        let (turn, growth) = (from.angle_to(to), to.length() / from.length() - 1.0);
        let (bent, curved) = (from.length() + to.length(), turn.abs() * from.length().midpoint(to.length()));
        let is_curve = match self.length(node, "length")? {
            _ if !(turn.abs() < WIDEST_TURN && growth.is_finite()) => false,
            // Where the radii differ, the stated length tells a curve from a bend.
            Some(length) if growth.abs() > EXACT => (length - curved).abs() < (length - bent).abs(),
            _ => growth.abs() < RADIUS_SLACK,
        };
        if !is_curve {
            return Ok(vec![start, center.extend(f64::NAN), end]);
        }
        let circle = arc(center, start.truncate(), turn);
        let last = circle.len() - 1;
        let widened = |step: usize| {
            (center + (circle[step] - center) * (1.0 + growth * step as f64 / last as f64)).extend(f64::NAN)
        };
        Ok([start].into_iter().chain((1..last).map(widened)).chain([end]).collect())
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
