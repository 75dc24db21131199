//! The paths of a batch's files, written so that a project that is mailed does not show the user's folders.

use std::path::{Path, PathBuf};

/// Stands for the user's home folder.
const HOME: &str = "~";

/// Relative to the project's folder if it lies there, and else to the home folder if it lies there.
pub fn shortened(path: &Path, project_folder: Option<&Path>) -> String {
    shortened_with_home(path, project_folder, std::env::home_dir().as_deref())
}

/// The inverse of [`shortened`].
pub fn restored(text: &str, project_folder: &Path) -> PathBuf {
    restored_with_home(text, project_folder, std::env::home_dir().as_deref())
}

fn shortened_with_home(path: &Path, project_folder: Option<&Path>, home: Option<&Path>) -> String {
    let within = |folder: Option<&Path>, sign: &str| Some(Path::new(sign).join(path.strip_prefix(folder?).ok()?));
    let short = within(project_folder, ".").or_else(|| within(home, HOME));
    // A name that is not Unicode must not keep a project from being saved.
    short.as_deref().unwrap_or(path).display().to_string()
}

fn restored_with_home(text: &str, project_folder: &Path, home: Option<&Path>) -> PathBuf {
    let path = Path::new(text);
    let from = |sign: &str, folder: Option<&Path>| Some(folder?.join(path.strip_prefix(sign).ok()?));
    from(".", Some(project_folder)).or_else(|| from(HOME, home)).unwrap_or_else(|| path.to_owned())
}

/// The folders of some files as messages name them, each with its last separator, the longest first.
pub fn folders_of<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let folders = names.filter_map(|name| Some(&name[..=name.rfind(std::path::is_separator)?]));
    let mut folders: Vec<&str> = folders.filter(|folder| folder.len() > 1).collect();
    folders.sort_by_key(|folder| (std::cmp::Reverse(folder.len()), *folder));
    folders.dedup();
    folders
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_shows_nothing_of_the_home_folder_and_is_found_again() {
        let (folder, home) = (Path::new("/home/kim/cases"), Some(Path::new("/home/kim")));
        for (path, written) in [
            ("/home/kim/cases/ais/a.csv", "./ais/a.csv"),
            ("/home/kim/cases/~/a.csv", "./~/a.csv"),
            ("/home/kim/Downloads/a.csv", "~/Downloads/a.csv"),
            ("/srv/ais/a.csv", "/srv/ais/a.csv"),
        ] {
            assert_eq!(shortened_with_home(Path::new(path), Some(folder), home), written);
            assert_eq!(restored_with_home(written, folder, home), Path::new(path));
        }
    }
}
