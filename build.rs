//! Lists assets/presets, so that a file dropped there is built into the binaries.

use std::path::Path;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=assets/presets");
    let mut names = Vec::new();
    for entry in fs::read_dir("assets/presets")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".toml") && !name.starts_with('.') {
            names.push(name);
        }
    }
    names.sort();
    let entry = |name| {
        format!(r#"({name:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/presets/", {name:?}))),"#)
    };
    let list: String = names.iter().map(entry).collect();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("presets.rs"), format!("&[{list}]"))?)
}
