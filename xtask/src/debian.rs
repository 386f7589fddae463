//! Debian's packages, which the checks install for themselves.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, output, succeeds};

/// Quiet, and patient with a mirror that falters or another install that is under way.
const OPTIONS: [&str; 5] = ["-qq", "-o", "Acquire::Retries=3", "-o", "DPkg::Lock::Timeout=300"];

fn apt_get(arguments: &[&str]) -> Result<()> {
    let mut command = Command::new(if output(Command::new("id").arg("-u"))? == "0" { "env" } else { "sudo" });
    // Chores run side by side, and an update does not wait for another.
    command.args(["DEBIAN_FRONTEND=noninteractive", "flock", "/var/lib/apt", "apt-get"]).args(OPTIONS);
    workspace::run(command.args(arguments))
}

/// Fetches the list of packages. The error names what is `wanted`, for those whose system is not Debian.
pub fn update(wanted: &[&str]) -> Result<()> {
    let has_apt = succeeds(Command::new("apt-get").arg("--version"));
    ensure!(has_apt, "this needs Debian's {}, and there is no apt-get to install them", wanted.join(", "));
    apt_get(&["update"])
}

/// Installs those that are missing.
pub fn install(packages: &[&str]) -> Result<()> {
    let is_installed = |package: &str| {
        let status = output(Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status}\n", package]));
        status.is_ok_and(|status| status.lines().any(|line| line == "installed"))
    };
    let missing: Vec<_> = packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    update(&missing)?;
    println!("Installing {}", missing.join(" "));
    apt_get(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat())
}

/// The full name of the dependency of `package` that begins with `start`. Such names end in a version.
pub fn dependency(package: &str, start: &str) -> Result<String> {
    let list = output(Command::new("apt-cache").env("LC_ALL", "C").args(["depends", "--important", package]))?;
    let mut names = list.lines().filter_map(|line| line.trim().strip_prefix("Depends: "));
    Ok(names.find(|name| name.starts_with(start)).with_context(|| format!("{package} needs no {start}"))?.to_owned())
}

/// Unpacks the packages into `folder`, whole or not at all, without installing them.
pub fn unpack(packages: &[&str], folder: &Path) -> Result<()> {
    println!("Unpacking {} into {}", packages.join(" "), folder.display());
    let downloads = folder.with_extension("partial");
    workspace::remove(&downloads)?;
    fs::create_dir_all(&downloads)?;
    workspace::run(Command::new("apt-get").current_dir(&downloads).args(OPTIONS).arg("download").args(packages))?;
    let root = downloads.join("root");
    for archive in fs::read_dir(&downloads)?.collect::<Result<Vec<_>, _>>()? {
        workspace::run(Command::new("dpkg-deb").arg("--extract").arg(archive.path()).arg(&root))?;
    }
    workspace::remove(folder)?;
    fs::rename(root, folder)?;
    workspace::remove(&downloads)
}
