fn main() -> std::process::ExitCode {
    sineswarm::standalone_app()
}
