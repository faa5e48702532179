//! A server in the background: what it prints, and what it answers.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

/// Only so that a hang ends in a message. A cold build is silent for long.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Running {
    child: Child,
    lines: Receiver<String>,
    pub printed: String,
    pub address: String,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        let (reader, writer) = io::pipe().unwrap();
        let child = command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            let mut read = BufReader::new(reader).lines().map_while(Result::ok);
            read.try_for_each(|line| sender.send(line))
        });
        Self {
            child,
            lines,
            printed: String::new(),
            address: String::new(),
        }
    }

    /// The rest of the next line that holds `words`.
    #[track_caller]
    pub fn wait_for(&mut self, words: &str) -> String {
        while let Some(line) = self.next_line() {
            if let Some((_, rest)) = line.split_once(words) {
                return rest.to_owned();
            }
        }
        panic!("it ended without {words:?}:\n{}", self.printed);
    }

    #[track_caller]
    pub fn wait_for_server(&mut self) {
        while let Some(line) = self.next_line() {
            assert!(!line.contains("for a change"), "{}", self.printed);
            if let Some((_, address)) = line.split_once("Listening on http://") {
                self.address = address.to_owned();
                return;
            }
        }
        panic!("it ended without listening:\n{}", self.printed);
    }

    /// `None` once every process that could print has ended, grandchildren included.
    #[track_caller]
    fn next_line(&mut self) -> Option<String> {
        match self.lines.recv_timeout(PATIENCE) {
            Ok(line) => {
                self.printed += &format!("{line}\n");
                Some(line)
            }
            Err(RecvTimeoutError::Disconnected) => None,
            Err(RecvTimeoutError::Timeout) => panic!("it hangs after:\n{}", self.printed),
        }
    }

    /// The whole response, head and body.
    pub fn request(&self, method: &str, path: &str, headers: &[&str]) -> String {
        let mut connection = TcpStream::connect(&self.address).unwrap();
        connection.set_read_timeout(Some(PATIENCE)).unwrap();
        let headers: String = headers.iter().map(|line| format!("{line}\r\n")).collect();
        let request = format!(
            "{method} {path} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n{headers}\r\n"
        );
        connection.write_all(request.as_bytes()).unwrap();
        let mut response = Vec::new();
        connection.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response).into_owned()
    }

    pub fn get(&self, path: &str) -> String {
        self.request("GET", path, &[])
    }

    /// Signals the one process, and returns once all that it started have ended too.
    #[track_caller]
    pub fn stop(mut self, signal: Signal) -> ExitStatus {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        while self.next_line().is_some() {}
        self.child.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
            let _ = self.child.wait();
        }
    }
}
