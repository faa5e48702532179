//! Chromium's own `EventSource`, behind a balancer that sends each stream to the next server.

use std::cell::{Cell, RefCell};
use std::process::Stdio;

use testkit::Fleet;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

pub const PAGE: &str = r#"<!doctype html><link rel="icon" href="data:,"><script>
    const source = new EventSource("live");
    const tell = (text) => console.log(`«${text}»`);
    source.onmessage = ({ data }) => tell(data);
    source.onopen = () => tell("open");
    source.onerror = () => tell(source.readyState === EventSource.CLOSED ? "closed" : "lost");
</script>"#;

#[derive(Default)]
pub struct Browser {
    /// The data of each message.
    pub seen: RefCell<Vec<String>>,
    pub streams_opened: Cell<usize>,
    pub streams_lost: Cell<usize>,
}

impl Browser {
    /// It never ends.
    pub async fn follow(&self, servers: &Fleet) {
        let balancer = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let profile = tempfile::tempdir().unwrap();
        let mut command = testkit::chromium(profile.path());
        command.arg("--enable-logging=stderr").arg(format!(
            "http://{}/api/page",
            balancer.local_addr().unwrap()
        ));
        let command = command.stderr(Stdio::piped()).kill_on_drop(true);
        let mut chromium = command.spawn().unwrap();
        let mut log = BufReader::new(chromium.stderr.take().unwrap()).lines();
        loop {
            tokio::select! {
                line = log.next_line() => self.note(&line.unwrap().expect("Chromium has ended")),
                accepted = balancer.accept() => {
                    let mut client = accepted.unwrap().0;
                    let address = servers.address(self.streams_opened.get());
                    tokio::spawn(async move {
                        let mut server = TcpStream::connect(address).await?;
                        tokio::io::copy_bidirectional(&mut client, &mut server).await
                    });
                }
            }
        }
    }

    fn note(&self, line: &str) {
        match line.split(['«', '»']).nth(1) {
            None => {}
            Some("open") => self.streams_opened.update(|count| count + 1),
            Some("lost") => self.streams_lost.update(|count| count + 1),
            Some("closed") => panic!("the EventSource has given up"),
            Some(data) => self.seen.borrow_mut().push(data.into()),
        }
    }
}
