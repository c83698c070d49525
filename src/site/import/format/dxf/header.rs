//! What a drawing says of itself: its unit, its code page and its place on the map.

use super::groups::Record;
use crate::geo::{Crs, Unit, median_place};
use crate::site::import::Records;
use encoding_rs::Encoding;
use glam::{DAffine2, DVec2};

pub(super) fn unit(header: Record) -> Option<Unit> {
    // The values of $INSUNITS.
    Some(match header.variable("$INSUNITS")?.number(70)? as u8 {
        1 => Unit::INCH,
        2 => Unit::FOOT,
        4 => Unit::MILLIMETRE,
        5 => Unit(0.01),
        6 => Unit::METRE,
        7 => Unit(1000.0),
        10 => Unit(3.0 * Unit::FOOT.0),
        14 => Unit(0.1),
        21 => Unit::SURVEY_FOOT,
        _ => return None,
    })
}

/// The code page of text that is not UTF-8, as all text is from release 2007 on.
pub(super) fn code_page(header: Option<Record>) -> &'static Encoding {
    let named = header.and_then(|header| header.variable("$DWGCODEPAGE")?.bytes(3)).unwrap_or_default();
    let number: String = named.iter().filter(|byte| byte.is_ascii_digit()).map(|&digit| char::from(digit)).collect();
    match number.as_str() {
        "932" => encoding_rs::SHIFT_JIS,
        "936" => encoding_rs::GBK,
        "949" => encoding_rs::EUC_KR,
        "950" => encoding_rs::BIG5,
        "866" => encoding_rs::IBM866,
        _ => Encoding::for_label(format!("windows-{number}").as_bytes()).unwrap_or(encoding_rs::WINDOWS_1252),
    }
}

/// A layer's name. Letters outside the code page are written as `\U+00E4`.
pub(super) fn decode(bytes: &[u8], page: &'static Encoding) -> String {
    let text = std::str::from_utf8(bytes).map_or_else(|_| page.decode_without_bom_handling(bytes).0, Into::into);
    let mut parts = text.split("\\U+");
    let mut name = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (digits, rest) = part.split_at_checked(4).unwrap_or(("", part));
        name.extend(u32::from_str_radix(digits, 16).ok().and_then(char::from_u32));
        name.push_str(rest);
    }
    name
}

/// The system of a GEODATA object, from the XML that describes it.
fn system(geodata: Record) -> Option<Crs> {
    let pieces = geodata.0.iter().filter(|group| [301, 303].contains(&group.code));
    let xml: String = pieces.map(|group| String::from_utf8_lossy(&group.value)).collect();
    let aliases = xml.split("<Alias id=\"").skip(1).filter_map(|alias| alias.split_once('"'));
    let mut codes = aliases.filter(|(_, rest)| rest.trim_start().starts_with("type=\"CoordinateSystem\""));
    codes.next().map_or(&*xml, |(code, _)| code).parse().ok()
}

/// Puts a drawing on the map by its GEODATA object, which pins a design point to a reference point.
pub(super) fn georeference(geodata: Record, records: &mut Records) {
    /// The value of group 95 where group 141 holds a scale factor.
    const STATED_SCALE: f64 = 2.0;
    let pair = |code: u16| Some(DVec2::new(geodata.number(code)?, geodata.number(code + 10)?));
    let Some(crs) = system(geodata) else {
        let warning = "its geographic location has no EPSG code, and is ignored; set `crs`";
        return records.warnings.push(warning.into());
    };
    let (Some(design), Some(reference), Some(middle)) = (pair(10), pair(11), median_place(&records.sample())) else {
        return;
    };
    let scale = crs.per(records.unit);
    // Civil 3D draws in the map's own coordinates, whatever its marker says.
    let is_in_degrees = reference.abs().max_element() <= 360.0;
    let is_on_map = (design * scale).distance(reference) < 1.0
        || (middle * scale).distance(reference) < middle.distance(design) * scale
        || (is_in_degrees && middle.length() > 10_000.0 && crs.covers(middle * scale));
    if !is_on_map && (is_in_degrees || crs.is_geographic()) {
        let warning = "its location is only a marker in degrees, and is ignored; export it in a map's coordinates";
        return records.warnings.push(warning.into());
    }
    if !is_on_map {
        let factor = geodata.number(141).filter(|_| geodata.number(95) == Some(STATED_SCALE)).unwrap_or(1.0);
        let turn = pair(12).and_then(DVec2::try_normalize).map_or(0.0, |north| north.angle_to(DVec2::Y));
        let to_map = DAffine2::from_scale_angle_translation(DVec2::splat(factor), turn, reference / scale);
        let lift = geodata.number(31).unwrap_or(0.0) / scale - geodata.number(30).unwrap_or(0.0);
        // A flat drawing has 0 for every height, which must go on meaning "not known".
        let level = |height: f64| if height == 0.0 { height } else { height + lift };
        records.for_each_spot(|spot| *spot = to_map.transform_point2(spot.truncate() - design).extend(level(spot.z)));
    }
    records.crs = Some(crs);
}
