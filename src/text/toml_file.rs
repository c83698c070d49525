//! A TOML file with overrides on top, which can say where any key came from.

use super::{MIB, line_of, nearest};
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use toml_edit::{Document, DocumentMut, Item, Table, Value};

/// A value that cannot be used, with its dotted key, such as `pipe.0.diameter`.
#[derive(Debug)]
pub(crate) struct Fault {
    key: String,
    message: String,
}

impl Fault {
    pub(crate) fn new(key: &str, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }

    /// The same fault, seen from the table that holds `parent`.
    pub(crate) fn under(self, parent: impl std::fmt::Display) -> Self {
        let key = if self.key.is_empty() { parent.to_string() } else { format!("{parent}.{}", self.key) };
        Self { key, ..self }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}{}{}", self.key, if self.key.is_empty() { "" } else { ": " }, self.message)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TomlFile {
    path: PathBuf,
    original: Document<String>,
    edited: DocumentMut,
    overridden: Vec<String>,
}

impl TomlFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::parse(path, super::read(path, 16 * MIB)?)
    }

    pub(crate) fn parse(path: &Path, text: String) -> Result<Self> {
        let parsed = Document::parse(text.clone()).or_else(|_| Document::parse(with_plain_spaces(&text)));
        let original = parsed.map_err(|error| {
            let text = with_plain_spaces(&text);
            let line = line_of(&text, error.span().map_or(0, |span| span.start));
            let written = text.lines().nth(line - 1).unwrap_or_default();
            let hint = if written.contains('\\') {
                "write a Windows path in 'single quotes' or with /"
            } else if written.contains(['“', '”', '‘', '’']) {
                "use straight quotes"
            } else {
                "write `key = value`, with text in \"quotes\", a point in decimals and lists in [brackets]"
            };
            Error::line(path, line, format!("{}; {hint}", error.message().trim_end().replace('\n', "; ")))
        })?;
        Ok(Self { path: path.into(), edited: original.clone().into_mut(), original, overridden: Vec::new() })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The folder that paths in the file are relative to.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Applies one `key=value`. A value that is not TOML is taken as text.
    pub(crate) fn set(&mut self, assignment: &str) -> Result<()> {
        let refuse = |message: &str| Error::input(format!("override {assignment}"), message);
        let (key, value) =
            assignment.split_once('=').ok_or_else(|| refuse("write key=value, such as cutaway.kind=section"))?;
        let key = key.trim().replace('[', ".").replace(']', "");
        let value = value.trim().parse::<Value>().unwrap_or_else(|_| value.trim().into());
        self.put(&key, value).map_err(refuse)?;
        self.overridden.push(key);
        Ok(())
    }

    /// Sets a dotted key, keeping the comments round it.
    pub(crate) fn put(&mut self, key: &str, mut value: Value) -> Result<(), &'static str> {
        let item = self.reach(key)?;
        match item.as_value() {
            Some(earlier) => *value.decor_mut() = earlier.decor().clone(),
            None => value.decor_mut().clear(),
        }
        *item = Item::Value(value);
        Ok(())
    }

    /// Adds a table to a list of them, however that is written.
    pub(crate) fn append(&mut self, key: &str, table: Table) -> Result<(), &'static str> {
        let outer = key.rsplit_once('.').and_then(|(outer, _)| self.edited.get(outer));
        let inline = outer.is_some_and(Item::is_inline_table);
        match self.reach(key)? {
            Item::ArrayOfTables(tables) => tables.push(table),
            Item::Value(Value::Array(tables)) => tables.push(table.into_inline_table()),
            fresh if inline => *fresh = Item::Value([table.into_inline_table()].into_iter().collect()),
            fresh => *fresh = Item::ArrayOfTables([table].into_iter().collect()),
        }
        Ok(())
    }

    /// Gives a table at the top other keys, where it stands.
    pub(crate) fn replace(&mut self, key: &str, table: Table) -> Result<(), &'static str> {
        self.edited.entry(key).or_insert_with(|| Item::Table(Table::new()));
        let own = self.reach(key)?.as_table_like_mut().ok_or("there is no such table")?;
        own.clear();
        table.into_iter().for_each(|(key, item)| drop(own.insert(&key, item)));
        Ok(())
    }

    /// A dotted key's value as it is written.
    pub(crate) fn get(&self, key: &str) -> Option<String> {
        let item = key.split('.').try_fold(self.edited.as_item(), inner)?;
        Some(item.as_value()?.clone().decorated("", "").to_string())
    }

    /// A dotted key's list of numbers.
    pub(crate) fn numbers(&self, key: &str) -> Option<Vec<f64>> {
        let list = key.split('.').try_fold(self.edited.as_item(), inner)?.as_array()?;
        list.iter().map(|value| value.as_float().or(value.as_integer().map(|whole| whole as f64))).collect()
    }

    /// Takes out a key or an entry of a list, if it is there.
    pub(crate) fn remove(&mut self, key: &str) -> Result<(), &'static str> {
        let (outer, last) = key.rsplit_once('.').ok_or("only a key within a table can be removed")?;
        if key.split('.').try_fold(self.edited.as_item(), inner).is_some() {
            match (self.reach(outer)?, last.parse::<usize>()) {
                (Item::ArrayOfTables(tables), Ok(index)) => drop(tables.remove(index)),
                (Item::Value(Value::Array(entries)), Ok(index)) => drop(entries.remove(index)),
                (table, _) => drop(table.as_table_like_mut().and_then(|table| table.remove(last))),
            }
        }
        Ok(())
    }

    /// The item of a dotted key, which is made if it is not there.
    fn reach(&mut self, key: &str) -> Result<&mut Item, &'static str> {
        let mut item = self.edited.as_item_mut();
        let mut parts = key.split('.').peekable();
        while let Some(part) = parts.next() {
            let inline = item.is_inline_table();
            item = if item.is_table_like() {
                let table = item.as_table_like_mut().ok_or("there is no such table")?;
                let fresh = match parts.peek() {
                    Some(_) if !inline => Item::Table(implicit_table()),
                    _ => Item::Value(Value::InlineTable(Default::default())),
                };
                table.entry(part).or_insert(fresh)
            } else {
                let number: usize =
                    part.parse().map_err(|_| "pick an entry of a list by number, as in pipe.0.cover")?;
                item.get_mut(number).ok_or("the list has no such entry; the first is number 0")?
            };
        }
        Ok(item)
    }

    /// The file's text with every change.
    pub(crate) fn text(&self) -> String {
        self.edited.to_string()
    }

    /// Refuses a file from a later version, before its new keys are taken for mistakes.
    pub(crate) fn check_format(&self) -> Result<()> {
        match self.edited.get("format").and_then(Item::as_integer) {
            None | Some(1) => Ok(()),
            Some(_) => {
                Err(self.blame(Fault::new("format", "this version of Groundglass reads format 1; install a newer one")))
            }
        }
    }

    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T> {
        let text = self.text();
        let deserializer =
            toml::Deserializer::parse(&text).map_err(|error| Error::file(&self.path, error.message()))?;
        serde_path_to_error::deserialize(deserializer).map_err(|error| {
            let key = error.path().to_string().replace('[', ".").replace(']', "");
            self.blame(Fault::new(key.trim_matches('.'), plain_words(error.inner().message())))
        })
    }

    /// The line of a dotted key or of the nearest table round it, and whether the key itself is in the file.
    fn line_of(&self, key: &str) -> (Option<usize>, bool) {
        let (mut item, mut offset, mut in_file) = (self.original.as_item(), None, true);
        for part in key.split('.') {
            let Some(inner) = inner(item, part) else {
                in_file = false;
                break;
            };
            let key_span = item.as_table_like().and_then(|table| table.key(part)?.span());
            offset = key_span.or(inner.span()).map(|span| span.start).or(offset);
            item = inner;
        }
        (offset.map(|offset| line_of(self.original.raw(), offset)), in_file)
    }

    /// The line of each entry of an array of tables, and then nothing for ever, for entries that are not in the file.
    pub(crate) fn lines_of(&self, key: &str) -> impl Iterator<Item = Option<usize>> {
        let (mut line, mut counted) = (1, 0);
        (0..).map(move |index: usize| {
            let start = self.original.get(key)?.get(index)?.span()?.start;
            line += line_of(&self.original.raw()[counted..], start.checked_sub(counted)?) - 1;
            counted = start;
            Some(line)
        })
    }

    /// Turns a fault into an error that names the line, or the override that caused it.
    pub(crate) fn blame(&self, fault: Fault) -> Error {
        let holds = |outer: &str, inner: &str| format!("{inner}.").starts_with(&format!("{outer}."));
        let (message, (line, in_file)) = (fault.to_string(), self.line_of(&fault.key));
        let set = self.overridden.iter().rfind(|key| holds(key, &fault.key) || (!in_file && holds(&fault.key, key)));
        match (set, line) {
            (Some(key), _) => Error::input(format!("override {key}"), message),
            (None, Some(line)) => Error::line(&self.path, line, message),
            (None, None) => Error::file(&self.path, message),
        }
    }
}

/// Text pasted from a web page or a mail has no-break and zero-width spaces. Outside quotes they become plain ones.
fn with_plain_spaces(text: &str) -> String {
    let mut quote = None;
    let plain = |letter: char| {
        quote = match (quote, letter) {
            (_, '\n') => None,
            (None, '"' | '\'') => Some(letter),
            (open, _) => open.filter(|&open| open != letter),
        };
        let is_space = (letter.is_whitespace() && !letter.is_ascii()) || ['\u{200b}', '\u{feff}'].contains(&letter);
        if is_space && quote.is_none() { ' ' } else { letter }
    };
    text.chars().map(plain).collect()
}

fn inner<'a>(item: &'a Item, part: &str) -> Option<&'a Item> {
    item.get(part).or_else(|| item.get(part.parse::<usize>().ok()?))
}

fn implicit_table() -> Table {
    let mut table = Table::new();
    table.set_implicit(true);
    table
}

/// Rewords serde's messages for people who have never heard of an `f64`.
fn plain_words(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    if let Some((word, choices)) = quoted.split_first().filter(|_| message.starts_with("unknown ")) {
        let kind = if message.starts_with("unknown field") { "key" } else { "value" };
        let guess = nearest(word, choices.iter().copied()).map(|guess| format!(" did you mean `{guess}`?"));
        return format!("unknown {kind} `{word}`;{} use one of: {}", guess.unwrap_or_default(), choices.join(", "));
    }
    if let Some(key) = message.strip_prefix("missing field ") {
        return format!("the key {key} is missing; add it");
    }
    let words = [
        ("expected f64", "expected a number"),
        ("expected f32", "expected a number"),
        ("expected u32", "expected a whole number, 0 or more"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected a boolean", "expected true or false"),
        ("expected a string", "expected text in quotes"),
        ("expected path string", "expected a file name in quotes"),
        ("map, expected a sequence", "a single table, expected a list; write its heading in [[double brackets]]"),
        ("expected a sequence", "expected a list in [brackets]"),
        ("an array of length", "a list of"),
        ("wanted string or table", "expected a word in quotes"),
        ("invalid type:", "wrong type:"),
    ];
    let message =
        message.split_once("expected struct").map_or(message.into(), |(head, _)| format!("{head}expected a table"));
    words.iter().fold(message, |message, (from, to)| message.replace(from, to))
}
