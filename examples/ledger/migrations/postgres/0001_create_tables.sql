CREATE TABLE organisations (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name TEXT NOT NULL,
    key_hash TEXT NOT NULL UNIQUE
);

CREATE TABLE accounts (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    organisation BIGINT NOT NULL REFERENCES organisations,
    name TEXT NOT NULL,
    balance BIGINT NOT NULL DEFAULT 0,
    version BIGINT NOT NULL DEFAULT 1
);
CREATE INDEX accounts_of_organisation ON accounts (organisation, id);

CREATE TABLE transfers (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    organisation BIGINT NOT NULL REFERENCES organisations,
    source BIGINT NOT NULL REFERENCES accounts,
    target BIGINT NOT NULL REFERENCES accounts,
    amount BIGINT NOT NULL,
    note TEXT NOT NULL
);
CREATE INDEX transfers_of_organisation ON transfers (organisation, id);

CREATE TABLE deposits (
    id TEXT PRIMARY KEY,
    account BIGINT NOT NULL,
    amount BIGINT NOT NULL
);
