-- The first version of the tables, with rows. Later releases have to go on from these.
CREATE TABLE feeds_v1 (name TEXT PRIMARY KEY, epoch BIGINT NOT NULL, removed BIGINT NOT NULL DEFAULT 0, forgotten BIGINT NOT NULL DEFAULT 0);
CREATE TABLE feed_entries_v1 (feed TEXT NOT NULL, position BIGINT NOT NULL, topic TEXT NOT NULL, event TEXT NOT NULL, added_at BIGINT NOT NULL, PRIMARY KEY (feed, position), UNIQUE (feed, topic, position));
CREATE TABLE feed_topics_v1 (feed TEXT NOT NULL, topic TEXT NOT NULL, removed BIGINT NOT NULL, PRIMARY KEY (feed, topic), UNIQUE (feed, removed));
INSERT INTO feeds_v1 VALUES ('news', 12648430, 41, 7);
INSERT INTO feed_topics_v1 VALUES ('news', 'a', 40);
INSERT INTO feed_entries_v1 VALUES ('news', 42, 'a', '{"tea":1}', 4000000000);
