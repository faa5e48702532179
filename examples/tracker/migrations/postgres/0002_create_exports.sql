-- The id is that of the job which has made it. `made_at` is in Unix time.
CREATE TABLE exports (
    id BIGINT PRIMARY KEY,
    org TEXT NOT NULL REFERENCES orgs,
    issues TEXT NOT NULL,
    made_at BIGINT NOT NULL
);
CREATE INDEX exports_by_org ON exports (org, made_at);

ALTER TABLE exports ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY tenant ON exports USING (org = current_setting('tracker.org', true));
