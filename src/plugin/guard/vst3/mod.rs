//! The VST3 guard. It answers every interface of the plugin, and passes on to the wrapper what that gets right.

mod announced;
mod ardour;
mod buses;
mod entry;
mod events;
mod expressions;
mod instance;
mod interfaces;
mod parameters;
mod relay;
mod timer;
mod view;
