//! `Detached`.

use std::sync::Arc;

use fs_router::Detached;
use tokio::sync::{Notify, oneshot};

use crate::site::{Witness, app, bind, on_any, soon};
use crate::wire::{GET, send};

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(Detached, "detached", &[]).await;
}

#[tokio::test]
async fn work_outlives_its_client_and_shutdown_waits_for_it() {
    let ((witness, mut heard), gate) = (Witness::new(), Arc::new(Notify::new()));
    let (of_work, of_client, opened) = (witness.clone(), witness, Arc::clone(&gate));
    let work = on_any(move || {
        let (witness, gate) = (of_work.clone(), Arc::clone(&opened));
        async move {
            witness.say("working");
            gate.notified().await;
            witness.say("done");
        }
    });
    let watch = move |_: &mut fs_router::onion::Request| {
        let presence = of_client.begin();
        fs_router::onion::Flow::after(move |response| (response, presence).0)
    };
    let (stop, stopped) = oneshot::channel::<()>();
    let server = bind(app(work.middleware(watch).middleware(Detached))).await;
    let address = server.local_addr();
    let serving = tokio::spawn(server.shutdown_on(stopped).serve());

    let client = send(address, GET).await;
    assert_eq!(
        [soon(heard.recv()).await, soon(heard.recv()).await],
        [Some("begun"), Some("working")]
    );
    drop(client);
    assert_eq!(soon(heard.recv()).await, Some("dropped"));
    drop(stop);
    crate::site::eventually(async || tokio::net::TcpStream::connect(address).await.is_err()).await;
    assert!(!serving.is_finished());
    gate.notify_one();
    soon(serving).await.unwrap().unwrap();
    assert_eq!(heard.try_recv(), Ok("done"));
}
