//! XML from other programs.

use crate::{Error, Result};
use std::path::Path;

/// The parser recurses, so deeper files would overflow its stack.
const DEEPEST: usize = 100;

/// Refuses what would harm any parser: deep nesting, and entities, which can name other files or multiply.
pub(crate) fn check(path: &Path, text: &str) -> Result<()> {
    let (mut depth, mut at) = (0_usize, 0);
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        let rest = &text[start..];
        if rest.starts_with("<!ENTITY") || rest.starts_with("<!DOCTYPE") {
            let message = "it has a DOCTYPE, which may name other files and is not read; remove it";
            return Err(Error::line(path, super::line_of(text, start), message));
        }
        let mut quote = None;
        let closes = |letter: char| {
            quote = match quote {
                None if "\"'".contains(letter) => Some(letter),
                quote => quote.filter(|&open| open != letter),
            };
            letter == '>' && quote.is_none()
        };
        let opaque =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")].into_iter().find(|(open, _)| rest.starts_with(open));
        let Some(length) = opaque.map_or_else(|| rest.find(closes), |(_, close)| rest.find(close)) else { break };
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if opaque.is_none() && !rest[..length].ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST {
            let message = format!("its elements are nested over {DEEPEST} deep; check that it is the right file");
            return Err(Error::line(path, super::line_of(text, start), message));
        }
        at = start + length;
    }
    Ok(())
}

pub(crate) fn parse<'a>(path: &Path, text: &'a str) -> Result<roxmltree::Document<'a>> {
    check(path, text)?;
    let body = text.trim_start();
    roxmltree::Document::parse(body).map_err(|error| {
        let line = super::line_of(text, text.len() - body.len()) + error.pos().row as usize - 1;
        let cut_off = matches!(error, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream);
        let line = if cut_off { super::line_of(text, text.len()) } else { line };
        Error::line(path, line, format!("is not well-formed XML ({error}); export it again"))
    })
}
