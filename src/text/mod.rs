//! Reading the files that people type or export.

pub(crate) mod range;
pub(crate) mod table;
mod toml_file;
pub(crate) mod xml;

pub(crate) use toml_file::{Fault, TomlFile};

use crate::{Error, Result};
use std::io::Read;
use std::path::Path;

/// One mebibyte.
pub(crate) const MIB: u64 = 1 << 20;

/// Opens a regular file. A pipe or a device could block for ever, so it is refused first.
pub(crate) fn open(path: &Path) -> Result<std::fs::File> {
    let metadata = std::fs::metadata(path).map_err(|error| Error::unreadable(path, &error))?;
    if !metadata.is_file() {
        return Err(Error::file(path, "is a folder, a pipe or a device; name an ordinary file"));
    }
    std::fs::File::open(path).map_err(|error| Error::unreadable(path, &error))
}

/// Reads a whole file of at most `limit` bytes.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut file = open(path)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        let message = format!("is larger than the limit of {} MiB; check that it is the right file", limit / MIB);
        return Err(Error::file(path, message));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|error| Error::unreadable(path, &error))?;
    Ok(bytes)
}

/// Reads a text file, with `\n` for every kind of line end.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    decode(path, &read_bytes(path, limit)?)
}

/// Decodes by the byte-order mark or an XML declaration, and else as UTF-8. A code page is never guessed.
pub(crate) fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed {
        let line = line_of(&text, text.find('\u{fffd}').unwrap_or(0));
        return Err(Error::line(path, line, format!("is not {} text; save the file as UTF-8", encoding.name())));
    }
    // DOS ended text files with Ctrl-Z, and some instruments still do.
    Ok(text.trim_end_matches(['\u{1a}', '\0']).to_owned())
}

/// As [`decode`], but text in a legacy code page is read by a guess, which the warning states.
pub(crate) fn decode_guessing(path: &Path, bytes: &[u8]) -> Result<(String, Option<String>)> {
    match decode(path, bytes) {
        Err(_) if encoding_rs::Encoding::for_bom(bytes).is_none() && !bytes.contains(&0) => {
            let page = guess_code_page(bytes);
            Ok((decode(path, page.decode_without_bom_handling(bytes).0.as_bytes())?, Some(guessed(page))))
        }
        marked => Ok((marked?, None)),
    }
}

/// The legacy code page that some bytes are most likely in.
pub(crate) fn guess_code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    // Only lines with other letters than ASCII's say anything, and a few thousand of them are enough.
    let telling = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in telling.take(2000) {
        detector.feed(&line[..line.len().min(MIB as usize)], false);
    }
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

/// The warning that a code page was guessed.
pub(crate) fn guessed(page: &'static encoding_rs::Encoding) -> String {
    format!("it is not UTF-8, so its code page is guessed as {}; if names look wrong, save it as UTF-8", page.name())
}

fn unmarked_encoding(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => declared_encoding(bytes).map_or(encoding_rs::UTF_8, encoding_rs::Encoding::output_encoding),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split("encoding").nth(1)?.split(['"', '\'']).nth(1)?;
    encoding_rs::Encoding::for_label(label.as_bytes())
}

/// The line, counted from 1, that holds a byte offset.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The choice that a mistyped word most likely meant.
pub(crate) fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored = choices.into_iter().map(|choice| (strsim::jaro_winkler(&word, &choice.to_lowercase()), choice));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, choice)| choice)
}
