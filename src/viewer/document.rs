//! The scene behind the window: its file, the edits that are not saved yet, and the last version that was good.

use crate::output::{free_name, write_whole};
use crate::scene::Scene;
use crate::text::TomlFile;
use crate::{Error, Result};
use std::path::Path;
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
}

pub(crate) struct Document {
    /// The file as it was last read, or a built-in text.
    base: TomlFile,
    on_disk: bool,
    /// From `--set`. They are never saved, and an edit of the same key ends them.
    overrides: Vec<String>,
    edits: Vec<Edit>,
    scene: Arc<Scene>,
    /// When each of the scene's files was last changed.
    stamps: Vec<Option<SystemTime>>,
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
        };
        done.map_err(|why| Error::file(base.path(), why))?;
    }
    Ok(file)
}

impl Document {
    pub(crate) fn open(path: &Path, overrides: &[String]) -> Result<Self> {
        Self::new(TomlFile::open(path)?, true, overrides)
    }

    /// A built-in scene, which is saved under a free name in the current folder.
    pub(crate) fn untitled(text: String, overrides: &[String]) -> Result<Self> {
        Self::new(TomlFile::parse(&free_name("scene.toml".as_ref()), text)?, false, overrides)
    }

    fn new(base: TomlFile, on_disk: bool, overrides: &[String]) -> Result<Self> {
        let scene = Arc::new(Scene::read(edited(&base, overrides, &[])?, None)?);
        let document = Self {
            base,
            on_disk,
            overrides: overrides.into(),
            edits: Vec::new(),
            scene,
            stamps: Vec::new(),
            error: None,
        };
        Ok(Self { stamps: document.stamps(), ..document })
    }

    pub(crate) fn scene(&self) -> Arc<Scene> {
        self.scene.clone()
    }

    pub(super) fn is_saved(&self) -> bool {
        self.edits.is_empty()
    }

    fn stamps(&self) -> Vec<Option<SystemTime>> {
        let footage = self.scene.input();
        self.scene
            .files()
            .iter()
            .filter(|file| Some(*file) != footage.as_ref())
            .map(|file| file.metadata().and_then(|own| own.modified()).ok())
            .collect()
    }

    /// Makes the edits together, or if the scene would then be wrong, none.
    pub(super) fn edit(&mut self, new: Vec<Edit>) -> Result<()> {
        let mut edits = self.edits.clone();
        for edit in new {
            // A drag gives many values for one key, of which the last is enough.
            edits.retain(|old| {
                !matches!((old, &edit), (Edit::Put(old, _), Edit::Put(new, _)) if old == new)
                    && !matches!((old, &edit), (Edit::Put(old, _), Edit::Replace(new, _)) if old.starts_with(new))
            });
            edits.push(edit);
        }
        self.scene = Arc::new(Scene::read(edited(&self.base, &self.overrides, &edits)?, Some(&self.scene))?);
        self.edits = edits;
        self.stamps.resize(self.stamps().len(), None);
        Ok(())
    }

    /// Reads the scene again if any of its files has changed, and says whether there is a new one.
    pub(super) fn reload(&mut self) -> bool {
        let stamps = self.stamps();
        if !self.on_disk || stamps == std::mem::replace(&mut self.stamps, stamps.clone()) {
            return false;
        }
        let read = TomlFile::open(self.base.path()).and_then(|base| {
            // What was typed in the editor comes before what was set here.
            let unchanged = |edit: &&Edit| !matches!(edit, Edit::Put(key, _) if base.get(key) != self.base.get(key));
            let edits: Vec<Edit> = self.edits.iter().filter(unchanged).cloned().collect();
            let scene = Scene::read(edited(&base, &self.overrides, &edits)?, None)?;
            scene.calibration()?;
            Ok((Arc::new(scene), edits, base))
        });
        self.error = read.map(|read| (self.scene, self.edits, self.base) = read).err().map(|error| error.to_string());
        self.error.is_none()
    }

    /// Writes the edits into the file, with its comments, order and line ends as they are.
    pub(super) fn save(&mut self) -> Result<String> {
        self.reload();
        let path = self.base.path().to_owned();
        if self.error.is_some() || (!self.on_disk && path.exists()) {
            return Err(Error::file(
                &path,
                "it has been changed elsewhere and is not overwritten; correct it there, then save again",
            ));
        }
        let text = edited(&self.base, &[], &self.edits)?.text();
        let windows = std::fs::read(&path).is_ok_and(|bytes| bytes.contains(&b'\r'));
        write_whole(&path, if windows { text.replace('\n', "\r\n") } else { text.clone() }.as_bytes())?;
        let is_edited = |assignment: &String| {
            self.edits.iter().any(
                |edit| matches!(edit, Edit::Put(key, _) if assignment.split('=').next().map(str::trim) == Some(key)),
            )
        };
        self.overrides = self.overrides.iter().filter(|assignment| !is_edited(assignment)).cloned().collect();
        (self.base, self.on_disk, self.edits) = (TomlFile::parse(&path, text)?, true, Vec::new());
        self.stamps = self.stamps();
        Ok(format!("Saved {}", path.display()))
    }
}
