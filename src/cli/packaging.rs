//! What a package installs beside the binary: shell completions, manual pages and the icon.

use std::path::Path;

use super::Terminal;
use crate::error::{Error, Result};

pub fn completions(shell: clap_complete::Shell, mut cli: clap::Command, terminal: &Terminal) -> Result<()> {
    // The generator panics on a failed write, so it gets memory and not the pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "wakeline", &mut script);
    terminal.stdout(|out| out.write_all(&script).map_err(Error::other))
}

pub fn icon(side: u32, terminal: &Terminal) -> Result<()> {
    let png = crate::chart::icon(side).png()?;
    terminal.stdout(|out| out.write_all(&png).map_err(Error::other))
}

pub fn pages(cli: clap::Command, folder: &Path) -> Result<()> {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(cli, folder));
    written.map_err(|error| Error::file(folder, error))
}
