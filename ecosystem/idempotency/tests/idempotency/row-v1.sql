-- A row in the first format, which every later release has to replay. Do not edit it.
INSERT INTO idempotency_keys_v1 (key, expires_at, record) VALUES (
    'Y4_IsmirhK9jNj0qSD6_T0N2mMsOT78Q9Nm7FHTt5CY',
    4102444800,
    '{"head":"55ykdLgM4ghUY_083D4tqOg-VndGs4geWWwFh8p56dk","body":"1fLSXtrNM2G7GW7rjknD5Q-yV9PI6y7xtASVR-UQXrM","status":201,"response":{"headers":[["location","Lzc="]],"content":"QnJld2Vk"}}'
);
