//! The loop behind `serve`: a change starts a build, and a good build replaces the server.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use tempfile::TempDir;

use super::clients::Clients;
use super::inputs::Inputs;
use super::options::Options;
use super::process::Process;
use super::watch::Watch;
use crate::cargo::Binary;
use crate::client::Client;
use crate::dotenv::{self, Variables};
use crate::error::{Context, Error, Result};
use crate::runner::{self, Built, Runner};
use crate::terminal;

/// The silence that ends a burst of changes, such as a `git checkout`.
const QUIET: Duration = Duration::from_millis(100);

enum Event {
    /// A build has ended, with nothing if it failed.
    Built(Option<Built>),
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
    options: Options,
    binary: Binary,
    runner: Runner,
    sender: Sender<Event>,
    events: Receiver<Event>,
    watch: Watch,
    build: Option<Process>,
    /// The last good build.
    built: Option<Built>,
    clients: Clients,
    server: Option<Server>,
}

impl Supervisor {
    pub fn new(options: Options) -> Result<Self> {
        let binary = options.binary.binary()?;
        let variables = dotenv::load(&binary.app.dotenv_files())?;
        options.address.address(&variables)?.check_is_free()?;
        for folder in &options.clients {
            Client::found_in(folder, &binary)?.check_is_possible()?;
        }

        let (sender, events) = mpsc::channel();
        let signals = sender.clone();
        ctrlc::set_handler(move || drop(signals.send(Event::Stop))).cannot("handle Ctrl-C")?;
        Ok(Self {
            watch: Watch::new(options.poll),
            options,
            binary,
            runner: Runner::new()?,
            sender,
            events,
            build: None,
            built: None,
            clients: Clients::new(),
            server: None,
        })
    }

    /// Runs until a signal comes. However this returns, dropping `self` stops every process.
    pub fn run(mut self) -> Result {
        let mut is_stale = true;
        loop {
            match self.events.recv_timeout(QUIET) {
                Ok(Event::Stop) => return Ok(()),
                Ok(Event::Built(built)) => self.finish_build(built)?,
                Err(_) if self.clients.poll() => self.attempt(Self::restart),
                Err(_) if self.watch.take_change() => is_stale = true,
                Err(_) if is_stale && self.build.is_none() && !self.clients.is_asking() => {
                    is_stale = false;
                    self.start_build()?;
                }
                Err(_) => self.notice_exit(),
            }
        }
    }

    /// Sets the watches anew, because folders come and go, and a build can gain inputs.
    fn watch(&mut self) -> Result {
        let inputs = Inputs::of(&self.binary.app, self.built.as_ref());
        self.watch.set(inputs)
    }

    fn start_build(&mut self) -> Result {
        // A package's id holds its version. If a manifest is broken, the build says so.
        if let Ok(binary) = self.options.binary.binary() {
            self.binary = binary;
        }
        self.watch()?;
        let mut command = self.runner.command(&self.binary);
        let mut build = Process::spawn(&mut command).cannot("run cargo")?;
        let (messages, results) = (build.take_stdout(), self.sender.clone());
        thread::spawn(move || results.send(Event::Built(messages.and_then(runner::read))));
        self.build = Some(build);
        Ok(())
    }

    fn finish_build(&mut self, built: Option<Built>) -> Result {
        self.build = None;
        self.notice_exit();
        if built.is_some() {
            self.built = built;
            self.watch()?;
            self.attempt(Self::refresh_clients_and_restart);
        } else {
            self.wait_after(&Error::new(format!("{} did not build", self.binary.name)));
        }
        Ok(())
    }

    fn attempt(&mut self, step: fn(&mut Self) -> Result) {
        if let Err(error) = step(self) {
            self.wait_after(&error);
        }
    }

    fn wait_after(&self, error: &Error) {
        terminal::error(error);
        let until = match self.server {
            Some(_) => "for a change; the last good server keeps running",
            None => "for a change",
        };
        terminal::status("Waiting", until);
    }

    /// With clients, the restart comes once the app has written its document.
    fn refresh_clients_and_restart(&mut self) -> Result {
        let Some((built, _)) = self.next_launch()? else {
            return Ok(());
        };
        let mut clients = Client::all_of(&self.binary);
        for folder in &self.options.clients {
            let named = Client::found_in(folder, &self.binary)?;
            clients.retain(|found| *found != named);
            clients.push(named);
        }
        if clients.is_empty() {
            return self.restart();
        }
        let mut app = self.command(&built.executable, &built.variables);
        app.envs(dotenv::load(&self.binary.app.trial_dotenv_files())?);
        self.clients.ask(app, clients)
    }

    /// `None` if the server is running the last good build already.
    fn next_launch(&self) -> Result<Option<(&Built, Launch)>> {
        let Some(built) = &self.built else {
            return Ok(None);
        };
        let mut variables = built.variables.clone();
        variables.extend(dotenv::load(&self.binary.app.dotenv_files())?);
        let address = self.options.address.address(&variables)?;
        variables.insert("HOST".into(), address.host);
        variables.insert("PORT".into(), address.port.to_string());
        let built_at = fs::metadata(&built.executable).and_then(|file| file.modified());
        let launch = Launch {
            built_at: built_at.cannot(format_args!("read {}", built.executable.display()))?,
            variables,
        };
        let is_running = self.server.as_ref().is_some_and(|it| it.launch == launch);
        Ok((!is_running).then_some((built, launch)))
    }

    fn command(&self, executable: &Path, variables: &Variables) -> Command {
        let (mut command, folder) = (Command::new(executable), self.binary.app.root());
        command.args(&self.options.arguments).envs(variables);
        command.current_dir(folder).stdin(Stdio::null());
        command
    }

    fn restart(&mut self) -> Result {
        let Some((Built { executable, .. }, launch)) = self.next_launch()? else {
            return Ok(());
        };
        let Binary { app, name, .. } = &self.binary;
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
        let mut command = self.command(&copy, &launch.variables);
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
