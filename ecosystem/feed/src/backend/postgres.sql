CREATE TABLE IF NOT EXISTS feeds_v1 (
    name TEXT PRIMARY KEY,
    epoch BIGINT NOT NULL,
    removed BIGINT NOT NULL DEFAULT 0,
    forgotten BIGINT NOT NULL DEFAULT 0
);
CREATE TABLE IF NOT EXISTS feed_pending_v1 (
    feed TEXT NOT NULL,
    id BIGINT GENERATED ALWAYS AS IDENTITY,
    topic TEXT NOT NULL,
    event TEXT NOT NULL,
    PRIMARY KEY (feed, id),
    -- A row that is too long for the index of entries would hold up all after it.
    CHECK (octet_length(feed) + octet_length(topic) <= 2000)
);
CREATE TABLE IF NOT EXISTS feed_entries_v1 (
    feed TEXT NOT NULL,
    position BIGINT NOT NULL,
    topic TEXT NOT NULL,
    event TEXT NOT NULL,
    added_at BIGINT NOT NULL,
    PRIMARY KEY (feed, position),
    UNIQUE (feed, topic, position)
);
CREATE TABLE IF NOT EXISTS feed_topics_v1 (
    feed TEXT NOT NULL,
    topic TEXT NOT NULL,
    removed BIGINT NOT NULL,
    PRIMARY KEY (feed, topic),
    UNIQUE (feed, removed)
);
