//! The text form of IFC: ISO 10303-21, known as STEP. Entities are found first, and parsed only when asked for.

use std::collections::BTreeMap;

/// Lists nest three deep in IFC.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value<'a> {
    Unset,
    Number(f64),
    /// Still with its escapes.
    Text(&'a str),
    /// An enumeration's value, without its dots.
    Word(&'a str),
    Reference(u64),
    List(Vec<Value<'a>>),
    /// A value with its type, such as `IFCLENGTHMEASURE(0.3)`.
    Typed(&'a str, Box<Value<'a>>),
}

impl<'a> Value<'a> {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Typed(_, inner) => inner.number(),
            _ => None,
        }
    }

    pub fn list(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Typed(_, inner) => inner.list(),
            _ => &[],
        }
    }

    pub fn id(&self) -> Option<u64> {
        if let Self::Reference(id) = self { Some(*id) } else { None }
    }

    /// Empty if it is neither text nor a word.
    pub fn text(&self) -> String {
        match self {
            Self::Text(escaped) => unescape(escaped),
            Self::Word(word) => (*word).into(),
            Self::Typed(_, inner) => inner.text(),
            _ => String::new(),
        }
    }
}

/// Undoes `''`, `\X\E4` (Latin-1), `\S\d` (its upper half) and `\X2\00E4\X0\` (UTF-16).
fn unescape(mut rest: &str) -> String {
    let mut text = String::new();
    let hex = |digits: &[u8]| u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        rest = if let Some((digits, after)) = escape.strip_prefix("X2\\").and_then(|inner| inner.split_once("\\X0\\")) {
            text.extend(char::decode_utf16(digits.as_bytes().chunks(4).filter_map(hex)).flatten());
            after
        } else if let Some((digits, after)) = escape.strip_prefix("X\\").and_then(|inner| inner.split_at_checked(2)) {
            text.extend(hex(digits.as_bytes()).map(|code| char::from(code as u8)));
            after
        } else if let Some((letter, after)) = escape.strip_prefix("S\\").and_then(|inner| inner.split_at_checked(1)) {
            text.extend(letter.bytes().map(|byte| char::from(byte | 0x80)));
            after
        } else {
            text.push('\\');
            escape.strip_prefix('\\').unwrap_or(escape)
        };
    }
    (text + rest).replace("''", "'")
}

pub(super) struct Entity<'a> {
    pub id: u64,
    /// In capitals, without `IFC`.
    pub kind: &'a str,
    attributes: Value<'a>,
}

impl<'a> std::ops::Index<usize> for Entity<'a> {
    type Output = Value<'a>;

    fn index(&self, index: usize) -> &Value<'a> {
        self.attributes.list().get(index).unwrap_or(&Value::Unset)
    }
}

impl<'a> Entity<'a> {
    pub fn last(&self) -> &Value<'a> {
        self.attributes.list().last().unwrap_or(&Value::Unset)
    }
}

/// Each entity's kind and the text of its attributes.
pub(super) struct File<'a>(BTreeMap<u64, (&'a str, &'a str)>);

impl<'a> File<'a> {
    /// Nothing if the text is not STEP, or is cut off.
    pub fn new(text: &'a str) -> Option<Self> {
        let (mut entities, mut rest) = (BTreeMap::new(), text);
        skip_blanks(&mut rest);
        rest.starts_with("ISO-10303-21").then_some(())?;
        while !rest.starts_with("END-ISO-10303-21") {
            let statement = statement(&mut rest)?;
            if let Some((id, body)) = statement.strip_prefix('#').and_then(|entity| entity.split_once('=')) {
                let (kind, attributes) = body.split_at(body.find('(')?);
                entities.insert(id.trim().parse().ok()?, (kind.trim().trim_start_matches("IFC"), attributes));
            }
            skip_blanks(&mut rest);
        }
        Some(Self(entities))
    }

    /// An entity whose attributes are malformed has none.
    pub fn entity(&self, id: u64) -> Option<Entity<'a>> {
        let &(kind, mut attributes) = self.0.get(&id)?;
        Some(Entity { id, kind, attributes: value(&mut attributes, 0).unwrap_or(Value::Unset) })
    }

    pub fn get(&self, reference: &Value) -> Option<Entity<'a>> {
        self.entity(reference.id()?)
    }

    pub fn each(&self, references: &Value) -> Vec<Entity<'a>> {
        references.list().iter().filter_map(|reference| self.get(reference)).collect()
    }

    pub fn of_kind(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Entity<'a>> {
        self.0.iter().filter(move |(_, (kind, _))| wanted(kind)).filter_map(|(&id, _)| self.entity(id))
    }
}

fn skip_blanks(rest: &mut &str) {
    *rest = rest.trim_start();
    while let Some(comment) = rest.strip_prefix("/*") {
        *rest = comment.split_once("*/").map_or("", |(_, after)| after.trim_start());
    }
}

/// The text up to the next semicolon that is in no string and no comment.
fn statement<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let mut at = 0;
    loop {
        at += rest[at..].find([';', '\'', '/'])?;
        at += match &rest.as_bytes()[at..] {
            [b';', ..] => break,
            [b'\'', ..] => rest[at + 1..].find('\'')? + 2,
            [b'/', b'*', ..] => rest[at..].find("*/")? + 2,
            _ => 1,
        };
    }
    let statement = &rest[..at];
    *rest = &rest[at + 1..];
    Some(statement)
}

fn value<'a>(rest: &mut &'a str, depth: usize) -> Option<Value<'a>> {
    skip_blanks(rest);
    if let Some(inner) = rest.strip_prefix('(').filter(|_| depth < DEEPEST) {
        *rest = inner;
        let mut items = Vec::new();
        loop {
            skip_blanks(rest);
            if let Some(after) = rest.strip_prefix(')') {
                *rest = after;
                return Some(Value::List(items));
            }
            *rest = if items.is_empty() { rest } else { rest.strip_prefix(',')? };
            items.push(value(rest, depth + 1)?);
        }
    }
    if let Some(inner) = rest.strip_prefix('\'') {
        let mut end = inner.find('\'')?;
        while inner[end + 1..].starts_with('\'') {
            end += 2 + inner[end + 2..].find('\'')?;
        }
        *rest = &inner[end + 1..];
        return Some(Value::Text(&inner[..end]));
    }
    let (token, after) = rest.split_at(rest.find(|letter: char| ",()/".contains(letter) || letter.is_whitespace())?);
    *rest = after;
    Some(match token.chars().next()? {
        '$' | '*' | '"' => Value::Unset,
        '#' => Value::Reference(token[1..].parse().ok()?),
        '.' => Value::Word(token.trim_matches('.')),
        'A'..='Z' if depth < DEEPEST => match value(rest, depth + 1)? {
            Value::List(mut inner) => Value::Typed(token, Box::new(inner.pop()?)),
            _ => return None,
        },
        _ => Value::Number(token.parse().ok().filter(|number: &f64| number.is_finite())?),
    })
}
