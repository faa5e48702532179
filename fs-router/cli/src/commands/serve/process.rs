//! A child process that takes its own children along when it ends.

use std::process::{Child, ChildStdout, Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{io, thread};

/// How long a process has to end by itself once it is asked to.
const GRACE: Duration = Duration::from_secs(2);

/// Stops when it is dropped.
pub struct Process(Child);

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.spawn().map(Self)
    }

    pub fn take_stdout(&mut self) -> Option<ChildStdout> {
        self.0.stdout.take()
    }

    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        self.0.try_wait().ok().flatten()
    }

    /// Gives the process [`GRACE`] to end, and then ends all that is left of its group.
    #[cfg(unix)]
    fn stop(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};

        // Signalling fails only where the group is gone, which is the aim.
        let group = Pid::from_child(&self.0);
        let _ = kill_process_group(group, Signal::TERM);
        self.wait_briefly();
        let _ = kill_process_group(group, Signal::KILL);
    }

    /// Windows has no signal that asks, and `taskkill` follows the tree of processes.
    #[cfg(not(unix))]
    fn stop(&mut self) {
        if self.exit_status().is_none() {
            let id = self.0.id().to_string();
            let _ = Command::new("taskkill")
                .args(["/T", "/F", "/PID", &id])
                .output();
            self.wait_briefly();
        }
    }

    fn wait_briefly(&mut self) {
        let deadline = Instant::now() + GRACE;
        while self.exit_status().is_none() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
        // In case it has left its group. Its port is free only once it is gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
