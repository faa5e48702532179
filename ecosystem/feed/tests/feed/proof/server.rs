//! The app of the proof. A write enqueues a job, which writes too. Both publish.

use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{BoxError, Events, Folder, LastEventId, Manifest, Route};
use onion_feed::Feed;
use onion_jobs::{Attempt, Job, Queue, Workers};
use onion_transaction::{Transactions, Tx};
use tokio::time::sleep;

use super::browser::PAGE;

#[derive(Debug, Deserialize, Serialize)]
pub enum Event {
    /// `serial` is in the order of the inserts.
    Written {
        number: i64,
        serial: i64,
    },
    Worked {
        number: i64,
    },
}

#[derive(Deserialize, Serialize)]
struct Work {
    number: i64,
}

impl Job for Work {
    const NAME: &'static str = "work";
    const TIME_LIMIT: Duration = Duration::from_secs(5);

    fn back_off(_: u32) -> Option<Duration> {
        Some(Duration::from_millis(100))
    }
}

macro_rules! app {
    ($name:ident, $database:ty, $longest_pause:literal) => {
        pub async fn $name(pool: sqlx::Pool<$database>) -> Result<(), BoxError> {
            #[derive(Clone)]
            struct App {
                pool: sqlx::Pool<$database>,
                queue: Queue<$database>,
                feed: Feed<$database, Event>,
            }

            async fn write(
                State(app): State<App>,
                Path(number): Path<i64>,
                mut tx: Tx<$database>,
            ) -> Result<Json<serde_json::Value>, Error> {
                let insert = "INSERT INTO writes (number) VALUES ($1) ON CONFLICT DO NOTHING RETURNING serial";
                let insert = sqlx::query_scalar(insert).bind(number);
                // A client tries again when it has had no answer.
                if let Some(serial) = insert.fetch_optional(&mut tx).await? {
                    app.queue.enqueue(&mut tx, Work { number }).await?;
                    let event = Event::Written { number, serial };
                    app.feed.publish(&mut tx, "all", &event).await?;
                }
                sleep(Duration::from_millis(number as u64 * 37 % $longest_pause)).await;
                match number % 10 {
                    0 => Err(Error::conflict("This one rolls back")),
                    _ => Ok(Json(json!({}))),
                }
            }

            async fn work(Work { number }: Work, attempt: Attempt<App>) -> Result<(), BoxError> {
                let app = attempt.state();
                let run = sqlx::query("INSERT INTO runs VALUES ($1)").bind(number);
                run.execute(&app.pool).await?;
                let mut tx = app.queue.begin().await?;
                let effect = sqlx::query("INSERT INTO effects VALUES ($1)").bind(number);
                effect.execute(&mut *tx).await?;
                let event = Event::Worked { number };
                app.feed.publish(&mut tx, "all", &event).await?;
                attempt.commit(tx).await?;
                // A kill in this pause must not have the job run again.
                sleep(Duration::from_millis(20)).await;
                Ok(())
            }

            async fn live(State(app): State<App>, last: LastEventId) -> Result<Response, Error> {
                let entries = app.feed.subscribe("all", last.get()).await?;
                let events = Events::try_new(entries).id(|entry| entry.id.clone());
                Ok(alone(events.max_age(Duration::from_secs(1))))
            }

            let (queue, feed) = (Queue::new(pool.clone())?, Feed::new(pool.clone(), "news"));
            queue.migrate().await?;
            feed.migrate().await?;
            let on = |route| Folder::new().route(route);
            let page = async || alone(axum::response::Html(PAGE));
            let root = Folder::new()
                .middleware(Transactions::new(pool.clone()))
                .folder("writes/[number]", on(Route::new(Method::POST, write)))
                .folder("live", on(Route::new(Method::GET, live)))
                .folder("page", on(Route::new(Method::GET, page)));
            let app = App { pool, queue, feed };
            let workers = Workers::new(&app.queue, app.clone()).add(work);
            let router = FsRouter::builder(Manifest::with_state(root, app)).build()?;
            let workers = workers.rescue_after(Duration::from_secs(1));
            Ok(workers.run(router.serve_from_env()).await??)
        }
    };
}

app!(on_postgres, sqlx::Postgres, 101);
app!(on_sqlite, sqlx::Sqlite, 3);

/// The next request then takes a new connection, which leads to the other server.
fn alone(response: impl IntoResponse) -> Response {
    ([("connection", "close")], response).into_response()
}
