//! Sineswarm splits a sound into sines, noise and transients as it plays, puts it together again,
//! and flies a swarm of sine partials that the sound's peaks attract.
//!
//! The public API is the [`Engine`] and its [`Settings`]:
//!
//! ```
//! use sineswarm::{Engine, Param, Settings};
//!
//! let mut settings = Settings::default();
//! settings.set(Param::Attraction, 75.0)?;
//! settings.set_text("window", "hann")?;
//!
//! let mut engine = Engine::new(48_000.0, 1, &settings)?;
//! let mut block = [0.0; 256];
//! engine.process(&mut [&mut block], &[]);
//! assert!(engine.latency_samples() <= 48 * 48);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Without the plugin, nothing reads what the engine offers to a display.
#![cfg_attr(not(feature = "plugin"), allow(dead_code, unused_imports))]

mod analysis;
mod cli;
mod demo;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
mod files;
mod math;
#[cfg(feature = "plugin")]
mod plugin;
mod presets;
#[cfg(feature = "plugin")]
mod store;
mod swarm;
mod synthesis;

#[cfg(feature = "standalone")]
mod standalone;

// The hidden items are how this package's own binaries, benchmark and host tests get in. They are not part of the API.
#[doc(hidden)]
pub use cli::command_line;
#[cfg(feature = "plugin")]
#[doc(hidden)]
pub use editor::benchmark::editor_benchmark;
#[cfg(feature = "plugin")]
#[doc(hidden)]
pub use editor::locator::editor_route;
#[doc(hidden)]
pub use engine::benchmark as engine_benchmark;
pub use engine::{
    Curve, CurvePoint, Engine, EngineError, NoteEvent, Param, Route, RouteSource, Settings, SettingsError, Sound,
    SoundError,
};
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use standalone::standalone_app;
