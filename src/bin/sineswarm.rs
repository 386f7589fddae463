fn main() -> std::process::ExitCode {
    sineswarm::command_line()
}
