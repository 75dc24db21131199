//! Data flows down the list of modules, and each uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: [&str; 28] = [
    "error",
    "stats",
    "geo",
    "words",
    "parts",
    "revision",
    "jobs",
    "ais",
    "shapes",
    "chart",
    "samples",
    "store",
    "motion",
    "places",
    "lanes",
    "baseline",
    "encounters",
    "model",
    "logbook",
    "detect",
    "casebook",
    "evaluate",
    "project",
    "export",
    "watch",
    "ui",
    "cli",
    "bench",
];
/// Libraries, and the one module that may use each.
const CONFINED: [(&str, &str); 8] = [
    ("burn", "model"),
    ("eframe", "ui"),
    ("egui", "ui"),
    ("egui_plot", "ui"),
    ("walkers", "ui"),
    ("rfd", "ui"),
    ("clap", "cli"),
    ("polars", "ais"),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then(|| path.to_owned())),
    }
}

/// What `code`, which belongs to `module`, uses and should not.
fn trespasses(module: &str, code: &str) -> Vec<String> {
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join(" ");
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let roots = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![path],
    });
    let roots: Vec<&str> = roots.filter_map(|path| path.trim().split(|letter| !is_name(letter)).next()).collect();
    let place =
        ORDER.iter().position(|&name| name == module).unwrap_or_else(|| panic!("{module} has no place in the order"));
    let later = ORDER[place + 1..].iter().filter(|later| roots.contains(later));
    let used =
        |library: &str| code.match_indices(&format!("{library}::")).any(|(at, _)| !code[..at].ends_with(is_name));
    // Benchmarks time the other modules' insides.
    let libraries = CONFINED.iter().filter(|&&(library, owner)| ![owner, "bench"].contains(&module) && used(library));
    later.chain(libraries.map(|(library, _)| library)).map(|name| name.to_string()).collect()
}

#[test]
fn modules_keep_their_order_and_their_libraries() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    for path in sources(&root) {
        let relative = path.strip_prefix(&root).unwrap();
        let module = relative.with_extension("").iter().next().unwrap().to_string_lossy().into_owned();
        // Tests may borrow later modules, such as the samples, to make their data.
        let is_test = relative.iter().any(|part| part == "tests" || part == "tests.rs");
        if !(is_test || module == "lib" || module == "main") {
            let code = fs::read_to_string(&path).unwrap().replace('\r', "");
            let found = trespasses(&module, code.split("#[cfg(test)]\nmod tests {").next().unwrap());
            faults.extend(found.into_iter().map(|name| format!("{} uses {name}", relative.display())));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_scan_sees_each_way_of_importing() {
    let code = "use crate::{geo, ui::Start};\nuse crate::ais::Traffic;\n// crate::cli\nfn f() { crate::model::g(burn::X, sunburn::Y) }";
    assert_eq!(trespasses("lanes", code), ["model", "ui", "burn"]);
}
