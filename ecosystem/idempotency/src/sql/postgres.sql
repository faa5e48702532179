CREATE TABLE IF NOT EXISTS idempotency_keys_v1 (
    key TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL,
    record TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS idempotency_keys_v1_expiry ON idempotency_keys_v1 (expires_at);
