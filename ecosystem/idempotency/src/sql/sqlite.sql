CREATE TABLE IF NOT EXISTS idempotency_keys_v1 (
    key TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL,
    record TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS idempotency_keys_v1_expiry ON idempotency_keys_v1 (expires_at);
CREATE TRIGGER IF NOT EXISTS idempotency_keys_v1_sweep AFTER INSERT ON idempotency_keys_v1
BEGIN
    DELETE FROM idempotency_keys_v1 WHERE key IN (
        SELECT key FROM idempotency_keys_v1 WHERE expires_at <= unixepoch() AND key <> NEW.key LIMIT 4
    );
END;
