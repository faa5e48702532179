//! The address that the app is told to listen on.

use std::env;
use std::io::ErrorKind;
use std::net::TcpListener;

use crate::dotenv::Variables;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct AddressChoice {
    /// The port [default: PORT, or 4000]
    #[arg(short, long)]
    port: Option<u16>,
    /// The address to listen on; 0.0.0.0 lets other machines in [default: HOST, or 127.0.0.1]
    #[arg(long)]
    host: Option<String>,
}

pub struct Address {
    pub host: String,
    pub port: u16,
}

impl AddressChoice {
    /// A flag wins over the environment, and that over `dotenv`.
    pub fn address(&self, dotenv: &Variables) -> Result<Address> {
        let variable = |name: &str| {
            let value = env::var(name).ok().or_else(|| dotenv.get(name).cloned());
            value.filter(|value| !value.is_empty())
        };
        let port = match (self.port, variable("PORT")) {
            (Some(port), _) => port,
            (None, None) => 4000,
            (None, Some(text)) => text.parse().map_err(|_| {
                Error::new(format!("PORT is {text:?}, which is no port"))
                    .fix("set it to a number up to 65535, or pass --port")
            })?,
        };
        let host = self.host.clone().or_else(|| variable("HOST"));
        let host = host.as_deref().unwrap_or("127.0.0.1");
        let host = host.trim_matches(['[', ']']).to_owned();
        Ok(Address { host, port })
    }
}

impl Address {
    /// Finds out now what the app would find out after the first, long build.
    pub fn check_is_free(&self) -> Result {
        let Self { host, port } = self;
        let Err(error) = TcpListener::bind((host.as_str(), *port)) else {
            return Ok(());
        };
        let fix = match error.kind() {
            ErrorKind::AddrInUse => {
                "stop the program that has the port, or choose another with --port"
            }
            ErrorKind::PermissionDenied => "choose a port above 1023 with --port",
            _ => "give --host an address of this machine, such as 127.0.0.1",
        };
        Err(Error::new(format!("cannot listen on port {port} of {host}: {error}")).fix(fix))
    }
}
