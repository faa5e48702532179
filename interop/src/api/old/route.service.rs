use axum::Router;
use axum::extract::ws::{WebSocket, WebSocketUpgrade};
use axum::routing::any;

pub fn service() -> Router {
    let open = async |upgrade: WebSocketUpgrade| upgrade.on_upgrade(echo);
    Router::new().route("/echo", any(open))
}

async fn echo(mut socket: WebSocket) {
    while let Some(Ok(message)) = socket.recv().await {
        if socket.send(message).await.is_err() {
            break;
        }
    }
}
