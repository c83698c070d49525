//! Tables of numbers as spreadsheets and instruments save them.

use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub(crate) struct Table {
    path: PathBuf,
    /// The rows before the first with numbers: titles, the header, units.
    heads: Vec<Row>,
    pub rows: Vec<Row>,
    decimal: char,
    /// What was guessed in reading it.
    pub warning: Option<String>,
}

/// A heading or a key without case, punctuation or a bracketed remark.
pub(crate) fn bare(name: &str) -> String {
    name.split(['(', '[']).next().unwrap_or(name).to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

/// A number with this decimal mark. Other marks must part its digits in threes.
fn number(cell: &str, decimal: char) -> Option<f64> {
    let cell = cell.trim_end_matches('°').replace(['−', '–'], "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let grouped =
        groups[1..].iter().all(|group| group.len() == 3) && (1..=3).contains(&groups[0].trim_start_matches('-').len());
    let text = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    text.parse().ok().filter(|number: &f64| number.is_finite() && (groups.len() == 1 || grouped))
}

/// Whether a cell holds a geometry as well-known text, such as `LINESTRING (0 0, 1 1)`.
pub(crate) fn is_geometry(cell: &str) -> bool {
    const KINDS: [&str; 8] =
        ["POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYC", "COMPOUNDC", "CIRCULARS", "SRID="];
    let starts = |kind: &&str| cell.get(..kind.len()).is_some_and(|start| start.eq_ignore_ascii_case(kind));
    let ends_in_number = cell.trim_end_matches([')', ' ']).ends_with(|last: char| last.is_ascii_digit());
    cell.ends_with(')') && ends_in_number && KINDS.iter().any(starts)
}

fn numbers_in(row: &Row) -> usize {
    // A geometry counts for more numbers than any wrong delimiter could split off it.
    if let Some(geometry) = row.cells.iter().find(|cell| is_geometry(cell)) {
        return geometry.len() + row.cells.len();
    }
    row.cells.iter().filter(|cell| number(cell, '.').or(number(cell, ',')).is_some()).count()
}

fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    let (mut line, mut counted) = (1, 0);
    let rows = reader.from_reader(text.as_bytes()).into_records().flatten().map(move |record| {
        // The reader's own count leaves out the blank lines before a record.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + text.bytes().skip(start).take_while(|&byte| byte == b'\n').count();
        line += text.as_bytes()[std::mem::replace(&mut counted, start)..start]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        let cells = record.iter().map(|cell| {
            cell.trim_matches(|letter: char| letter.is_whitespace() || "\"\u{200b}\u{feff}".contains(letter))
        });
        Row { line, cells: cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).map(String::from).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

impl Table {
    pub(crate) fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (text, warning) = super::decode_guessing(path, bytes)?;
        let score = |delimiter: &u8| {
            split(&text, *delimiter).take(200).map(|row| numbers_in(&row)).filter(|&count| count >= 2).sum::<usize>()
        };
        let delimiter = b" |,;\t".iter().copied().max_by_key(score).unwrap_or(b',');
        let mut heads: Vec<Row> = split(&text, delimiter).collect();
        let is_remark =
            |row: &Row| row.cells[0].starts_with('#') && numbers_in(row) < 2 || row.cells[0].starts_with("# ");
        let first = heads.iter().position(|row| numbers_in(row) >= 2 && !is_remark(row));
        let first =
            first.ok_or_else(|| Error::file(path, "holds no rows of numbers; save it as CSV, one point to a line"))?;
        let mut rows = heads.split_off(first);
        rows.retain(|row| !is_remark(row) && !heads.iter().rev().take(3).any(|head| head.cells == row.cells));
        if let Some(row) =
            rows.iter().find(|row| row.cells.iter().any(|cell| cell.matches('\n').count() > 8 && !is_geometry(cell)))
        {
            return Err(Error::line(path, row.line, "a quote opens here and does not close; remove it"));
        }
        let cells = || rows.iter().flat_map(|row| &row.cells);
        let only = |own: char, other: char| {
            cells().filter(|cell| number(cell, own).is_some() && number(cell, other).is_none()).count()
        };
        let has = |mark: char| cells().any(|cell| cell.contains(mark) && number(cell, mark).is_some());
        let (points, commas) = (only('.', ','), only(',', '.'));
        let decimal = if commas > points || (points == 0 && has(',') && !has('.')) { ',' } else { '.' };
        Ok(Self { path: path.into(), heads, rows, decimal, warning })
    }

    /// The headings: the last row before the numbers that `is_header` accepts. What a row under them says,
    /// such as a unit, is added to each in brackets.
    pub(crate) fn header(&self, is_header: impl Fn(&[String]) -> bool) -> Option<Vec<String>> {
        let position = self.heads.iter().rposition(|row| is_header(&row.cells))?;
        let mut header = self.heads[position].cells.clone();
        let remarks = self.heads.get(position + 1).into_iter().flat_map(|row| &row.cells);
        for (heading, remark) in header.iter_mut().zip(remarks).filter(|(_, remark)| !remark.is_empty()) {
            *heading = format!("{heading} ({})", remark.trim_matches(['(', ')', '[', ']']));
        }
        Some(header)
    }

    /// Fails if there is a row that looks like headings. Call it where none was understood.
    pub(crate) fn refuse_header(&self, wanted: &str) -> Result<()> {
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        match self
            .heads
            .last()
            .filter(|head| filled(head) >= filled(&self.rows[0]).min(3) && !head.cells[0].starts_with('#'))
        {
            Some(head) => {
                Err(self.blame(head, format!("the headings `{}` are not understood; {wanted}", head.cells.join(", "))))
            }
            None => Ok(()),
        }
    }

    /// Whether every row has something in a column.
    pub(crate) fn is_filled(&self, column: usize) -> bool {
        self.rows.iter().all(|row| !row.cell(column).is_empty())
    }

    pub(crate) fn blame(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        Error::line(&self.path, row.line, message)
    }

    pub(crate) fn value(&self, cell: &str) -> Option<f64> {
        number(cell, self.decimal)
    }

    /// The number in a column, or nothing if the cell is empty.
    pub(crate) fn optional(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else { return Ok(None) };
        let number = self.value(cell).filter(|number| number.abs() < super::range::FARTHEST * 1000.0);
        let wrong =
            || format!("`{cell:.40}` in column {} is not a number like 12{}5; correct it", column + 1, self.decimal);
        number.map(Some).ok_or_else(|| self.blame(row, wrong()))
    }

    pub(crate) fn number(&self, row: &Row, column: usize) -> Result<f64> {
        self.optional(row, column)?
            .ok_or_else(|| self.blame(row, format!("column {} is empty; fill it in or remove the line", column + 1)))
    }
}
