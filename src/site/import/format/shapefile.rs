//! ESRI shapefiles. GDAL reads them; this settles the code page, and notices what GDAL passes over in silence.

use super::layers::{Layers, damaged, stage};
use crate::gis::{Driver, Sandbox};
use crate::site::import::Records;
use crate::site::import::input::Input;
use crate::{Error, Result, text};

/// A `.dbf` table.
struct Table<'a> {
    language: u8,
    row_length: usize,
    rows: &'a [u8],
}

impl<'a> Table<'a> {
    /// The language bytes that say nothing, and that say only "ANSI".
    const NO_LANGUAGE: u8 = 0;
    const ANSI: u8 = 0x57;

    /// Nothing if it is cut off. The offsets are those of dBASE III's header.
    fn new(bytes: &'a [u8]) -> Option<Self> {
        let word = |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
        let (count, start, row_length) = (word(4)? + (word(6)? << 16), word(8)?, word(10)?.max(1));
        Some(Self { language: *bytes.get(29)?, row_length, rows: bytes.get(start..start + count * row_length)? })
    }

    fn deleted(&self) -> Vec<usize> {
        let flags = self.rows.iter().step_by(self.row_length);
        (1..).zip(flags).filter(|(_, flag)| **flag == b'*').map(|(number, _)| number).collect()
    }

    /// The code page of a table with no `.cpg`, and the warning if it is a guess. Nothing if the language byte names one.
    fn code_page(&self) -> Option<(&'static str, Option<String>)> {
        // A value that is too long for its field is cut, even within a letter.
        let cut_letters = self.rows.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
        let letters = self.rows.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
        let whole_letters = letters.filter(|letter| !letter.is_ascii()).count();
        match self.language {
            Self::NO_LANGUAGE | Self::ANSI if whole_letters >= 4 * cut_letters => Some(("UTF-8", None)),
            Self::ANSI => Some(("1252", None)),
            Self::NO_LANGUAGE => {
                let page = text::guess_code_page(self.rows);
                Some((page.name(), Some(text::guessed(page))))
            }
            _ => None,
        }
    }
}

/// How many shapes there are, by the lengths of the records. Fails with the number of one that is cut off.
fn count_shapes(bytes: &[u8]) -> Result<usize, usize> {
    const HEADER: usize = 100;
    // Lengths are counted in pairs of bytes.
    let length = |at: usize| Some(2 * u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let end = length(24).filter(|_| bytes.len() >= HEADER).ok_or(1_usize)?;
    let (mut at, mut count) = (HEADER, 0);
    while at < end {
        count += 1;
        at = length(at + 4).map(|content| at + 8 + content).filter(|&next| next <= bytes.len()).ok_or(count)?;
    }
    Ok(count)
}

pub(super) fn read(mut input: Input, layers: &mut Layers) -> Result<Vec<Records>> {
    /// The bytes of an index's header, and of each entry.
    const INDEX_HEADER: usize = 100;
    const INDEX_ENTRY: usize = 8;
    let mut sandbox = Sandbox::new();
    // An edited file may hold old shapes that only its index steps over.
    let shapes = match input.parts.get("shx") {
        Some(index) => index.len().saturating_sub(INDEX_HEADER) / INDEX_ENTRY,
        None => {
            sandbox.rebuild_index();
            count_shapes(&input.bytes)
                .map_err(|record| damaged(&input, Driver::Shapefile, &format!("at record {record}")))?
        }
    };

    let (mut warnings, mut deleted) = (Vec::new(), Vec::new());
    let mut page = input.parts.get("cpg").map(|page| String::from_utf8_lossy(page).trim().replace("ANSI ", ""));
    if let Some(bytes) = input.parts.get("dbf") {
        let table = Table::new(bytes).filter(|table| table.rows.len() >= shapes * table.row_length);
        let too_short = format!("is damaged, or has too few rows for {shapes} shapes; export the shapefile again");
        let table = table.ok_or_else(|| Error::file(&input.path.with_extension("dbf"), too_short))?;
        if table.rows.len() > shapes * table.row_length {
            warnings.push(format!(
                "its table has more rows than its {shapes} shapes, so some may be missing; export it again"
            ));
        }
        deleted = table.deleted();
        if let Some((name, warning)) = page.is_none().then(|| table.code_page()).flatten() {
            page = Some(name.into());
            warnings.extend(warning);
        }
    } else {
        warnings.push("there is no .dbf beside it, so its features have no fields".into());
    }
    input.parts.extend(page.map(|page| ("cpg".into(), page.into_bytes())));

    let name = stage(&mut sandbox, &mut input)?;
    let found = layers.open(&sandbox, &name, &input, Driver::Shapefile)?;
    let mut parts = layers.records(found, &input, Driver::Shapefile)?;
    if let Some(records) = parts.first_mut() {
        records.warnings.extend(warnings);
        for number in deleted {
            records.tally.count("records were skipped: they are marked as deleted", &format!("record {number}"));
        }
    }
    Ok(parts)
}
