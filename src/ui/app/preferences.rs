//! What the window remembers from one run to the next.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::project::write_bytes;
use crate::ui::map::Layers;

const MOST_RECENT: usize = 8;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// `None` follows the system.
    pub night: Option<bool>,
    /// Newest first.
    pub recent: Vec<PathBuf>,
    /// Where file dialogs begin.
    pub folder: Option<PathBuf>,
    pub own_file_dialog: bool,
    pub window: Option<[f32; 2]>,
    /// The sizes of the panels that the analyst has resized.
    pub panels: BTreeMap<String, f32>,
    pub layers: Layers,
    /// Whatever the steps ask to have kept.
    pub remembered: BTreeMap<String, serde_json::Value>,
}

impl Preferences {
    /// A missing or damaged file gives the defaults: nothing in it is worth keeping the window shut for.
    pub fn load(path: &Path) -> Self {
        std::fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|cause| Error::file(folder, cause))?;
        }
        write_bytes(path, &serde_json::to_vec_pretty(self).map_err(|cause| Error::file(path, cause))?)
    }

    pub fn add_recent(&mut self, path: &Path) {
        if let Some(path) = storable(path) {
            self.recent.retain(|other| *other != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }

    pub fn set_folder(&mut self, folder: &Path) {
        self.folder = storable(folder);
    }
}

/// JSON holds only Unicode paths.
fn storable(path: &Path) -> Option<PathBuf> {
    std::path::absolute(path).ok().filter(|path| path.to_str().is_some())
}
