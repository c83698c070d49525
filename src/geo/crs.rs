//! Coordinate systems, from a code, well-known text or a PROJ string.

use super::Unit;
use crate::gis::proj::{Kind, Object};
use glam::DVec2;
use std::sync::Arc;

/// The brackets that well-known text may have. PROJ's parser recurses; a real system has under 100.
const MOST_BRACKETS: usize = 400;

/// Coordinates are always east first: easting and northing, or longitude and latitude.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Crs {
    /// What messages call it, and what parses to it again. Both are its code, if it has one.
    name: Arc<str>,
    definition: Arc<str>,
    /// Nothing for a site's own grid.
    globe: Option<Globe>,
    vertical: Option<Vertical>,
}

/// How a system lies on the earth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Globe {
    geographic: bool,
    /// Metres, or radians, in one unit of its coordinates.
    unit: f64,
    /// Radians in one unit of longitude and latitude on its datum.
    pub angle: f64,
    /// The major and the minor radius of its ellipsoid.
    pub radii: [f64; 2],
    /// Where it is meant for: west, south, east and north, in degrees.
    area: Option<[f64; 4]>,
}

/// The system of the heights.
#[derive(Clone, Debug)]
pub(crate) struct Vertical {
    pub datum: Arc<str>,
    pub unit: Unit,
    /// Whether they are depths.
    pub downward: bool,
}

impl serde::Serialize for Crs {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.definition)
    }
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        self.definition == other.definition
    }
}

/// PROJ takes a string for an operation unless it is told otherwise.
fn create(definition: &str) -> Option<Object> {
    if definition.starts_with('+') { Object::new(&format!("{definition} +type=crs")) } else { Object::new(definition) }
}

/// A compound system's horizontal and vertical part; any other, and nothing.
fn parts(system: Object) -> (Object, Option<Object>) {
    match (system.kind(), system.part(0)) {
        (Kind::Compound, Some(horizontal)) => (horizontal, system.part(1)),
        _ => (system, None),
    }
}

/// The code of the registered system that is the same as this one.
fn code_of(system: Object) -> Option<String> {
    let system = system.unbound();
    // Without a datum, any system on the same ellipsoid would pass for it.
    let datum = system.datum()?.name().to_lowercase();
    let known = !datum.contains("unknown") && !datum.contains("not specified");
    [c"EPSG", c"ESRI"].into_iter().filter(|_| known).find_map(|authority| system.identified(authority)?.code())
}

/// Whether a definition names a file by its path. PROJ may open only its own grids.
fn names_a_path(definition: &str) -> bool {
    let lower = definition.to_lowercase();
    let has_path = |marker: &str, ends: &[char]| {
        let mut values = lower.split(marker).skip(1).filter_map(|rest| rest.split(ends).next());
        values.any(|value| value.contains(['/', '\\']))
    };
    ["grids", "init", "file", "model"].iter().any(|key| has_path(&format!("{key}="), &['+', ']']))
        || ["parameterfile", "proj4_grids"].iter().any(|node| has_path(node, &[']']))
}

impl Crs {
    pub(crate) fn local() -> Self {
        Self { name: "local".into(), definition: "local".into(), globe: None, vertical: None }
    }

    /// Longitude and latitude as GPS gives them.
    pub(crate) fn wgs84() -> Result<Self, String> {
        Self::of_code("EPSG", "4326")
    }

    /// `code` may be two, as in `27700+5701`.
    fn of_code(authority: &str, code: &str) -> Result<Self, String> {
        // Web Mercator went by other codes before it had this one.
        let (authority, code) = match code {
            "900913" | "102100" | "102113" | "3785" => ("EPSG", "3857"),
            _ => (authority, code),
        };
        // Programs write Esri's codes as EPSG's, and EPSG's as Esri's. The two do not overlap.
        let named = ["EPSG", "ESRI"].map(|authority| format!("{authority}:{code}"));
        let definition = named.iter().find(|definition| create(definition).is_some());
        let unknown = || format!("{authority}:{code} is not a known coordinate system; check the code");
        Self::new(definition.ok_or_else(unknown)?, None)
    }

    /// A system by its exact name in the registry, as receivers write it.
    pub(crate) fn named(name: &str) -> Option<Self> {
        // PROJ would also take a definition, or the nearest name.
        let is_plain = name.len() < 200 && !name.contains(['[', '{', '=', ':']);
        let system = is_plain.then(|| create(name)).flatten().filter(|own| own.name().eq_ignore_ascii_case(name))?;
        Self::registered(system)
    }

    fn registered(system: Object) -> Option<Self> {
        let (horizontal, vertical) = parts(system);
        let horizontal = code_of(horizontal)?;
        let own_vertical = vertical.map(Object::unbound);
        let heights = own_vertical.as_ref().and_then(Vertical::of);
        let both =
            own_vertical.and_then(code_of).map(|vertical| format!("{horizontal}+{}", vertical.replace("EPSG:", "")));
        let found = both.and_then(|both| Self::new(&both, None).ok()).or_else(|| Self::new(&horizontal, None).ok())?;
        Some(Self { vertical: heights, ..found })
    }

    fn well_known(text: &str) -> Result<Self, String> {
        if names_a_path(text) {
            return Err("its coordinate system names another file, which is not opened".into());
        }
        let system = (text.matches(['[', '(']).count() < MOST_BRACKETS).then(|| create(text)).flatten();
        let system = system.ok_or("its coordinate system cannot be read")?;
        let name = system.name();
        Self::registered(system).map_or_else(|| Self::new(text, Some(&name)), Ok)
    }

    fn new(definition: &str, name: Option<&str>) -> Result<Self, String> {
        let name = name.unwrap_or(definition);
        let unfit = || format!("`{name:.60}` is no map projection and not longitude and latitude; give one that is");
        let (horizontal, vertical) = parts(create(definition).ok_or_else(unfit)?);
        let horizontal = horizontal.unbound();
        if horizontal.kind() == Kind::Engineering {
            return Ok(Self::local());
        }
        Ok(Self {
            name: name.into(),
            definition: definition.into(),
            globe: Some(Globe::of(&horizontal).ok_or_else(unfit)?),
            vertical: vertical.and_then(|vertical| Vertical::of(&vertical.unbound())),
        })
    }

    /// The horizontal system, for PROJ.
    pub(super) fn object(&self) -> Option<Object> {
        Some(parts(create(&self.definition)?).0)
    }

    pub(crate) fn definition(&self) -> &Arc<str> {
        &self.definition
    }

    pub(super) fn globe(&self) -> Option<Globe> {
        self.globe
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_local(&self) -> bool {
        self.globe.is_none()
    }

    pub(crate) fn is_geographic(&self) -> bool {
        self.globe.is_some_and(|globe| globe.geographic)
    }

    /// The unit of its coordinates, if they are lengths; else the metre.
    pub(crate) fn unit(&self) -> Unit {
        self.globe.filter(|globe| !globe.geographic).map_or(Unit::METRE, |globe| Unit(globe.unit))
    }

    pub(crate) fn vertical(&self) -> Option<&Vertical> {
        self.vertical.as_ref()
    }

    /// The unit of its levels.
    pub(crate) fn height_unit(&self) -> Unit {
        self.vertical().map_or(self.unit(), |vertical| vertical.unit)
    }

    /// How many of its own units one of a file's is. Files say "foot" of either foot; the system knows which, and
    /// over a million feet it matters.
    pub(crate) fn per(&self, unit: Option<Unit>) -> f64 {
        unit.filter(|unit| !unit.is_like(self.unit()) && !self.is_geographic())
            .map_or(1.0, |unit| unit.0 / self.unit().0)
    }

    /// Whether coordinates lie where the system is meant for. A site's own grid has no bounds.
    pub(crate) fn covers(&self, at: DVec2) -> bool {
        /// Degrees. Countries carry a zone on to their border, and some count longitude from Paris.
        const MARGIN: f64 = 3.5;
        let Some(globe) = self.globe else { return true };
        let Some(angles) = super::shift::on_globe(self, at) else { return false };
        let (Some([west, south, east, north]), place) = (globe.area, angles.map(f64::to_degrees)) else { return true };
        let width = if east < west { east + 360.0 - west } else { east - west };
        (south - MARGIN..=north + MARGIN).contains(&place.y)
            && (place.x - west + MARGIN).rem_euclid(360.0) <= width + 2.0 * MARGIN
    }
}

impl Globe {
    /// Whether it may be a map of the whole world, whose scale is far from 1.
    pub fn is_worldwide(&self) -> bool {
        self.area.is_none_or(|[west, _, east, _]| east - west > 180.0)
    }

    fn of(system: &Object) -> Option<Self> {
        let geographic = match system.kind() {
            Kind::Geographic => true,
            Kind::Projected => false,
            _ => return None,
        };
        let (unit, angle) = (system.axis(0)?.unit, system.geodetic()?.axis(0)?.unit);
        (unit > 0.0).then_some(Self { geographic, unit, angle, radii: system.ellipsoid()?, area: system.area() })
    }
}

impl Vertical {
    fn of(system: &Object) -> Option<Self> {
        let axis = system.axis(0).filter(|axis| axis.unit > 0.0)?;
        Some(Self { datum: system.datum()?.name().into(), unit: Unit(axis.unit), downward: axis.direction == "down" })
    }
}

impl std::str::FromStr for Crs {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (text, upper) = (text.trim(), text.trim().to_uppercase());
        if text.starts_with('+') {
            // Terms are joined again without spaces round `=`, which PROJ allows.
            let spaced = text.split('=').map(str::trim).collect::<Vec<_>>().join("=");
            let terms: Vec<&str> = spaced.split_whitespace().filter(|term| !names_a_path(term)).collect();
            return Self::new(&terms.join(" "), None);
        }
        if text.contains('[') {
            return Self::well_known(text);
        }
        // Each part of a compound system ends in its code, be it in a URN, an address or `EPSG:27700+5701`.
        let last_words =
            upper.split(['+', ',', '&']).filter_map(|part| part.trim().rsplit([':', '/', '#', ' ']).next());
        let codes: Vec<&str> = last_words.clone().filter(|word| word.parse::<u32>().is_ok()).collect();
        let authority = ["ESRI", "EPSG"].into_iter().find(|authority| upper.contains(authority));
        let is_bare = upper.chars().all(|letter| letter.is_ascii_digit() || letter == '+');
        match last_words.clone().next_back().unwrap_or_default() {
            "LOCAL" => Ok(Self::local()),
            "CRS84" | "CRS84H" | "WGS84" => Self::wgs84(),
            _ if !codes.is_empty() && (is_bare || authority.is_some()) => {
                Self::of_code(authority.unwrap_or("EPSG"), &codes.join("+"))
            }
            _ => Self::named(text)
                .ok_or(format!("`{text:.200}` is not a coordinate system; write it as \"EPSG:27700\", or \"local\"")),
        }
    }
}

impl TryFrom<toml::Value> for Crs {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse)
    }
}
