fn main() -> std::process::ExitCode {
    polyqent_smt::main()
}
