//! Utility records from other programs: the `[[import]]` tables.
//!
//! 1. `input` loads a file, or unpacks an archive, and `format` reads it into `records`: plain features with text
//!    fields, in the file's own coordinates. `fitting` makes a surface of a cloud.
//! 2. `placing` settles their system and unit, and `fields` what each field means.
//! 3. `survey` brings them into the site's frame, with the sizes and levels that `reading` finds. `picks` fits runs to
//!    unordered points.
//! 4. `lay` puts them under the site's ground, at the depths that `depth` can vouch for.

mod contents;
mod depth;
mod fields;
mod fitting;
mod format;
mod input;
mod lay;
mod own;
mod picks;
mod placing;
mod reading;
mod records;
mod settings;
mod survey;
mod tally;

pub(crate) use contents::Contents;
pub(crate) use depth::Bed;
pub(crate) use format::Import;
pub(crate) use input::holds_records;
pub(crate) use own::{APPLICATION, KIND};
pub(crate) use records::Records;
pub(crate) use settings::ImportSettings;
pub(crate) use survey::Survey;
