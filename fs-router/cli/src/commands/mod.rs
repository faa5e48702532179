//! The command line. Each command's flags stand beside its code.

mod add;
mod build;
mod check;
mod client;
mod create;
mod fmt;
mod list;
mod new;
mod openapi;
mod routes;
mod serve;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::error::Result;
use crate::terminal;

const START: &str = "\
Start with:
  fs-router create shop
  cd shop
  fs-router serve";

/// Create, serve, inspect and ship an app whose folders are its routes
#[derive(Parser)]
#[command(name = "fs-router", version, after_help = START, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start an app in a new folder
    Create(create::Create),
    /// Write a route file or a middleware file
    New(new::New),
    /// Run the app, and rebuild and restart it on every change
    Serve(serve::Serve),
    /// Show every route, or which one answers a request, without compiling
    Routes(routes::Routes),
    /// Show the middleware that `add` knows
    #[command(visible_alias = "ls")]
    List(list::List),
    /// Add middleware to Cargo.toml, and print the code that uses it
    Add(add::Add),
    /// Run the router's start-up checks without serving, and list its tools for agents
    Check(check::Check),
    /// Print the app's OpenAPI document, check a copy of it, or find what breaks its callers
    Openapi(openapi::Openapi),
    /// Write a typed TypeScript client
    Client(client::WriteClient),
    /// Format the project, and the route files that `cargo fmt` cannot see
    Fmt(fmt::Fmt),
    /// Make a release build
    Build(build::Build),
    /// Make one small file in .build/ that runs without the source
    #[command(name = "build:executable")]
    BuildExecutable(build::BuildExecutable),
    /// Print a completion script for a shell
    #[command(after_help = "Example, for ~/.bashrc:\n  source <(fs-router completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Cli {
    pub fn run(self) -> Result {
        match self.command {
            Command::Create(command) => command.run(),
            Command::New(command) => command.run(),
            Command::Serve(command) => command.run(),
            Command::Routes(command) => command.run(),
            Command::List(command) => command.run(),
            Command::Add(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Openapi(command) => command.run(),
            Command::Client(command) => command.run(),
            Command::Fmt(command) => command.run(),
            Command::Build(command) => command.run(),
            Command::BuildExecutable(command) => command.run(),
            Command::Completions { shell } => {
                // Into memory first, because `generate` panics on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "fs-router", &mut script);
                terminal::print(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}
