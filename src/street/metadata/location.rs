//! A place as ISO 6709 writes it, and phones do: `+55.6986+013.1950+036.000/`.

use glam::DVec2;

/// Longitude and latitude. The altitude is not read, since it says nothing of the height above the street.
pub(super) fn parse(tag: &str) -> Option<DVec2> {
    let (latitude, rest) = angle(tag.trim(), 2)?;
    let (longitude, _) = angle(rest, 3)?;
    super::on_globe(longitude, latitude)
}

/// A signed angle, and the text after it. Its degrees have `width` digits; minutes and seconds may follow with two.
fn angle(text: &str, width: usize) -> Option<(f64, &str)> {
    let digits = text.strip_prefix(['+', '-'])?;
    let end = digits.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(digits.len());
    let (number, rest) = digits.split_at(end);
    let part = |from: usize, to: usize| number.get(from..to)?.parse::<f64>().ok();
    let sixtieths = |from: usize, to: usize| part(from, to).filter(|&part| part < 60.0).map(|part| part / 60.0);
    let degrees = match number.find('.').unwrap_or(end).saturating_sub(width) {
        0 => part(0, end)?,
        2 => part(0, width)? + sixtieths(width, end)?,
        4 => part(0, width)? + sixtieths(width, width + 2)? + sixtieths(width + 2, end)? / 60.0,
        _ => return None,
    };
    Some((if text.starts_with('-') { -degrees } else { degrees }, rest))
}
