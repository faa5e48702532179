//! All output. A command's result goes to stdout, and everything about it to stderr.
//!
//! `anstream` takes the colours out again for a pipe and under `NO_COLOR`.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use clap::builder::styling::{AnsiColor, Style};

use crate::error::{Context, Error, Result};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default().bold();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();

/// Prints a command's result. A reader that leaves early, as `head` does, is no failure.
pub fn print(text: impl Display) -> Result {
    match writeln!(anstream::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.cannot("write to stdout"),
    }
}

/// A line of progress, aligned with cargo's own.
pub fn status(verb: &str, subject: impl Display) {
    note(format_args!("{GREEN}{verb:>12}{GREEN:#} {subject}"));
}

pub fn warning(text: impl Display) {
    note(format_args!("{YELLOW}warning{YELLOW:#}: {text}"));
}

pub fn error(error: &Error) {
    note(format_args!("{RED}error{RED:#}: {}", error.problem));
    for fix in &error.fixes {
        note(format_args!("{CYAN}  fix{CYAN:#}: {fix}"));
    }
}

pub fn note(text: impl Display) {
    // There is nowhere left to report that stderr is closed.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// `word` as it has to be typed into a shell.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:".contains(c);
    if word.chars().all(is_plain) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A flag and its value as they follow a command, or nothing.
pub fn flag(name: &str, value: Option<&str>) -> String {
    value.map_or(String::new(), |value| {
        format!(" {name} {}", shell_word(value))
    })
}
