fn main() -> std::process::ExitCode {
    wakeline::run()
}
