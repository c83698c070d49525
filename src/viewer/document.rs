//! The scene behind the window: its file, the edits that are not saved yet, their history, and the last good scene.

use crate::output::write_whole;
use crate::scene::Scene;
use crate::text::TomlFile;
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use toml_edit::{Table, Value};

/// A change to a dotted key.
#[derive(Clone)]
pub(super) enum Edit {
    Put(String, Value),
    /// One more table in a list of them.
    Append(&'static str, Table),
    /// A whole table in place of what is there.
    Replace(&'static str, Table),
    /// A key, or an entry of a list, if it is there.
    Remove(String),
}

/// The scene's text at one step of its history.
#[derive(Clone)]
struct Version {
    /// The file as it was last read, or a built-in text, and the edits since.
    base: Arc<TomlFile>,
    edits: Vec<Edit>,
    /// What tells it from the other versions.
    number: u64,
}

pub(crate) struct Document {
    now: Version,
    /// What undoing and redoing lead to, the next last.
    past: Vec<Version>,
    future: Vec<Version>,
    /// The numbers of the version that is saved, and of the newest.
    saved: u64,
    newest: u64,
    on_disk: bool,
    /// From `--set`. They are never saved, and an edit of the same key ends them.
    overrides: Vec<String>,
    scene: Arc<Scene>,
    /// When each of the scene's files was last changed.
    stamps: BTreeMap<PathBuf, Option<SystemTime>>,
    pub(super) error: Option<String>,
}

/// A number as short as a person would type it.
pub(super) fn number(value: impl Into<f64>) -> Value {
    ((value.into() * 1000.0).round() / 1000.0 + 0.0).into()
}

pub(super) fn list(values: &[f64]) -> Value {
    values.iter().map(|&value| number(value)).collect()
}

pub(super) fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().collect()
}

fn edited(base: &TomlFile, overrides: &[String], edits: &[Edit]) -> Result<TomlFile> {
    let mut file = base.clone();
    overrides.iter().try_for_each(|assignment| file.set(assignment))?;
    for edit in edits {
        let done = match edit.clone() {
            Edit::Put(key, value) => file.put(&key, value),
            Edit::Append(key, table) => file.append(key, table),
            Edit::Replace(key, table) => file.replace(key, table),
            Edit::Remove(key) => file.remove(&key),
        };
        done.map_err(|why| Error::file(base.path(), why))?;
    }
    Ok(file)
}

impl Document {
    pub(crate) fn open(path: &Path, overrides: &[String]) -> Result<Self> {
        Self::new(TomlFile::open(path)?, true, overrides)
    }

    /// A built-in scene, which is saved as `path`.
    pub(crate) fn untitled(path: &Path, text: String, overrides: &[String]) -> Result<Self> {
        Self::new(TomlFile::parse(path, text)?, false, overrides)
    }

    fn new(base: TomlFile, on_disk: bool, overrides: &[String]) -> Result<Self> {
        let scene = Arc::new(Scene::read(edited(&base, overrides, &[])?, None)?);
        let document = Self {
            now: Version { base: Arc::new(base), edits: Vec::new(), number: 0 },
            past: Vec::new(),
            future: Vec::new(),
            saved: 0,
            newest: 0,
            on_disk,
            overrides: overrides.into(),
            scene,
            stamps: BTreeMap::new(),
            error: None,
        };
        Ok(Self { stamps: document.stamps(), ..document })
    }

    /// Takes the edits so far as the start, which cannot be undone and need not be saved.
    pub(super) fn begin(&mut self) -> Result<()> {
        let base = &self.now.base;
        *self = Self::untitled(base.path(), edited(base, &[], &self.now.edits)?.text(), &self.overrides)?;
        Ok(())
    }

    pub(crate) fn scene(&self) -> Arc<Scene> {
        self.scene.clone()
    }

    pub(super) fn is_saved(&self) -> bool {
        self.now.number == self.saved
    }

    pub(super) fn is_on_disk(&self) -> bool {
        self.on_disk
    }

    fn stamps(&self) -> BTreeMap<PathBuf, Option<SystemTime>> {
        let footage = self.scene.input();
        let files = self.scene.files().into_iter().filter(|file| Some(file) != footage.as_ref());
        files.map(|file| (file.clone(), file.metadata().and_then(|own| own.modified()).ok())).collect()
    }

    /// Goes to a version, unless its scene is wrong, and gives the one that was left.
    fn go_to(&mut self, version: Version) -> Result<Version> {
        self.scene = Arc::new(Scene::read(edited(&version.base, &self.overrides, &version.edits)?, Some(&self.scene))?);
        // A file that is named anew has just been read.
        let mut stamps = self.stamps();
        stamps.iter_mut().for_each(|(file, stamp)| *stamp = self.stamps.get(file).copied().unwrap_or(*stamp));
        self.stamps = stamps;
        Ok(std::mem::replace(&mut self.now, version))
    }

    fn apply(&mut self, new: Vec<Edit>) -> Result<Version> {
        let mut edits = self.now.edits.clone();
        for edit in new {
            // A drag gives many values for one key, of which the last is enough. A removal renumbers the keys.
            let settled = edits.iter().rposition(|old| !matches!(old, Edit::Put(..))).map_or(0, |index| index + 1);
            let repeats = |old: &mut Edit| matches!((old, &edit), (Edit::Put(old, _), Edit::Put(new, _)) if old == new);
            edits.extract_if(settled.., repeats).for_each(drop);
            edits.push(edit);
        }
        self.newest += 1;
        let left = self.go_to(Version { base: self.now.base.clone(), edits, number: self.newest })?;
        self.future.clear();
        Ok(left)
    }

    /// Makes the edits together as one step, or if the scene would then be wrong, none.
    pub(super) fn edit(&mut self, edits: Vec<Edit>) -> Result<()> {
        self.apply(edits).map(|left| self.past.push(left))
    }

    /// The same, as part of the step before.
    pub(super) fn amend(&mut self, edits: Vec<Edit>) -> Result<()> {
        self.apply(edits).map(drop)
    }

    pub(super) fn can_travel(&self, is_back: bool) -> bool {
        !(if is_back { &self.past } else { &self.future }).is_empty()
    }

    /// Undoes a step, or redoes one.
    pub(super) fn travel(&mut self, is_back: bool) -> Result<()> {
        let Some(version) = (if is_back { &self.past } else { &self.future }).last().cloned() else { return Ok(()) };
        let left = self.go_to(version)?;
        let (from, to) = if is_back { (&mut self.past, &mut self.future) } else { (&mut self.future, &mut self.past) };
        from.pop();
        to.push(left);
        Ok(())
    }

    /// Reads the scene again if any of its files has changed, and says whether there is a new one.
    pub(super) fn reload(&mut self) -> bool {
        let (stamps, old) = (self.stamps(), self.now.base.clone());
        let before = std::mem::replace(&mut self.stamps, stamps);
        if !self.on_disk || self.stamps == before {
            return false;
        }
        let is_edited = self.error.is_some() || self.stamps.get(old.path()) != before.get(old.path());
        let base = if is_edited { TomlFile::open(old.path()).map(Arc::new) } else { Ok(old.clone()) };
        let read = base.and_then(|base| {
            // What was typed in the editor comes before what was set here.
            let unchanged = |edit: &&Edit| match edit {
                Edit::Put(key, _) => base.get(key) == old.get(key),
                // Another entry may have that number now.
                Edit::Remove(_) => !is_edited,
                _ => true,
            };
            let edits: Vec<Edit> = self.now.edits.iter().filter(unchanged).cloned().collect();
            let scene = Scene::read(edited(&base, &self.overrides, &edits)?, None)?;
            scene.calibration()?;
            Ok((Arc::new(scene), edits, base))
        });
        let outcome = read.map(|read| (self.scene, self.now.edits, self.now.base) = read);
        if outcome.is_ok() && is_edited {
            // Undoing must not bring back a file that was edited elsewhere.
            (self.past, self.future) = Default::default();
            self.saved = if self.now.edits.is_empty() { self.now.number } else { u64::MAX };
        }
        self.error = outcome.err().map(|error| error.to_string());
        self.error.is_none()
    }

    /// Writes the edits into the file, with its comments, order and line ends as they are.
    pub(super) fn save(&mut self) -> Result<String> {
        self.reload();
        let path = self.now.base.path().to_owned();
        if self.error.is_some() || (!self.on_disk && path.exists()) {
            return Err(Error::file(
                &path,
                "it has been changed elsewhere and is not overwritten; correct it there, then save again",
            ));
        }
        let text = edited(&self.now.base, &[], &self.now.edits)?.text();
        let windows = std::fs::read(&path).is_ok_and(|bytes| bytes.contains(&b'\r'));
        write_whole(&path, if windows { text.replace('\n', "\r\n") } else { text.clone() }.as_bytes())?;
        let is_edited = |assignment: &String| {
            self.now.edits.iter().any(
                |edit| matches!(edit, Edit::Put(key, _) if assignment.split('=').next().map(str::trim) == Some(key)),
            )
        };
        self.overrides = self.overrides.iter().filter(|assignment| !is_edited(assignment)).cloned().collect();
        (self.now.base, self.now.edits) = (Arc::new(TomlFile::parse(&path, text)?), Vec::new());
        (self.on_disk, self.saved, self.stamps) = (true, self.now.number, self.stamps());
        Ok(format!("Saved {}", path.display()))
    }
}
