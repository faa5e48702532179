//! One connection to Redis, made again when it fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use redis::aio::MultiplexedConnection;
use redis::{
    AsyncConnectionConfig, Client, FromRedisValue, RedisError, RedisResult, ScriptInvocation,
};
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout};
use tower::BoxError;

/// Connecting takes several round trips, so it may go on after the request has stopped waiting.
const LEAST_TIME_TO_CONNECT: Duration = Duration::from_secs(2);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(super) struct Link {
    client: Client,
    /// Locked for as long as an attempt to connect runs.
    state: Arc<Mutex<State>>,
}

enum State {
    New,
    Open(Arc<Connection>),
    Failed(RedisError, Instant),
}

struct Connection {
    commands: MultiplexedConnection,
    is_broken: AtomicBool,
}

impl Link {
    pub(super) fn new(client: Client) -> Self {
        let state = Arc::new(Mutex::new(State::New));
        Self { client, state }
    }

    pub(super) async fn run<T: FromRedisValue>(
        &self,
        script: &ScriptInvocation<'_>,
        limit: Duration,
    ) -> Result<T, BoxError> {
        let mut used = None;
        let attempts = async {
            match used.insert(self.connection(limit).await?).run(script).await {
                // A connection that Redis closed while it was idle fails only once it is used.
                Err(error) if error.is_connection_dropped() => Ok(used
                    .insert(self.connection(limit).await?)
                    .run(script)
                    .await?),
                reply => Ok(reply?),
            }
        };
        let reply = timeout(limit, attempts).await;
        reply.unwrap_or_else(|_| {
            // A host that has vanished closes nothing, so silence is the only sign.
            if let Some(connection) = used {
                connection.is_broken.store(true, Ordering::Relaxed);
            }
            Err(format!("Redis gave no answer within {limit:?}").into())
        })
    }

    async fn connection(&self, limit: Duration) -> Result<Arc<Connection>, BoxError> {
        let mut state = Arc::clone(&self.state).lock_owned().await;
        match &*state {
            State::Open(open) if !open.is_broken.load(Ordering::Relaxed) => {
                return Ok(Arc::clone(open));
            }
            State::Failed(error, at) if at.elapsed() < PAUSE_AFTER_FAILURE => {
                return Err(error.clone().into());
            }
            _ => {}
        }
        let client = self.client.clone();
        let attempt = tokio::spawn(async move {
            let outcome = Connection::open(&client, limit.max(LEAST_TIME_TO_CONNECT)).await;
            *state = match &outcome {
                Ok(open) => State::Open(Arc::clone(open)),
                Err(error) => State::Failed(error.clone(), Instant::now()),
            };
            outcome
        });
        Ok(attempt.await??)
    }
}

impl Connection {
    async fn open(client: &Client, limit: Duration) -> RedisResult<Arc<Self>> {
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(limit))
            .set_response_timeout(None);
        Ok(Arc::new(Self {
            commands: client
                .get_multiplexed_async_connection_with_config(&config)
                .await?,
            is_broken: AtomicBool::new(false),
        }))
    }

    async fn run<T: FromRedisValue>(&self, script: &ScriptInvocation<'_>) -> RedisResult<T> {
        let reply = script.invoke_async(&mut self.commands.clone()).await;
        // After a failover this server is a replica, and the same name leads to the new primary.
        if let Err(error) = &reply
            && (error.is_unrecoverable_error()
                || error.is_io_error()
                || error.code() == Some("READONLY"))
        {
            self.is_broken.store(true, Ordering::Relaxed);
        }
        reply
    }
}
