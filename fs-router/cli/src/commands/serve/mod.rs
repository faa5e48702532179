//! `fs-router serve`

mod address;
mod inputs;
mod process;
mod supervisor;

use std::ffi::OsString;

use self::address::AddressChoice;
use self::supervisor::Supervisor;
use crate::cargo::BinaryChoice;
use crate::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
The app gets its address in HOST and PORT, and the variables in .env. While a change does not
compile, the last server that did keeps running.")]
pub struct Serve {
    #[command(flatten)]
    address: AddressChoice,
    /// Arguments for the app
    #[arg(last = true)]
    arguments: Vec<OsString>,
    #[command(flatten)]
    binary: BinaryChoice,
}

impl Serve {
    pub fn run(self) -> Result {
        Supervisor::new(self.binary.binary()?, self.address, self.arguments)?.run()
    }
}
