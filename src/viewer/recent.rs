//! The scenes that were last opened or saved, newest first, one to a line of a file.

use std::path::{Path, PathBuf};

const MOST: usize = 8;

pub(super) struct Recent {
    file: Option<PathBuf>,
    pub scenes: Vec<PathBuf>,
}

impl Recent {
    pub fn of_user() -> Self {
        let folders = directories::ProjectDirs::from("", "", "groundglass");
        Self::kept_in(folders.map(|folders| folders.data_local_dir().join("recent.txt")))
    }

    pub fn kept_in(file: Option<PathBuf>) -> Self {
        let text = file.as_ref().and_then(|file| crate::text::read(file, crate::text::MIB).ok()).unwrap_or_default();
        Self { file, scenes: text.lines().map(PathBuf::from).filter(|scene| scene.is_file()).take(MOST).collect() }
    }

    /// The list is a convenience, so a failure to keep it is not told.
    pub fn add(&mut self, scene: &Path) {
        let Some(scene) = std::path::absolute(scene).ok().filter(|own| self.scenes.first() != Some(own)) else {
            return;
        };
        self.scenes.retain(|other| *other != scene);
        self.scenes.insert(0, scene);
        self.scenes.truncate(MOST);
        if let Some(file) = &self.file {
            let lines: Vec<&str> = self.scenes.iter().filter_map(|scene| scene.to_str()).collect();
            file.parent().map(std::fs::create_dir_all);
            crate::output::write_whole(file, lines.join("\n").as_bytes()).ok();
        }
    }
}
