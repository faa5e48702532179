//! The system's requests to stop.

use std::future::pending;
use std::io;

#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};
#[cfg(windows)]
use tokio::signal::windows::{CtrlC, CtrlShutdown, ctrl_c, ctrl_shutdown};

#[cfg(unix)]
type Pair = (Signal, Signal);
#[cfg(windows)]
type Pair = (CtrlC, CtrlShutdown);

pub(super) struct Signals(Option<Pair>);

impl Signals {
    /// Listening changes what the signals do to the whole process, for good, so it is a choice.
    pub(super) fn new(listen: bool) -> io::Result<Self> {
        #[cfg(unix)]
        let pair = || {
            Ok((
                signal(SignalKind::interrupt())?,
                signal(SignalKind::terminate())?,
            ))
        };
        #[cfg(windows)]
        let pair = || Ok((ctrl_c()?, ctrl_shutdown()?));
        listen.then(pair).transpose().map(Self)
    }

    pub(super) async fn next(&mut self) {
        let Some((interrupt, terminate)) = &mut self.0 else {
            return pending().await;
        };
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}
