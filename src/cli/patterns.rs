//! Expands `*` and `?` in the names of input files, which Windows shells leave to the program.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use glob::MatchOptions;

/// The arguments, with each pattern among a command's `files` replaced by its matches in order of name.
pub fn expand(command: clap::Command, arguments: Vec<OsString>) -> Vec<OsString> {
    let Ok(parsed) = command.try_get_matches_from(&arguments) else { return arguments };
    let parsed = parsed.subcommand().map_or(&parsed, |(_, own)| own);
    let files: Vec<&OsStr> = parsed.try_get_raw("files").ok().flatten().into_iter().flatten().collect();
    let expanded = arguments.into_iter().flat_map(|word| {
        let found = matches(&word).filter(|_| files.contains(&word.as_os_str()));
        found.unwrap_or_else(|| vec![word])
    });
    expanded.collect()
}

/// `None` for a name that is no pattern, names a file as it stands, or matches nothing.
fn matches(word: &OsStr) -> Option<Vec<OsString>> {
    let pattern = word.to_str().filter(|word| word.contains(['*', '?']) && !Path::new(word).exists())?;
    let options =
        MatchOptions { case_sensitive: !cfg!(windows), require_literal_leading_dot: true, ..MatchOptions::new() };
    // Brackets are ordinary in names, and no pattern on Windows.
    let paths = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?.flatten();
    let unflagged =
        paths.map(|path| if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path });
    Some(unflagged.map(OsString::from).collect::<Vec<_>>()).filter(|paths| !paths.is_empty())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn only_input_files_are_expanded() {
        let folder = tempfile::Builder::new().prefix("march [1]").tempdir().unwrap();
        let within = |name: &str| folder.path().join(name).into_os_string();
        ["b.zip", "a.zip", ".c.zip", "d.csv"].iter().for_each(|name| std::fs::write(within(name), "").unwrap());
        let line = |files: &[&str]| -> Vec<OsString> {
            let start = ["wakeline".into(), "convert".into(), "-o".into(), within("?.csv")];
            start.into_iter().chain(files.iter().map(|name| within(name))).collect()
        };
        let expanded = expand(crate::cli::Cli::command(), line(&["*.zip", "*.gz"]));
        assert_eq!(expanded, line(&["a.zip", "b.zip", "*.gz"]));
    }
}
