//! Signals and file descriptors, which belong to a whole process.

use std::net::SocketAddr;

use http_body_util::BodyExt;
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use rustix::process::Signal;
use testkit::{Connection, get};
use tokio::net::TcpStream;
use tokio::sync::watch;

use crate::child;
use crate::site::{eventually, soon};
use crate::wire::{GET, LAST_GET, send, until_closed};

#[tokio::test]
async fn sigint_and_sigterm_each_end_the_server_cleanly() {
    for signal in [Signal::INT, Signal::TERM] {
        let app = child::spawn(256).await;
        get("/work").send_to(app.address()).await;
        app.signal(signal);
        assert_eq!(app.finish().await, 1);
    }
}

#[tokio::test]
async fn a_second_signal_stops_the_wait_for_requests() {
    let mut app = child::spawn(256).await;
    let idle = send(app.address(), GET).await;
    let endless = get("/endless").open_at(app.address()).await;
    app.signal(Signal::INT);
    until_closed(idle).await;
    assert_eq!(app.process.try_wait().unwrap(), None);

    app.signal(Signal::INT);
    app.finish().await;
    assert!(endless.into_body().collect().await.is_err());
}

/// Asks on one connection for as long as the server allows, and counts the whole answers.
async fn keep_asking(address: SocketAddr, answered: watch::Sender<usize>) {
    let stream = TokioIo::new(TcpStream::connect(address).await.unwrap());
    let (mut sender, connection) = http1::handshake(stream).await.unwrap();
    tokio::spawn(connection);
    for count in 0..5000 {
        let _ = sender.ready().await;
        let Ok(response) = sender
            .send_request(get("/work").header("host", "test").build())
            .await
        else {
            assert!(count > 0, "a connection's first request was lost");
            return;
        };
        assert_eq!(response.collect().await.unwrap().to_bytes(), "done");
        answered.send_modify(|count| *count += 1);
    }
    panic!("the server did not close the connection");
}

#[tokio::test]
async fn sigterm_under_load_loses_no_request_that_was_begun() {
    let app = child::spawn(256).await;
    let (answered, mut count) = watch::channel(0);
    let clients: Vec<_> = (0..32)
        .map(|_| tokio::spawn(keep_asking(app.address(), answered.clone())))
        .collect();
    soon(count.wait_for(|count| *count >= 500)).await.unwrap();
    app.signal(Signal::TERM);
    for client in clients {
        soon(client).await.unwrap();
    }
    let begun = app.finish().await;
    assert_eq!(begun, *count.borrow());
}

#[tokio::test]
async fn a_server_out_of_file_descriptors_keeps_answering_and_recovers() {
    let app = child::spawn(32).await;
    let mut early = Connection::open(app.address()).await;
    let mut crowd = Vec::new();
    for _ in 0..64 {
        crowd.push(Connection::open(app.address()).await);
    }
    let late = send(app.address(), LAST_GET).await;
    eventually(async || {
        early
            .write("GET /can-open HTTP/1.1\r\nhost: test\r\n\r\n")
            .await;
        early.read_until("\r\n\r\n").await;
        early.read_until(".").await == "false."
    })
    .await;

    drop(crowd);
    assert!(until_closed(late).await.ends_with("tea"));
}

#[tokio::test]
#[ignore = "needs a hard limit of 6,000 open files"]
async fn five_thousand_idle_connections_stay_usable_and_delay_no_shutdown() {
    let app = child::spawn(6000).await;
    child::allow_open_files(6000);
    let mut idle = Vec::new();
    for _ in 0..5000 {
        idle.push(Connection::open(app.address()).await);
    }
    assert_eq!(get("/").send_to(app.address()).await.text(), "tea");
    for connection in &mut idle {
        connection
            .write("GET /work HTTP/1.1\r\nhost: test\r\n\r\n")
            .await;
    }
    for connection in &mut idle {
        connection.read_until("done").await;
    }
    app.signal(Signal::TERM);
    assert_eq!(app.finish().await, 5000);
}

#[tokio::test]
async fn sigterm_with_too_few_descriptors_still_answers_all_that_have_asked() {
    let app = child::spawn(128).await;
    child::allow_open_files(6000);
    let mut clients = Vec::new();
    for _ in 0..300 {
        clients.push(send(app.address(), GET).await);
    }
    app.signal(Signal::TERM);
    for answer in futures_util::future::join_all(clients.into_iter().map(until_closed)).await {
        assert!(answer.ends_with("tea"), "{answer:?}");
    }
    app.finish().await;
}

#[tokio::test]
async fn a_second_signal_ends_a_process_whose_runtime_is_stuck() {
    let mut app = child::spawn(256).await;
    let mut stuck = Connection::open(app.address()).await;
    stuck
        .write("GET /block HTTP/1.1\r\nhost: test\r\n\r\n")
        .await;
    stuck.read_until("blocking").await;
    tokio::time::sleep(std::time::Duration::from_millis(300)).await;
    for signal in [Signal::TERM, Signal::INT] {
        app.signal(signal);
    }
    assert_eq!(soon(app.process.wait()).await.unwrap().code(), Some(1));
}

#[tokio::test]
async fn open_uploads_take_no_descriptors() {
    let app = child::spawn(64).await;
    let (client, mut open) = (crate::wire::Http2::connect(app.address()).await, Vec::new());
    for _ in 0..90 {
        let (mut sender, body) = testkit::stream();
        let start =
            "--b\r\ncontent-disposition: form-data; name=file; filename=a\r\n\r\n".to_owned();
        sender
            .send_data((start + &"a".repeat(100)).into())
            .await
            .unwrap();
        let call = testkit::request("POST", "/upload")
            .header("content-type", "multipart/form-data; boundary=b");
        open.push((sender, client.open(call.body(body))));
    }
    tokio::time::sleep(std::time::Duration::from_millis(300)).await;
    assert_eq!(
        get("/can-open").send_to(app.address()).await.text(),
        "true."
    );
    for (mut sender, response) in open {
        sender.send_data("\r\n--b--\r\n".into()).await.unwrap();
        drop(sender);
        assert_eq!(
            response.await.unwrap().collect().await.unwrap().to_bytes(),
            "100"
        );
    }
}
