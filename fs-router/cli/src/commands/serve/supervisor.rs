//! The loop behind `serve`: a change starts a build, and a good build replaces the server.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use notify::RecommendedWatcher;
use tempfile::TempDir;

use super::address::AddressChoice;
use super::inputs::Inputs;
use super::process::Process;
use crate::cargo::{self, Binary};
use crate::dotenv::{self, Variables};
use crate::error::{Context, Error, Result};
use crate::terminal;

/// The silence that ends a burst of changes, such as a `git checkout`.
const QUIET: Duration = Duration::from_millis(100);

enum Event {
    Changed,
    /// A build has ended, with an executable unless it failed.
    Built(Option<PathBuf>),
    Stop,
}

/// What a server was started from. While this is the same, a restart would change nothing.
#[derive(PartialEq)]
struct Launch {
    built_at: SystemTime,
    variables: Variables,
}

struct Server {
    process: Process,
    launch: Launch,
    /// Holds the copy that runs, because Windows would not let cargo replace a running file.
    _folder: TempDir,
}

pub struct Supervisor {
    binary: Binary,
    address: AddressChoice,
    arguments: Vec<OsString>,
    sender: Sender<Event>,
    events: Receiver<Event>,
    watcher: Option<RecommendedWatcher>,
    build: Option<Process>,
    executable: Option<PathBuf>,
    server: Option<Server>,
}

impl Supervisor {
    pub fn new(binary: Binary, address: AddressChoice, arguments: Vec<OsString>) -> Result<Self> {
        let variables = dotenv::load(&binary.app.dotenv_files())?;
        address.address(&variables)?.check_is_free()?;

        let (sender, events) = mpsc::channel();
        let signals = sender.clone();
        ctrlc::set_handler(move || drop(signals.send(Event::Stop))).cannot("handle Ctrl-C")?;
        Ok(Self {
            binary,
            address,
            arguments,
            sender,
            events,
            watcher: None,
            build: None,
            executable: None,
            server: None,
        })
    }

    /// Runs until a signal comes. However this returns, dropping `self` stops every process.
    pub fn run(mut self) -> Result {
        let mut is_stale = true;
        loop {
            match self.events.recv_timeout(QUIET) {
                Ok(Event::Stop) => return Ok(()),
                Ok(Event::Changed) => is_stale = true,
                Ok(Event::Built(executable)) => self.finish_build(executable)?,
                Err(_) if is_stale && self.build.is_none() => {
                    is_stale = false;
                    self.start_build()?;
                }
                Err(_) => self.notice_exit(),
            }
        }
    }

    /// Sets the watches anew, because folders come and go, and a build can gain inputs.
    fn watch(&mut self) -> Result {
        let changes = self.sender.clone();
        let inputs = Inputs::of(&self.binary.app, self.executable.as_deref());
        self.watcher = Some(inputs.watch(move || drop(changes.send(Event::Changed)))?);
        Ok(())
    }

    fn start_build(&mut self) -> Result {
        self.watch()?;
        let mut build = Process::spawn(&mut self.binary.build_command()).cannot("run cargo")?;
        let (messages, results) = (build.take_stdout(), self.sender.clone());
        thread::spawn(move || results.send(Event::Built(messages.and_then(cargo::executable))));
        self.build = Some(build);
        Ok(())
    }

    fn finish_build(&mut self, executable: Option<PathBuf>) -> Result {
        self.build = None;
        self.notice_exit();
        let outcome = match executable {
            Some(executable) => {
                self.executable = Some(executable.clone());
                self.watch()?;
                self.restart(&executable)
            }
            None => Err(Error::new(format!("{} did not build", self.binary.name))),
        };
        if let Err(error) = outcome {
            terminal::error(&error);
            match self.server {
                Some(_) => terminal::status(
                    "Waiting",
                    "for a change; the last good server keeps running",
                ),
                None => terminal::status("Waiting", "for a change"),
            }
        }
        Ok(())
    }

    fn restart(&mut self, executable: &Path) -> Result {
        let Binary { app, name, .. } = &self.binary;
        let mut variables = dotenv::load(&app.dotenv_files())?;
        let address = self.address.address(&variables)?;
        variables.insert("HOST".into(), address.host);
        variables.insert("PORT".into(), address.port.to_string());
        let built_at = fs::metadata(executable).and_then(|file| file.modified());
        let launch = Launch {
            built_at: built_at.cannot(format_args!("read {}", executable.display()))?,
            variables,
        };
        if self
            .server
            .as_ref()
            .is_some_and(|server| server.launch == launch)
        {
            return Ok(());
        }

        let copying = format!("copy {}", executable.display());
        let folder =
            TempDir::with_prefix_in("serve-", &app.workspace.target_directory).cannot(&copying)?;
        let copy = folder
            .path()
            .join(executable.file_name().unwrap_or_default());
        fs::copy(executable, &copy).cannot(&copying)?;

        let verb = if self.server.take().is_some() {
            "Restarting"
        } else {
            "Starting"
        };
        terminal::status(verb, name);
        let mut command = Command::new(copy);
        command.args(&self.arguments).envs(&launch.variables);
        command.current_dir(app.root()).stdin(Stdio::null());
        self.server = Some(Server {
            process: Process::spawn(&mut command).cannot(format_args!("run {name}"))?,
            launch,
            _folder: folder,
        });
        Ok(())
    }

    fn notice_exit(&mut self) {
        if let Some(status) = self
            .server
            .as_mut()
            .and_then(|server| server.process.exit_status())
        {
            self.server = None;
            terminal::warning(format_args!("{} ended with {status}", self.binary.name));
            terminal::status("Waiting", "for a change");
        }
    }
}
