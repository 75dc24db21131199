//! What every command shares of the terminal: progress, warnings, Ctrl-C and standard output.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::words;

/// The status that shells expect after Ctrl-C.
pub const INTERRUPTED: u8 = 130;
/// How often progress gets a line of its own when standard error is a log and not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(10);
/// Characters beyond which a cell of a table runs on, and does not widen its column.
const WIDEST_COLUMN: usize = 100;

pub struct Terminal {
    progress: Progress,
    bar: ProgressBar,
    quiet: bool,
}

impl Terminal {
    /// Runs a command while showing its progress. One Ctrl-C cancels it cleanly, and a second ends the process.
    pub fn attend(quiet: bool, command: impl FnOnce(&Self) -> Result<()>) -> (Result<()>, Progress) {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(1000) };
        let terminal = Self { progress: Progress::default(), bar, quiet };
        let progress = terminal.progress.clone();
        let _ = ctrlc::set_handler(move || match progress.check() {
            Ok(()) => progress.cancel(),
            Err(_) => std::process::exit(INTERRUPTED.into()),
        });
        let result = std::thread::scope(|scope| {
            let (_running, ended) = channel::<()>();
            let terminal = &terminal;
            scope.spawn(move || {
                let mut logged = Instant::now();
                while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                    terminal.refresh(&mut logged);
                }
            });
            command(terminal)
        });
        terminal.show_warnings();
        terminal.bar.finish_and_clear();
        (result, terminal.progress)
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Writes a line of results to standard output.
    pub fn print(&self, text: impl AsRef<str>) -> Result<()> {
        self.stdout(|out| writeln!(out, "{}", text.as_ref()).map_err(Error::other))
    }

    /// Lends standard output. A reader that goes away, as `head` does, ends the command quietly.
    pub fn stdout(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        self.show_warnings();
        let stream = || {
            let mut out = io::BufWriter::new(Stdout(None));
            let written = match io::stdout().is_terminal() {
                true => write(&mut Harmless { out: &mut out, unfinished: Vec::new() }),
                false => write(&mut out),
            };
            let result = written.and_then(|()| out.flush().map_err(Error::other));
            out.get_mut().0.take().map_or(result, Err)
        };
        if io::stdout().is_terminal() { self.bar.suspend(stream) } else { stream() }
    }

    /// Tells the user something on standard error, unless they asked for quiet.
    pub fn note(&self, text: impl AsRef<str>) {
        self.show_warnings();
        if !self.quiet {
            self.bar.suspend(|| complain(text.as_ref()));
        }
    }

    fn show_warnings(&self) {
        for warning in self.progress.take_warnings() {
            self.bar.suspend(|| complain(&format!("warning: {warning}")));
        }
    }

    fn refresh(&self, logged: &mut Instant) {
        self.show_warnings();
        let status = self.progress.status();
        if self.quiet || status.stage.is_empty() {
            return;
        }
        let left = status.seconds_left.map(|seconds| format!(", {} left", words::duration(seconds.ceil())));
        let share = status.share.map(|share| format!("{:.0}%{}", 100.0 * share, left.unwrap_or_default()));
        if !self.bar.is_hidden() {
            let template = if share.is_some() { "{prefix} [{bar:24}] {wide_msg}" } else { "{prefix} {spinner}" };
            if let Ok(style) = ProgressStyle::with_template(template) {
                self.bar.set_style(style.progress_chars("=> "));
            }
            self.bar.set_prefix(harmless(&status.stage));
            self.bar.set_message(share.unwrap_or_default());
            self.bar.set_position((1000.0 * status.share.unwrap_or(0.0)) as u64);
            self.bar.tick();
        } else if logged.elapsed() >= LOG_EVERY {
            *logged = Instant::now();
            complain(&share.map_or(status.stage.clone(), |share| format!("{}: {share}", status.stage)));
        }
    }
}

/// Standard output, which remembers why it failed.
struct Stdout(Option<Error>);

impl Stdout {
    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => {}
            io::ErrorKind::BrokenPipe => self.0 = Some(Error::Cancelled),
            _ => self.0 = Some(Error::other(format!("standard output cannot be written: {error}"))),
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}

/// Passes on text as [`harmless`] leaves it.
struct Harmless<W> {
    out: W,
    /// The first bytes of a character that the next write completes.
    unfinished: Vec<u8>,
}

impl<W: Write> Write for Harmless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = [&std::mem::take(&mut self.unfinished), bytes].concat();
        if let Some(error) = str::from_utf8(&text).err().filter(|error| error.error_len().is_none()) {
            self.unfinished = text.split_off(error.valid_up_to());
        }
        self.out.write_all(harmless(&String::from_utf8_lossy(&text)).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub fn complain(text: &str) {
    let _ = writeln!(io::stderr(), "{}", harmless(text));
}

/// Names come from files, and must not steer the terminal.
fn harmless(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

/// Lines up rows under the first. A column is set to the right where its cells are numbers.
pub fn table(rows: &[Vec<String>]) -> String {
    let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column));
    let numeric = |cell: &String| cell == "-" || cell.trim_end_matches('%').replace(',', "").parse::<f64>().is_ok();
    let widths = |column: usize| cells(column).map(|cell| cell.chars().count()).filter(|&width| width <= WIDEST_COLUMN);
    let columns: Vec<(usize, bool)> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(|i| (widths(i).max().unwrap_or(0), cells(i).skip(1).all(numeric)))
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&columns).map(|(cell, &(width, right))| {
            let cell = cell.replace(char::is_control, " ");
            if right { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_control_character_reaches_a_terminal_however_the_bytes_are_cut() {
        let text = "Ærø \u{1b}]0;title\u{7} \u{9b}31m\r\n";
        for size in 1..text.len() {
            let mut terminal = Harmless { out: Vec::new(), unfinished: Vec::new() };
            text.as_bytes().chunks(size).for_each(|piece| terminal.write_all(piece).unwrap());
            assert_eq!(String::from_utf8(terminal.out).unwrap(), "Ærø  ]0;title   31m \n");
        }
    }

    #[test]
    fn a_cell_of_any_length_is_printed_whole_and_widens_no_other_row() {
        let long = "x".repeat(70_000);
        let rows =
            [["Name", "Rule"], [&long, "mute"], ["two\nlines", "watch"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(table(&rows), format!("Name       Rule\n{long}  mute\ntwo lines  watch"));
    }
}
