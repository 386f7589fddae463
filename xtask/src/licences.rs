//! Gathers the licences of everything that is linked into the plugin and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{MetadataCommand, Package};
use spdx::{Expression, Licensee, ParseMode};

use crate::workspace::{self, PACKAGE, output};

const PREFACE: &str = "\
Sineswarm is built with these libraries, unchanged. Their source is at the addresses given.
Every licence file that a library ships is below. Where it offers a choice, Sineswarm takes a permissive one.

";
const RULE: &str = "================================================================================";
/// Where a library has no licence file and offers a choice, the first of these that it offers is taken.
const PREFERRED: [&str; 7] = ["MIT", "ISC", "Zlib", "BSL-1.0", "Unlicense", "Apache-2.0", "Unicode-3.0"];
const STANDARD_LIBRARY: &str = "Rust's standard library";
/// The second licence covers the standard library's Unicode tables.
const STANDARD_LIBRARY_LICENCE: &str = "(MIT OR Apache-2.0) AND Unicode-3.0";
/// The compiler's own notices for the standard library and the crates inside it, and their name in an archive.
const RUST_NOTICES: (&str, &str) = ("share/doc/rust/COPYRIGHT-library.html", "THIRD-PARTY-LICENSES-RUST.html");

/// Lines of `name vVERSION`, without our own crates.
/// Unlike `cargo metadata`, the tree leaves out what this build's features do not use.
fn linked_crates(targets: &[&str]) -> Result<BTreeSet<String>> {
    let arguments = ["tree", "--package", PACKAGE, "--edges", "normal,no-proc-macro", "--prefix", "none"];
    let targets = targets.iter().flat_map(|target| ["--target", target]);
    let tree = output(Command::new("cargo").args(arguments).args(targets))?;
    let line = |line: &str| line.split(' ').take(2).collect::<Vec<_>>().join(" ");
    Ok(tree.lines().filter(|line| !line.starts_with(PACKAGE)).map(line).collect())
}

fn is_named_as_licence(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let starts = ["licen", "unlicen", "copying", "copyright", "notice"];
    starts.iter().any(|start| name.starts_with(start)) && !name.ends_with(".rs")
}

/// The texts anywhere in a crate's folder: fonts and borrowed code carry their own, beside them.
fn licence_texts(folder: &Path, all_text_files: bool) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = is_named_as_licence(&path);
        if path.is_dir() {
            texts.extend(licence_texts(&path, named || name == "fonts")?);
        } else if named || (all_text_files && name.ends_with(".txt")) {
            texts.push(String::from_utf8_lossy(&fs::read(&path)?).replace('\r', "").trim().to_owned());
        }
    }
    Ok(texts)
}

/// SPDX's texts of the licences that meet `expression`, with the `holders` in place of a template's blanks.
fn standard_texts(expression: &str, holders: &str) -> Result<Vec<String>> {
    let preferred = PREFERRED.map(Licensee::parse).into_iter().collect::<Result<Vec<_>, _>>()?;
    let chosen = Expression::parse_mode(expression, ParseMode::LAX)?.minimized_requirements(&preferred)?;
    let fill = |line: &str| match line.starts_with("Copyright") && line.contains("<year>") {
        true => format!("Copyright (c) {holders}"),
        false => line.to_owned(),
    };
    let texts = chosen.iter().filter_map(|choice| choice.license.id()).map(|licence| licence.text().trim());
    Ok(texts.map(|text| text.lines().map(fill).collect::<Vec<_>>().join("\n")).collect())
}

/// Its own files, or else the standard text: most licences require their notice in every copy.
fn notices(package: &Package, licence: &str) -> Result<Vec<String>> {
    let folder = package.manifest_path.as_std_path().with_file_name("");
    let mut texts = licence_texts(&folder, false)?;
    // A file further down covers only what lies beside it.
    if fs::read_dir(&folder)?.flatten().any(|entry| is_named_as_licence(&entry.path())) {
        return Ok(texts);
    }
    let holders = match package.authors.is_empty() {
        true => format!("the authors of {}", package.repository.as_deref().unwrap_or(&package.name)),
        false => package.authors.join(", "),
    };
    let unknown = || format!("{} has no licence file, and {licence} is not in the PREFERRED list", package.name);
    texts.extend(standard_texts(licence, &holders).with_context(unknown)?);
    Ok(texts)
}

/// With no `targets`, it is this machine's build.
fn of_dependencies(targets: &[&str]) -> Result<String> {
    let linked = linked_crates(targets)?;
    let metadata = MetadataCommand::new().exec()?;
    let mut list = String::from(PREFACE);
    let mut users_by_text: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    let mut credit = |user, texts: Vec<String>| {
        for text in texts {
            users_by_text.entry(text).or_default().insert(user);
        }
    };
    writeln!(list, "{STANDARD_LIBRARY}: {STANDARD_LIBRARY_LICENCE}  https://github.com/rust-lang/rust")?;
    credit(STANDARD_LIBRARY, standard_texts(STANDARD_LIBRARY_LICENCE, "The Rust Project Developers")?);
    for package in &metadata.packages {
        if !linked.contains(&format!("{} v{}", package.name, package.version)) {
            continue;
        }
        let licence = package.license.as_deref().with_context(|| format!("{} names no licence", package.name))?;
        let source = package.repository.clone().unwrap_or_else(|| format!("https://crates.io/crates/{}", package.name));
        writeln!(list, "{} {}: {licence}  {source}", package.name, package.version)?;
        credit(&package.name, notices(package, licence)?);
    }
    credit("the editor's fonts", licence_texts(metadata.workspace_root.join("assets").as_std_path(), false)?);
    for (text, users) in users_by_text {
        writeln!(list, "\n{RULE}\nFor {}\n{RULE}\n\n{text}", Vec::from_iter(users).join(", "))?;
    }
    Ok(list)
}

/// Writes the licences of a build for `targets` into an archive's `folder`.
pub fn add_to(folder: &Path, targets: &[&str]) -> Result<()> {
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), of_dependencies(targets)?)?;
    let (in_sysroot, in_archive) = RUST_NOTICES;
    let notices = Path::new(&output(Command::new("rustc").args(["--print", "sysroot"]))?).join(in_sysroot);
    if !notices.exists() {
        eprintln!("warning: this compiler has no {in_sysroot}; build an archive to publish with rustup's");
        return Ok(());
    }
    workspace::copy(&notices, &folder.join(in_archive))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_takes_one_licence_a_pair_takes_both_and_an_unknown_one_is_refused() {
        for choice in ["Zlib OR Apache-2.0 OR MIT", "MIT/Apache-2.0"] {
            let texts = standard_texts(choice, "Ada").unwrap();
            assert!(texts.len() == 1 && texts[0].starts_with("MIT License\n\nCopyright (c) Ada\n"), "{texts:?}");
        }
        assert_eq!(standard_texts("ISC AND Zlib", "Ada").unwrap().len(), 2);
        assert!(standard_texts("GPL-3.0-only", "Ada").is_err());
    }

    #[test]
    fn the_licence_of_borrowed_code_is_found_and_source_code_is_not() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("src/spin")).unwrap();
        for name in ["src/spin/LICENSE", "src/copying.rs", "src/words.txt"] {
            fs::write(folder.path().join(name), name).unwrap();
        }
        assert_eq!(licence_texts(folder.path(), false).unwrap(), ["src/spin/LICENSE"]);
    }

    #[test]
    fn everything_in_the_three_archives_has_a_notice() {
        let targets = ["x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc", "aarch64-apple-darwin"];
        let all = of_dependencies(&targets).unwrap();
        let parts: Vec<_> = all.split(RULE).map(str::trim).collect();
        let notices_of = |name: &str| -> String {
            let is_for_it = |heading: &str| heading["For ".len()..].split(", ").any(|user| user == name);
            parts[1..].chunks(2).filter(|section| is_for_it(section[0])).map(|section| section[1]).collect()
        };
        for line in linked_crates(&targets).unwrap().iter().filter(|line| !line.is_empty()) {
            // A file that only names a licence is shorter than any licence.
            assert!(notices_of(line.split(' ').next().unwrap()).len() > 600, "{line}");
        }
        assert!(notices_of("nice-plug").contains("Copyright (c) Robbert van der Helm"));
        assert!(notices_of("nice-plug").contains("Permission to use, copy, modify"));
        assert!(notices_of("egui").contains("Permission is hereby granted"));
        assert!(notices_of(STANDARD_LIBRARY).contains("Copyright (c) The Rust Project Developers"));
        assert!(notices_of("the editor's fonts").contains("SIL OPEN FONT LICENSE"));
    }
}
