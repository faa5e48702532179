-- A database as release f750b62 left it. Never edit this: add another file for a later release.
-- Both passwords are "correct horse", and the secret belongs to this file alone.
PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE _sqlx_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "_sqlx_migrations" VALUES(1,'create tables','2026-12-25 02:07:46',1,X'7BA16E4A141550DA291E6B5932A6CB8C763F395B3F8DB51CB4BD74B41B27D12A23792018EED9971F79C5D5CD46B00900',1887014);
CREATE TABLE articles (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    author_id   INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    slug        TEXT NOT NULL UNIQUE,
    title       TEXT NOT NULL,
    description TEXT NOT NULL,
    created_at  TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    updated_at  TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    -- Last, so that a list can read the other columns without paging through it.
    body        TEXT NOT NULL
) STRICT;
INSERT INTO "articles" VALUES(1,1,'tea','Tea','In short','2026-12-25T02:07:46.782Z','2026-12-25T02:07:46.782Z','At length');
CREATE TABLE comments (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    author_id  INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    body       TEXT NOT NULL
) STRICT;
INSERT INTO "comments" VALUES(1,1,2,'2026-12-25T02:07:46.800Z','First');
CREATE TABLE favorites (
    article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    user_id    INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (article_id, user_id)
) STRICT, WITHOUT ROWID;
INSERT INTO "favorites" VALUES(1,2);
CREATE TABLE follows (
    follower_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    followed_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (follower_id, followed_id)
) STRICT, WITHOUT ROWID;
INSERT INTO "follows" VALUES(2,1);
CREATE TABLE secrets (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT;
INSERT INTO "secrets" VALUES('tokens',X'D729660FA0A6D29EDF566FA5906A290CAF2342A2D70533CA895F994FF9860649');
CREATE TABLE tags (
    article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    name       TEXT NOT NULL,
    PRIMARY KEY (article_id, name)
) STRICT, WITHOUT ROWID;
INSERT INTO "tags" VALUES(1,'black');
INSERT INTO "tags" VALUES(1,'green');
CREATE TABLE users (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    username      TEXT NOT NULL COLLATE NOCASE UNIQUE,
    email         TEXT NOT NULL COLLATE NOCASE UNIQUE,
    password_hash TEXT NOT NULL,
    bio           TEXT NOT NULL DEFAULT '',
    image         TEXT NOT NULL DEFAULT ''
) STRICT;
INSERT INTO "users" VALUES(1,'ann','ann@example.com','$argon2id$v=19$m=19456,t=2,p=1$mmNwXOd3FBBSexDQ9AO7JQ$lwQ2LrUo+5luajHlKa4L57sZC3cqjyz0mp9UpjRX2Aw','Drinks tea','/ann.png');
INSERT INTO "users" VALUES(2,'bob','bob@example.com','$argon2id$v=19$m=19456,t=2,p=1$6oJavjCP85T9tuNwmfMFkg$MSv+hYZsuJubK7TPjKjk3BbgxsemaKgQgWGeRuR4zdY','','');
CREATE INDEX articles_by_author ON articles (author_id);
CREATE INDEX tags_by_name ON tags (name);
CREATE INDEX favorites_by_user ON favorites (user_id);
CREATE INDEX comments_by_article ON comments (article_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('users',2);
INSERT INTO "sqlite_sequence" VALUES('articles',1);
INSERT INTO "sqlite_sequence" VALUES('comments',1);
COMMIT;
