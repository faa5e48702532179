//! The shop's streams over HTTPS, through the generated client, while the shop restarts.

use std::process::Command;

use rustix::process::Signal;

use crate::client::front_end;
use crate::installed::{checkout, document_of, example};
use crate::running::Running;
use crate::sandbox::Sandbox;

const IN_NODE: &str = r#"import WebSocket from "ws";
import follow from "./dist/main.js";
await follow({ baseUrl: process.argv[2], openSocket: (url) => new WebSocket(url) });"#;

fn each_event_arrives_once_and_in_order(client: impl FnOnce(&Sandbox, &str) -> Command) {
    let app = front_end(&document_of("shop"), include_str!("programs/live.ts"));
    let certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out chain.pem";
    app.run_other("openssl", &Vec::from_iter(certificate.split(' ')))
        .success();
    let start = |port: &str| {
        let secure = app.with("TLS_CERT", "chain.pem").with("TLS_KEY", "key.pem");
        let mut shop = Running::start(secure.with("PORT", port).command(example("shop"), &[]));
        let port = shop.wait_for("Listening on https://127.0.0.1:");
        (shop, port)
    };

    let (shop, port) = start("0");
    let mut client = Running::start(client(&app, &format!("https://127.0.0.1:{port}")));
    client.wait_for("halfway");
    assert!(shop.stop(Signal::TERM).success());
    // Some prices are missed meanwhile, and a try to reconnect fails.
    std::thread::sleep(std::time::Duration::from_secs(1));
    let _shop = start(&port);
    let ticks = Vec::from_iter((0..30).map(|tick| tick.to_string())).join(",");
    let quotes = r#"/quantity,{"kind":"offer","total":15},1001"#;
    assert_eq!(client.wait_for("got "), format!("{ticks} and {quotes}"));
}

#[test]
#[ignore = "needs Node.js, openssl and the packages of .ci"]
fn in_node() {
    each_event_arrives_once_and_in_order(|app, url| {
        app.write("web/run.js", IN_NODE);
        app.with("NODE_EXTRA_CA_CERTS", "chain.pem")
            .command("node", &["web/run.js", url])
    });
}

#[test]
#[ignore = "needs Chromium, Node.js, openssl and the packages of .ci"]
fn in_chromium() {
    each_event_arrives_once_and_in_order(|app, url| {
        let web = app.folder.join("web");
        checkout().command(
            "node",
            &[".ci/in-page.js", url, web.to_str().unwrap(), "dist/main.js"],
        )
    });
}
