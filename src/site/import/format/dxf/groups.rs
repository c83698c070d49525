//! A DXF file as its pairs of a group code and a value, from its text or its binary form.

use std::borrow::Cow;

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub(super) struct Group<'a> {
    pub code: u16,
    /// As the text form writes it.
    pub value: Cow<'a, [u8]>,
}

/// A group with code 0, which names a kind of thing, and the groups up to the next such.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(pub &'a [Group<'a>]);

impl<'a> Record<'a> {
    pub fn all(groups: &'a [Group<'a>]) -> impl Iterator<Item = Self> {
        groups.chunk_by(|_, next| next.code != 0).map(Self)
    }

    pub fn kind(self) -> &'a [u8] {
        &self.0[0].value
    }

    pub fn bytes(self, code: u16) -> Option<&'a [u8]> {
        Some(&self.0.iter().find(|group| group.code == code)?.value)
    }

    pub fn number(self, code: u16) -> Option<f64> {
        std::str::from_utf8(self.bytes(code)?).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The group after the name of one of the header's variables, as a record.
    pub fn variable(self, name: &str) -> Option<Self> {
        let at = self.0.iter().position(|group| group.code == 9 && *group.value == *name.as_bytes())?;
        self.0.get(at + 1..at + 2).map(Self)
    }
}

/// The groups up to the end mark, or what is wrong.
pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Group<'_>>, String> {
    let groups = match bytes.strip_prefix(BINARY_MARK) {
        Some(body) => binary(body),
        None => text(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes))?,
    };
    if groups.last().is_some_and(is_end) { Ok(groups) } else { Err("it is cut off".into()) }
}

fn is_end(group: &Group) -> bool {
    group.code == 0 && *group.value == *b"EOF"
}

fn text(bytes: &[u8]) -> Result<Vec<Group<'_>>, String> {
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut lines = bytes.split(|&byte| byte == line_end).map(<[u8]>::trim_ascii);
    let mut groups = Vec::new();
    while let Some((code, value)) = lines.next().zip(lines.next()).filter(|_| !groups.last().is_some_and(is_end)) {
        let code = std::str::from_utf8(code).ok().and_then(|code| code.parse().ok());
        let code = code.ok_or_else(|| format!("line {} is no group code", 2 * groups.len() + 1))?;
        groups.push(Group { code, value: value.into() });
    }
    Ok(groups)
}

/// Reads as far as the bytes make sense.
fn binary(mut rest: &[u8]) -> Vec<Group<'_>> {
    // Up to release 12 a code is one byte, so the first value follows its zero at once.
    let short_codes = rest.get(1) != Some(&0);
    let mut groups = Vec::new();
    while let Some(group) = binary_group(&mut rest, short_codes).filter(|_| !groups.last().is_some_and(is_end)) {
        groups.push(group);
    }
    groups
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}

/// The types are from the DXF reference's table "Group Code Value Types".
fn binary_group<'a>(rest: &mut &'a [u8], short_codes: bool) -> Option<Group<'a>> {
    let code = match if short_codes { take(rest)? } else { [u8::MAX] } {
        [u8::MAX] => u16::from_le_bytes(take(rest)?),
        [code] => code.into(),
    };
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => f64::from_le_bytes(take(rest)?).to_string(),
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(take(rest)?).to_string()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(rest)?).to_string(),
        160..=169 => i64::from_le_bytes(take(rest)?).to_string(),
        290..=299 => u8::from_le_bytes(take(rest)?).to_string(),
        310..=319 | 1004 => {
            let [length] = take(rest)?;
            rest.split_off(..usize::from(length)).map(|_| String::new())?
        }
        _ => {
            let length = rest.iter().position(|&byte| byte == 0)?;
            return Some(Group { code, value: rest.split_off(..=length)?[..length].into() });
        }
    };
    Some(Group { code, value: number.into_bytes().into() })
}
