//! The `groundglass` command.

fn main() -> std::process::ExitCode {
    groundglass::cli::main()
}
