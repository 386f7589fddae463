//! Bundles the library that Cargo built for this test run, as `cargo xtask bundle` would.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::UNIX_EPOCH;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    // New instances would start from the developer's own default preset.
    if std::env::var_os("SINESWARM_PRESETS").is_none() {
        // SAFETY: no plugin has been loaded yet, and the tests reach the environment only through `std`, which locks it.
        unsafe { std::env::set_var("SINESWARM_PRESETS", Path::new(env!("CARGO_TARGET_TMPDIR")).join("no-presets")) };
    }
    std::env::var_os("SINESWARM_BUNDLES").map_or_else(bundle, PathBuf::from)
});

fn bundle() -> PathBuf {
    let name = format!("{DLL_PREFIX}sineswarm{DLL_SUFFIX}");
    let library = std::env::current_exe().unwrap().with_file_name(&name);
    let built = fs::metadata(&library).unwrap().modified().unwrap().duration_since(UNIX_EPOCH).unwrap();
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bundles");
    fs::create_dir_all(&home).unwrap();

    // Some runners give each test its own process.
    let lock = fs::File::create(home.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    let stamp = home.join("stamp");
    let version = built.as_nanos().to_string();
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&version) {
        fs::remove_dir_all(&home).unwrap();
        fs::create_dir_all(home.join("debug")).unwrap();
        fs::copy(&library, home.join("debug").join(&name)).unwrap();
        nice_plug_xtask::bundle(&home, "sineswarm", &[], false).unwrap();
        fs::write(stamp, version).unwrap();
    }
    home.join("bundled")
}

pub fn clap() -> PathBuf {
    FOLDER.join("Sineswarm.clap")
}

/// The library inside the bundle, where the VST3 specification puts it.
pub fn vst3_library() -> PathBuf {
    let architecture = std::env::consts::ARCH;
    FOLDER.join("Sineswarm.vst3/Contents").join(match std::env::consts::OS {
        "macos" => "MacOS/Sineswarm".to_owned(),
        "windows" => format!("{}-win/Sineswarm.vst3", architecture.replace("aarch64", "arm64")),
        _ => format!("{architecture}-linux/Sineswarm.so"),
    })
}
