//! The example, run as its README says.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn get(address: &str, path: &str, key: &str) -> String {
    let mut socket = TcpStream::connect(address).unwrap();
    let headers = format!("host: test\r\nconnection: close\r\nx-api-key: {key}");
    write!(socket, "GET {path} HTTP/1.1\r\n{headers}\r\n\r\n").unwrap();
    std::io::read_to_string(socket).unwrap()
}

#[test]
fn requests_are_guarded_limited_and_logged() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_a-la-carte"));
    command.envs([
        ("API_KEY", "tea"),
        ("ADDRESS", "127.0.0.1:0"),
        ("RUST_LOG", "info"),
    ]);
    let mut app = Running(command.stdout(Stdio::piped()).spawn().unwrap());
    let mut log = BufReader::new(app.0.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let greeting = log.next().unwrap();
    let address = greeting.strip_prefix("Listening on http://").unwrap();

    for (path, key, status) in [
        ("/menu", "", 200),
        ("/orders", "", 401),
        ("/orders", "coffee", 401),
        ("/orders", "tea", 200),
        ("/cellar", "", 404),
        ("/menu", "", 429),
    ] {
        let response = get(address, path, key);
        assert!(
            response.starts_with(&format!("HTTP/1.1 {status}")),
            "{response}"
        );
        let line = log.next().unwrap();
        assert!(
            line.contains(path) && line.contains(&format!("status={status}")),
            "{line}"
        );
    }
}

#[test]
fn fs_router_is_not_among_the_dependencies() {
    let mut command = Command::new(env!("CARGO"));
    command.args([
        "tree",
        "--offline",
        "--package",
        "a-la-carte",
        "--prefix",
        "none",
    ]);
    let tree = String::from_utf8(command.output().unwrap().stdout).unwrap();
    // Names alone, since the path of the checkout may hold anything.
    let names = Vec::from_iter(tree.lines().filter_map(|line| line.split(' ').next()));
    assert!(names.contains(&"tower-onion-logger"), "{tree}");
    assert!(
        !names.iter().any(|name| name.contains("fs-router")),
        "{tree}"
    );
}
