//! The library names its own fields and calls. On the command line, these become flags.

use crate::Error;

/// The fields that the library may blame, as a place or between backticks, and their flags.
const FIELDS: [(&str, &str); 7] = [
    ("job.start", "--start"),
    ("job.end", "--end"),
    ("job.at", "--at"),
    ("job.layers", "--layers"),
    ("encoder.name", "--encoder"),
    ("encoder.quality", "--quality"),
    ("encoder.lossless", "--lossless"),
];

/// The library's advice, and how to follow it here.
const ADVICE: [(&str, &str); 3] = [
    ("A plan of the site shows both", "`check --plan` draws both"),
    ("give the lens or its field of view", "give the lens with --fov or --lens"),
    ("give the picture's size as well, such as 1280x720", "add --size WxH"),
];

pub(super) fn in_text(text: &str) -> String {
    let text = FIELDS.iter().fold(text.to_owned(), |text, (field, flag)| text.replace(&format!("`{field}`"), flag));
    ADVICE.iter().fold(text, |text, (general, own)| text.replace(general, own))
}

pub(super) fn in_error(error: &Error) -> String {
    let Error::Input { place, message } = error else { return in_text(&error.to_string()) };
    let (name, value) = place.split_at(place.find(' ').unwrap_or(place.len()));
    let flag = FIELDS.iter().find(|(field, _)| *field == name).map(|(_, flag)| *flag);
    let flag = flag.or((name == "override").then_some("--set")).or((name == "source").then_some("--source"));
    format!("{}{value}: {}", flag.unwrap_or(name), in_text(message))
}
