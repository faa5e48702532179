-- Counts one request in the bucket KEYS[1], which holds the time at which it is full again.
-- Returns the requests that remain and the time to wait, which is 0 if this one is admitted.
-- Times are in microseconds, on the clock of Redis.

---@type integer, integer
local interval, burst = tonumber(ARGV[1]), tonumber(ARGV[2])
---@type string[]
local clock = redis.call('TIME')
---@type integer
local now = clock[1] * 1000000 + clock[2]
---@type integer
local window = interval * burst

---@param debt integer The time until the bucket is full.
local function store(debt)
  -- Formatted here, so that no number is written with an exponent.
  redis.call('SET', KEYS[1], string.format('%.0f', now + debt),
    'PX', string.format('%.0f', math.ceil(debt / 1000)))
end

---@type integer
local debt = math.max((tonumber(redis.call('GET', KEYS[1])) or now) - now, 0)
if debt > window then
  -- The quota was raised or the clock set back. No bucket is emptier than empty.
  debt = window
  store(debt)
end

debt = debt + interval
if debt > window then
  return { 0, debt - window }
end
store(debt)
return { math.floor((window - debt) / interval), 0 }
