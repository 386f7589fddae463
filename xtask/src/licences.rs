//! Gathers the licences of everything that is linked into the plugin and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

use crate::workspace::{PACKAGE, output};

const RULE: &str = "================================================================================";

/// Lines of `name vVERSION`. Unlike `cargo metadata`, the tree leaves out what this build's features do not use.
fn linked_crates(targets: &[&str]) -> Result<BTreeSet<String>> {
    let arguments = ["tree", "--package", PACKAGE, "--edges", "normal,no-proc-macro", "--prefix", "none"];
    let targets = targets.iter().flat_map(|target| ["--target", target]);
    let tree = output(Command::new("cargo").args(arguments).args(targets))?;
    let line = |line: &str| line.split(' ').take(2).collect::<Vec<_>>().join(" ");
    Ok(tree.lines().filter(|line| line.split(' ').next() != Some(PACKAGE)).map(line).collect())
}

/// The texts in a crate's folder. Fonts carry their own, in a folder beside them.
fn licence_texts(folder: &Path, all_text_files: bool) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = ["licen", "unlicen", "copying", "copyright", "notice"].iter().any(|start| name.starts_with(start));
        if path.is_dir() && (named || name == "fonts") {
            texts.extend(licence_texts(&path, true)?);
        } else if path.is_file() && (named || (all_text_files && name.ends_with(".txt"))) {
            texts.push(String::from_utf8_lossy(&fs::read(&path)?).replace('\r', "").trim().to_owned());
        }
    }
    Ok(texts)
}

/// With no `targets`, it is this machine's build.
pub fn of_dependencies(targets: &[&str]) -> Result<String> {
    let (linked, metadata) = (linked_crates(targets)?, MetadataCommand::new().exec()?);
    let mut list =
        String::from("Sineswarm is built with these libraries, unchanged. Their source is at the addresses given.\n\n");
    let mut users_by_text: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for package in &metadata.packages {
        if !linked.contains(&format!("{} v{}", package.name, package.version)) {
            continue;
        }
        let licence = package.license.as_deref().with_context(|| format!("{} names no licence", package.name))?;
        let source = package.repository.as_deref().unwrap_or_default();
        writeln!(list, "{} {}: {licence}  {source}", package.name, package.version)?;
        let texts = licence_texts(package.manifest_path.as_std_path().with_file_name("").as_path(), false)?;
        if texts.is_empty() && !package.authors.is_empty() {
            writeln!(list, "    Copyright {}", package.authors.join(", "))?;
        }
        texts.into_iter().for_each(|text| users_by_text.entry(text).or_default().push(&package.name));
    }
    for text in licence_texts(Path::new("assets"), false)? {
        users_by_text.entry(text).or_default().push("the editor's fonts");
    }
    for (text, users) in users_by_text {
        writeln!(list, "\n{RULE}\nFor {}\n{RULE}\n\n{text}", users.join(", "))?;
    }
    Ok(list)
}
