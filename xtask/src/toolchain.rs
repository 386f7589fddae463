//! A compiler for another system: your own if it has that target, or else Debian's, with the library built from source.
//! For a mere check, conda-forge's is quicker than Debian's.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::debian;
use crate::workspace::{self, Workspace, output, succeeds};

pub const MACS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const WINDOWS_LINKER: &str = "x86_64-w64-mingw32-gcc";
/// It is defined in .cargo/config.toml.
pub const QUICK_PROFILE: &str = "cross";
/// These conflict with a packaged rustup, so they are unpacked and not installed.
const RUST_PACKAGES: [&str; 4] = ["rustc-web", "rust-web-clippy", "rust-web-src", "libstd-rust-web-dev"];

/// Conda-forge has no library for MinGW.
const CONDA_TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", MACS[0]];
const CONDA_VERSION: &str = "1.96.0";

pub struct Toolchain {
    pub target: &'static str,
    /// Cargo's target folder. Cargo locks it, so each long build has its own, and the parts can run side by side.
    pub folder: PathBuf,
    compiler: Compiler,
}

enum Compiler {
    Own,
    Debian(DebianRust),
    Conda { rustc: PathBuf },
}

struct DebianRust {
    usr: PathBuf,
}

impl DebianRust {
    fn unpacked_in(root: &Path) -> Result<Self> {
        let rust = Self { usr: root.join("usr") };
        if !succeeds(rust.tool("rustc").arg("--version")) {
            debian::update(&RUST_PACKAGES)?;
            let libraries = debian::dependency("libstd-rust-web-dev", "libstd-rust-web-")?;
            debian::install(&[&debian::dependency(&libraries, "libllvm")?])?;
            debian::unpack(&[&RUST_PACKAGES[..], &[&libraries]].concat(), root)?;
        }
        Ok(rust)
    }

    /// Makes `command` and whatever it starts use this compiler.
    fn select(&self, mut command: Command) -> Command {
        let libraries = self.usr.join(format!("lib/{}-linux-gnu", std::env::consts::ARCH));
        command.env("RUSTC", self.usr.join("bin/rustc")).env("LD_LIBRARY_PATH", libraries).env("RUSTC_BOOTSTRAP", "1");
        command
    }

    fn tool(&self, name: &str) -> Command {
        self.select(Command::new(self.usr.join("bin").join(name)))
    }

    /// Every Windows program is linked with these two objects, which Cargo does not build with the library.
    fn compile_windows_startup(&self) -> Result<()> {
        let rustlib = self.usr.join("lib/rustlib");
        let folder = rustlib.join(WINDOWS).join("lib");
        fs::create_dir_all(&folder)?;
        for name in ["rsbegin", "rsend"] {
            let object = folder.join(name).with_extension("o");
            if !object.exists() {
                let source = rustlib.join(format!("src/rust/library/rtstartup/{name}.rs"));
                let arguments = ["--target", WINDOWS, "--emit=obj", "-Copt-level=2", "-o"];
                workspace::run(self.tool("rustc").args(arguments).arg(object).arg(source))?;
            }
        }
        Ok(())
    }
}

/// Whether the compiler on the `PATH` has the standard library of `target`.
pub fn is_installed(target: &str) -> bool {
    let folder = output(Command::new("rustc").args(["--print", "target-libdir", "--target", target]));
    folder.is_ok_and(|folder| Path::new(&folder).is_dir())
}

impl Toolchain {
    pub fn new(workspace: &Workspace, target: &'static str) -> Result<Self> {
        // Even a check makes import libraries for the standard library.
        if target == WINDOWS && !succeeds(Command::new("x86_64-w64-mingw32-dlltool").arg("--version")) {
            debian::install(&["binutils-mingw-w64-x86-64"])?;
        }
        let home = workspace.target.join("cross");
        let advice = || format!("found no compiler for {target}; `rustup target add {target}` gives you one");
        let compiler = if is_installed(target) {
            Compiler::Own
        } else {
            Compiler::Debian(DebianRust::unpacked_in(&home.join("rust")).with_context(advice)?)
        };
        Ok(Self { target, compiler, folder: home.join("others") })
    }

    /// For Windows and Apple silicon, if micromamba is on the `PATH` and can fetch them. They cannot link.
    pub fn from_conda(workspace: &Workspace) -> Option<[Self; 2]> {
        let home = workspace.target.join("cross");
        let prefix = home.join(format!("conda-{CONDA_VERSION}"));
        if !CONDA_TARGETS.iter().all(|target| prefix.join("lib/rustlib").join(target).is_dir()) {
            let libraries =
                CONDA_TARGETS.iter().chain(&["x86_64-unknown-linux-gnu"]).map(|it| format!("rust-std-{it}"));
            let mut create = Command::new("micromamba");
            // Its only other dependency is a C compiler, which Rust's own builds need already.
            create.args(["create", "--yes", "--no-deps", "--override-channels", "--channel=conda-forge", "--prefix"]);
            create.arg(&prefix).args(libraries.chain(["rust".into()]).map(|name| format!("{name}={CONDA_VERSION}")));
            succeeds(&mut create).then_some(())?;
        }
        let compiler = || Compiler::Conda { rustc: prefix.join("bin/rustc") };
        Some(CONDA_TARGETS.map(|target| Self { target, compiler: compiler(), folder: home.join("checks") }))
    }

    /// One that can link Windows programs, and not only check them.
    pub fn for_windows(workspace: &Workspace) -> Result<Self> {
        if !succeeds(Command::new(WINDOWS_LINKER).arg("--version")) {
            debian::install(&["gcc-mingw-w64-x86-64-win32"])?;
        }
        let toolchain = Self { folder: workspace.target.join("cross"), ..Self::new(workspace, WINDOWS)? };
        if let Compiler::Debian(rust) = &toolchain.compiler {
            rust.compile_windows_startup()?;
        }
        Ok(toolchain)
    }

    pub fn cargo(&self, subcommand: &str, profile: &str) -> Command {
        let mut command = match &self.compiler {
            Compiler::Debian(rust) if subcommand == "clippy" => rust.tool("cargo-clippy"),
            Compiler::Debian(rust) => rust.select(Command::new("cargo")),
            Compiler::Own | Compiler::Conda { .. } => Command::new("cargo"),
        };
        command.args([subcommand, "--locked", "--target", self.target, "--profile", profile]);
        match &self.compiler {
            Compiler::Own => &mut command,
            Compiler::Debian(_) => command.arg("-Zbuild-std"),
            Compiler::Conda { rustc } => command.env("RUSTC", rustc),
        }
        .env("CARGO_TARGET_DIR", &self.folder);
        command
    }

    /// Where Cargo leaves the programs and libraries.
    pub fn built(&self, profile: &str) -> PathBuf {
        self.folder.join(self.target).join(profile)
    }
}
