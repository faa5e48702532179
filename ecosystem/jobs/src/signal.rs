//! The end of a process that only runs workers.

use std::io;

/// Completes at SIGINT or SIGTERM, and on Windows at Ctrl-C. It is for [`Workers::run`](crate::Workers::run)
/// in a process with no server.
///
/// # Errors
///
/// If the process cannot listen for signals.
pub async fn stop_signal() -> io::Result<()> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};

        let mut terminate = signal(SignalKind::terminate())?;
        tokio::select! {
            _ = terminate.recv() => Ok(()),
            outcome = tokio::signal::ctrl_c() => outcome,
        }
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}
