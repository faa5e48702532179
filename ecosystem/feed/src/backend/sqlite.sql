CREATE TABLE IF NOT EXISTS feeds_v1 (
    name TEXT PRIMARY KEY,
    epoch BIGINT NOT NULL,
    removed BIGINT NOT NULL DEFAULT 0,
    forgotten BIGINT NOT NULL DEFAULT 0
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
