//! Runs one of the timing loops in `src/bench`: `cargo bench --bench inner -- TOPIC [ARGUMENTS]`.

fn main() -> std::process::ExitCode {
    wakeline::bench::run(&std::env::args().skip(1).filter(|argument| argument != "--bench").collect::<Vec<_>>())
}
