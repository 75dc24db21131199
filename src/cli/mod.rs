//! The command line: a thin face on the pipeline. `docs/command-line.md` is its manual.

mod add;
mod batches;
mod convert;
mod demo;
mod detect;
mod evaluate;
mod graph;
mod incidents;
mod input;
mod inspect;
mod judge;
mod learn;
mod lists;
mod logbook;
mod output;
mod packaging;
mod patterns;
mod terminal;
mod thresholds;
mod tuning;
mod watch;
mod watch_list;
mod zones;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::project::{Settings, read_whole};
use crate::ui;
use terminal::Terminal;

/// Learns sea lanes from AIS traffic and ranks the voyages that depart from them.
///
/// With no command, opens the window on FILES, which are AIS files, folders and archives, or one project.
#[derive(Debug, Parser)]
#[command(name = "wakeline", version)]
#[command(override_usage = "wakeline [OPTIONS] [FILES]...\n       wakeline <COMMAND> [OPTIONS] [ARGUMENTS]")]
#[command(
    after_help = "Start with `wakeline demo`. The exit status is 0 for success, 1 for a failure and 2 for wrong usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// AIS files, folders and archives, or one project, to open in the window
    files: Vec<PathBuf>,
    /// Show no progress or summary, only warnings and errors
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
    #[command(flatten)]
    tuning: tuning::Tuning,
    #[command(flatten)]
    read: input::ReadArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the window on a built-in sample and run every step; with no display, print the top findings
    Demo(demo::Args),
    /// Find the sea lanes in traffic, and write them as GeoJSON
    Graph(graph::Args),
    /// Say what was read from AIS files, what was left out, and why
    Inspect(inspect::Args),
    /// Write the cleaned reports as CSV or Parquet
    Convert(convert::Args),
    /// Learn lanes, models and calibration, and save them as a project
    Learn(learn::Args),
    /// Add traffic to a project, and score it
    Add(add::Args),
    /// List a project's batches of traffic, remove them, or choose which are its history
    Batches(batches::Args),
    /// List the findings in traffic, with a project or without one
    Detect(detect::Args),
    /// List what each vessel is, where it called and what it did there
    Logbook(logbook::Args),
    /// Follow live feeds, record them, and print a JSON line whenever a finding opens, grows or ends
    Watch(watch::Args),
    /// Take the verdicts and notes of exported lists into a project
    Judge(judge::Args),
    /// List a project's zones, cables and closed areas, add more from files, or remove some
    Zones(zones::Args),
    /// List the ships whose findings are marked and listed more readily, add more, or remove some
    WatchList(watch_list::Args),
    /// Measure how good the models are in these waters
    Evaluate(evaluate::Args),
    /// List the settings that --set changes
    Settings(tuning::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Write the manual pages into a folder
    Manual {
        /// Where to write them, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
    /// Train the classifier of roles, and write its weights
    #[command(hide = true)]
    TrainRoles(logbook::TrainArgs),
    /// Print the program's icon as a PNG, for packaging
    #[command(hide = true)]
    Icon {
        /// Pixels along each side
        #[arg(value_parser = clap::value_parser!(u32).range(16..=1024))]
        side: u32,
    },
}

pub fn run() -> ExitCode {
    let Cli { command, files, quiet, tuning, read } = parse();
    let (result, progress) = match command {
        // The window keeps the usual meaning of Ctrl-C, and shows its own progress.
        None => {
            return exit(
                tuning.over(Settings { read: read.options(), ..Settings::default() }).and_then(|s| window(files, s)),
            );
        }
        Some(Command::Demo(args)) if args.wants_window() => return exit(demo::window(&args)),
        Some(command) => Terminal::attend(quiet, |terminal| dispatch(command, terminal)),
    };
    match result {
        // Nobody pressed Ctrl-C, so it was the reader of standard output that had enough.
        Err(Error::Cancelled) if progress.check().is_ok() => ExitCode::SUCCESS,
        Err(_) if progress.check().is_err() => exit(Err(Error::Cancelled)),
        result => exit(result),
    }
}

fn dispatch(command: Command, terminal: &Terminal) -> Result<()> {
    match command {
        Command::Demo(args) => demo::run(&args, terminal),
        Command::Graph(args) => graph::run(args, terminal),
        Command::Inspect(args) => inspect::run(&args, terminal),
        Command::Convert(args) => convert::run(&args, terminal),
        Command::Learn(args) => learn::run(args, terminal),
        Command::Add(args) => add::run(args, terminal),
        Command::Batches(args) => batches::run(&args, terminal),
        Command::Judge(args) => judge::run(&args, terminal),
        Command::Watch(args) => watch::run(&args, terminal),
        Command::Zones(args) => zones::run(&args, terminal),
        Command::WatchList(args) => watch_list::run(&args, terminal),
        Command::Detect(args) => detect::run(args, terminal),
        Command::Logbook(args) => logbook::run(&args, terminal),
        Command::TrainRoles(args) => logbook::train(&args, terminal),
        Command::Evaluate(args) => read_whole(|| evaluate::run(&args, terminal)),
        Command::Settings(args) => tuning::run(args, terminal),
        Command::Completions { shell } => packaging::completions(shell, Cli::command(), terminal),
        Command::Manual { folder } => packaging::pages(Cli::command(), &folder),
        Command::Icon { side } => packaging::icon(side, terminal),
    }
}

/// Parses the arguments, or exits with status 2.
fn parse() -> Cli {
    let arguments = patterns::expand(Cli::command(), std::env::args_os().collect());
    // A mistyped command would pass for a file's name, so such a word is offered to the commands alone.
    let mut commands = Command::augment_subcommands(clap::Command::new("wakeline"));
    if let Some(word) = arguments.get(1).and_then(|word| word.to_str())
        && word.chars().all(char::is_alphabetic)
        && !std::path::Path::new(word).exists()
        && let Err(error) = commands.try_get_matches_from_mut(["wakeline", word])
        && error.kind() == clap::error::ErrorKind::InvalidSubcommand
    {
        error.exit();
    }
    // The window's own flags would be silently ignored before a command.
    let first = arguments.iter().skip(1).find(|word| *word != "-q" && *word != "--quiet");
    let cli = Cli::parse_from(&arguments);
    if cli.command.is_some() && first.is_some_and(|word| commands.find_subcommand(word).is_none()) {
        Cli::command()
            .error(clap::error::ErrorKind::ArgumentConflict, "the command goes first, before its files and options")
            .exit();
    }
    cli
}

/// Exits with status 2, for what clap cannot tell is wrong.
fn wrong_usage(command: &str, cause: &str) -> ! {
    let mut cli = Cli::command();
    cli.build();
    let mut command = cli.find_subcommand(command).unwrap_or(&cli).clone();
    command.error(clap::error::ErrorKind::MissingRequiredArgument, cause).exit()
}

fn window(paths: Vec<PathBuf>, settings: Settings) -> Result<()> {
    if let Some((path, error)) = paths.iter().find_map(|path| Some((path, path.metadata().err()?))) {
        return Err(Error::file(path, error));
    }
    ui::run(ui::Start { paths, sample: None, settings })
}

fn exit(result: Result<()>) -> ExitCode {
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Cancelled) => {
            terminal::complain("Cancelled.");
            terminal::INTERRUPTED.into()
        }
        Err(error) => {
            terminal::complain(&format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent_and_all_explained() {
        let cli = Cli::command();
        for command in cli.get_subcommands() {
            let silent = command.get_arguments().find(|argument| argument.get_help().is_none());
            assert!(silent.is_none(), "{}: {silent:?}", command.get_name());
        }
        cli.debug_assert();
    }
}
