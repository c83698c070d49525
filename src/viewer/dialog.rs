//! Asking for a file. The dialog is drawn in the window, so it needs nothing of the desktop.

use eframe::egui;
use egui_file_dialog::{DialogState, FileDialog};
use std::path::{Path, PathBuf};

/// What a file is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// Whatever it turns out to be.
    Open,
    Records,
    Backdrop,
    Make(Product),
}

/// What a job hands over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Product {
    Video,
    Picture,
    Brief,
    Records,
}

impl Product {
    /// What is added to the scene's name, and the kinds of file with their extensions. The first is the usual one.
    fn files(self) -> (&'static str, &'static [(&'static str, &'static str)]) {
        match self {
            Self::Video => ("pipes", &[("MP4", "mp4"), ("WebM", "webm"), ("Matroska", "mkv"), ("GIF", "gif")]),
            Self::Picture => ("pipes", &[("JPEG", "jpg"), ("PNG", "png")]),
            Self::Brief => ("brief", &[("Web page", "html")]),
            Self::Records => (
                "export",
                &[("GeoPackage", "gpkg"), ("GeoJSON", "geojson"), ("KML", "kml"), ("DXF", "dxf"), ("glTF", "glb")],
            ),
        }
    }
}

pub(super) struct Dialog {
    purpose: Purpose,
    files: FileDialog,
}

impl Dialog {
    /// It starts in the folder of `scene`, and names a product after that.
    pub fn new(purpose: Purpose, scene: &Path) -> Self {
        let folder =
            std::path::absolute(scene).ok().and_then(|own| own.parent().map(PathBuf::from)).unwrap_or_default();
        let mut files = FileDialog::new().initial_directory(folder.clone()).canonicalize_paths(false);
        files = files.anchor(egui::Align2::CENTER_CENTER, [0.0; 2]).title(match purpose {
            Purpose::Open => "Open a video, a photo, records or a scene",
            Purpose::Records => "Add records",
            Purpose::Backdrop => "Choose an aerial photo or a drawing",
            Purpose::Make(_) => "Save as",
        });
        if let Purpose::Make(product) = purpose {
            let ((suffix, kinds), stem) = (product.files(), scene.file_stem().unwrap_or_default().to_string_lossy());
            let name = crate::output::free_name(&folder.join(format!("{stem}-{suffix}.{}", kinds[0].1)));
            files = kinds.iter().fold(files, |files, (kind, extension)| files.add_save_extension(kind, extension));
            files = files
                .default_save_extension(kinds[0].0)
                .default_file_name(&name.file_name().unwrap_or_default().to_string_lossy());
            files.save_file();
        } else {
            files.pick_file();
        }
        Self { purpose, files }
    }

    /// Shows a dialog that is open, and closes it with its answer or with none.
    pub fn show(dialog: &mut Option<Self>, context: &egui::Context) -> Option<(Purpose, PathBuf)> {
        let own = dialog.as_mut()?;
        own.files.update(context);
        let answer = own.files.take_picked().map(|path| (own.purpose, path));
        dialog.take_if(|own| *own.files.state() != DialogState::Open);
        answer
    }
}
