//! Expands `*` and `?` in the names of input files, which Windows shells leave to the program.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use glob::MatchOptions;

/// The arguments that name inputs.
const INPUTS: [&str; 4] = ["project", "files", "sources", "ships"];

/// The arguments, with each pattern among a command's inputs replaced by its matches in order of name.
pub fn expand(command: clap::Command, arguments: Vec<OsString>) -> Vec<OsString> {
    let Ok(parsed) = command.try_get_matches_from(&arguments) else { return arguments };
    let parsed = parsed.subcommand().map_or(&parsed, |(_, own)| own);
    let given = |name| parsed.try_get_raw(name).ok().flatten().into_iter().flatten();
    let files: Vec<&OsStr> = INPUTS.into_iter().flat_map(given).collect();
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

    #[test]
    fn every_command_expands_a_pattern_in_every_place_that_takes_an_input() {
        let folder = tempfile::tempdir().unwrap();
        let [pattern, file] = ["*.csv", "a.csv"].map(|name| folder.path().join(name).into_os_string());
        std::fs::write(&file, "").unwrap();
        let cli = crate::cli::Cli::command();
        let is_path = |argument: &&clap::Arg| {
            argument.get_value_parser().type_id() == std::any::TypeId::of::<std::path::PathBuf>()
                || ["sources", "ships"].contains(&argument.get_id().as_str())
        };
        let mut places = 0;
        // The folder of `manual` is an output.
        for command in cli.get_subcommands().filter(|command| command.get_name() != "manual") {
            let inputs = command.get_positionals().filter(is_path).count();
            let has_output = command.get_arguments().any(|argument| argument.get_id() == "output");
            let line = |input: &OsString| -> Vec<OsString> {
                let output = ["-o", "out"].into_iter().filter(|_| has_output);
                let start = ["wakeline", command.get_name()].into_iter().chain(output).map(OsString::from);
                start.chain(vec![input.clone(); inputs]).collect()
            };
            assert_eq!(expand(cli.clone(), line(&pattern)), line(&file));
            places += inputs;
        }
        assert!(places >= 14, "{places}");
    }
}
