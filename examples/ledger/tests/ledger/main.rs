//! The ledger in process, with a database for each test.

mod proof;

use fs_router::prelude::*;
use fs_router::{TestClient, TestResponse};
use ledger::{Ledger, Organisation};
use serde_json::Value;
use tempfile::TempDir;

const SECRET: &str = "whsec_dGhlIGJhbmsncyBzZWNyZXQ=";

fn sqlite() -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite://{}/ledger.db?mode=rwc", folder.path().display());
    (folder, url)
}

struct Site {
    ledger: Ledger,
    stranger: TestClient,
}

impl Site {
    async fn new(url: &str) -> Self {
        let ledger = Ledger::new(url, SECRET).unwrap();
        ledger.migrate().await.unwrap();
        let stranger = TestClient::new(ledger::router(ledger.clone()).unwrap());
        Self { ledger, stranger }
    }

    /// A client of a new organisation, and its key.
    async fn sign_up(&self) -> (TestClient, String) {
        let membership: Value = self
            .stranger
            .post("/api/organisations")
            .json(&json!({ "name": "Tea" }))
            .await
            .json();
        let client = self
            .stranger
            .provide(Organisation(membership["id"].as_i64().unwrap()));
        (client, membership["key"].as_str().unwrap().into())
    }

    async fn open(&self, client: &TestClient, amount: i64) -> i64 {
        let account: Value = client
            .post("/api/accounts")
            .json(&json!({ "name": "Till" }))
            .await
            .json();
        let id = account["id"].as_i64().unwrap();
        self.deposit(id, amount).await.assert_status(204);
        id
    }

    async fn deposit(&self, account: i64, amount: i64) -> TestResponse {
        let body = json!({ "id": format!("d{account}"), "account": account, "amount": amount })
            .to_string();
        let mut request = self
            .stranger
            .post("/api/deposits")
            .header("content-type", "application/json");
        for (name, value) in self.ledger.bank.sign("m1", &body) {
            request = request.header(name, value);
        }
        request.body(body).await
    }
}

async fn balances(client: &TestClient) -> Vec<i64> {
    let page: Value = client.get("/api/accounts").await.json();
    let accounts = page["items"].as_array().unwrap().iter();
    accounts
        .map(|account| account["balance"].as_i64().unwrap())
        .collect()
}

async fn transfer(
    client: &TestClient,
    key: &str,
    [source, target, amount]: [i64; 3],
) -> TestResponse {
    let body = json!({ "source": source, "target": target, "amount": amount, "note": key });
    client
        .post("/api/transfers")
        .header("idempotency-key", key)
        .json(&body)
        .await
}

async fn money_moves_once_and_only_within_an_organisation(site: &Site) {
    let ((ann, key), (bob, _)) = (site.sign_up().await, site.sign_up().await);
    let [a, b, bobs] = [
        site.open(&ann, 10).await,
        site.open(&ann, 100).await,
        site.open(&bob, 5).await,
    ];
    site.deposit(a, 10).await.assert_status(204);
    site.deposit(999, 10).await.assert_status(404);
    ann.post("/api/deposits")
        .json(&json!({}))
        .await
        .assert_status(401);

    let first = transfer(&ann, "k1", [b, a, 30]).await;
    assert_eq!(
        first.assert_status(201).text(),
        transfer(&ann, "k1", [b, a, 30]).await.text()
    );
    for (client, key, numbers, code) in [
        (&ann, "k1", [b, a, 31], "idempotency_key_reused"),
        (&ann, "k2", [b, a, 71], "insufficient_funds"),
        (&ann, "k2", [a, bobs, 1], "unknown_account"),
        (&bob, "k1", [b, a, 30], "unknown_account"),
    ] {
        assert_eq!(
            transfer(client, key, numbers)
                .await
                .assert_status(422)
                .json::<Value>()["code"],
            code
        );
    }
    assert_eq!(
        [balances(&ann).await, balances(&bob).await],
        [vec![40, 70], vec![5]]
    );

    let url = format!("/api/accounts/{a}");
    bob.get(&url).await.assert_status(404);
    site.stranger.get(&url).await.assert_status(401);
    site.stranger
        .get(&url)
        .header("x-api-key", key)
        .await
        .assert_status(200);
}

async fn of_two_changes_to_one_version_one_wins(site: &Site) {
    let (ann, _) = site.sign_up().await;
    let url = format!("/api/accounts/{}", site.open(&ann, 1).await);
    for _ in 0..20 {
        let read = ann.get(&url).await;
        let rename = |name| {
            let request = ann
                .patch(&url)
                .header("if-match", read.header("etag").unwrap());
            request.json(&json!({ "name": name })).into_future()
        };
        let mut both = <[_; 2]>::from(tokio::join!(rename("One"), rename("Two")));
        both.sort_by_key(TestResponse::status);
        assert_eq!(both.each_ref().map(TestResponse::status), [200, 412]);
        assert_eq!(ann.get(&url).await.text(), both[0].text());
    }
}

async fn pages_neither_skip_nor_repeat_while_rows_are_added(site: &Site) {
    let (ann, _) = site.sign_up().await;
    let [a, b] = [site.open(&ann, 100).await, site.open(&ann, 100).await];
    for amount in 1..=10 {
        transfer(&ann, &format!("old{amount}"), [a, b, amount])
            .await
            .assert_status(201);
    }
    let (mut after, mut amounts) = (Some(String::new()), Vec::new());
    while let Some(cursor) = after {
        let page: Value = ann
            .get(&format!("/api/transfers?limit=3&after={cursor}"))
            .await
            .json();
        amounts.extend(
            page["items"]
                .as_array()
                .unwrap()
                .iter()
                .map(|transfer| transfer["amount"].clone()),
        );
        after = page["next"].as_str().map(Into::into);
        transfer(&ann, &format!("new{}", amounts.len()), [b, a, 11])
            .await
            .assert_status(201);
    }
    assert_eq!(json!(amounts), Value::from_iter((1..=10).rev()));
}

macro_rules! on_both_databases {
    ($($test:ident),*) => {
        mod on_sqlite {$(
            #[tokio::test]
            async fn $test() {
                let (_folder, url) = crate::sqlite();
                crate::$test(&crate::Site::new(&url).await).await;
            }
        )*}

        #[tokio::test]
        #[ignore = "needs PostgreSQL"]
        async fn on_postgres() {
            let cluster = testkit::Postgres::start();
            let site = Site::new(&cluster.url()).await;
            $($test(&site).await;)*
        }
    };
}

on_both_databases!(
    money_moves_once_and_only_within_an_organisation,
    of_two_changes_to_one_version_one_wins,
    pages_neither_skip_nor_repeat_while_rows_are_added
);

#[tokio::test]
async fn only_writes_document_a_key_and_only_the_bank_sees_deposits() {
    let router = ledger::router(Ledger::new("sqlite::memory:", SECRET).unwrap()).unwrap();
    let transfers = &router.openapi()["paths"]["/api/transfers"];
    assert_eq!(
        transfers["post"]["parameters"][0]["name"],
        "idempotency-key"
    );
    assert!(transfers["post"]["responses"]["201"]["headers"]["idempotent-replayed"].is_object());
    assert!(!transfers["get"].to_string().contains("dempoten"));
    assert!(!router.openapi().to_string().contains("Deposit"));
    assert!(
        router.openapi_for("bank").unwrap()["paths"]["/api/deposits"]["post"]["security"]
            .is_array()
    );
}

#[tokio::test]
#[ignore = "needs schemathesis"]
async fn no_response_is_a_server_error_or_contradicts_the_document() {
    let (_folder, url) = sqlite();
    let site = Site::new(&url).await;
    let (client, key) = site.sign_up().await;
    site.open(&client, 100).await;
    let server = testkit::App::start(&mut proof::command(&url)).await;
    let header = format!("X-Api-Key: {key}");
    let report = testkit::schemathesis(&server.url("/openapi.json"), &["-H", &header]).await;
    assert!(report.contains("Tested: 7"), "{report}");
}
