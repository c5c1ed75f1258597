//! The `ampc` command.

fn main() -> std::process::ExitCode {
    ampc::commands::main()
}
