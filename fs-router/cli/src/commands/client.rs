//! `fs-router client`

use std::path::PathBuf;

use crate::client::Client;
use crate::error::Result;
use crate::terminal;
use crate::trial::TrialChoice;

#[derive(clap::Args)]
#[command(after_help = "\
This builds the app, and runs it until it has built its router. It needs Node.js, and the packages
openapi-fetch, openapi-typescript and typescript in a node_modules at or above the folder.")]
pub struct WriteClient {
    /// The client's folder, such as web/src/api
    #[arg(short, long, value_name = "FOLDER")]
    outdir: PathBuf,
    /// Change nothing, and fail unless the folder holds the current client
    #[arg(long)]
    check: bool,
    /// Include the operations of this audience
    #[arg(long, value_name = "NAME")]
    audience: Option<String>,
    #[command(flatten)]
    trial: TrialChoice,
}

impl WriteClient {
    pub fn run(self) -> Result {
        let trial = self.trial.trial()?;
        let client = Client::new(&self.outdir, &trial.binary, self.audience.clone())?;
        client.check_is_possible()?;
        let document = trial.document(self.audience.as_deref())?;
        let is_written = match self.check {
            true => client.check_is_current(&document).map(|()| false)?,
            false => client.write(&document)?,
        };
        let verb = if is_written { "Wrote" } else { "Current" };
        terminal::status(verb, self.outdir.display());
        Ok(())
    }
}
