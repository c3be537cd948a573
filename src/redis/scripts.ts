/** A reader that is further behind than this drops its cache instead. */
const MAX_ENTRIES_PER_READ = 1000;

// A replica answers reads as a primary does, but may lack the latest entries. Where INFO is missing
// or denied, a write tells the two apart: a primary refuses the id 0-0, and a replica any write.
// The error starts as Redis's own does, since that is what a client's `reconnectOnError` looks for.
const REFUSE_REPLICA = `
local function info(section)
  local text = redis.pcall('INFO', section)
  return type(text) == 'string' and text or ''
end
local replication = info('replication')
local role = string.match(replication, 'role:(%a+)')
if not role then
  local refusal = redis.pcall('XADD', KEYS[1], '0-0', 'token', '')
  local why = type(refusal) == 'table' and refusal.err or ''
  if string.find(why, 'READONLY') then role = 'replica' end
  if string.find(why, "can't run") or string.find(why, 'no permissions') then return refusal end
end
if role == 'slave' or role == 'replica' then
  return { err = "READONLY You can't write against a read only replica." }
end`;

/** Takes the arguments of XADD. A writable replica would accept the entry and pass it to nobody. */
export const APPEND = `${REFUSE_REPLICA}
return redis.call('XADD', KEYS[1], unpack(ARGV))`;

// The log is continuous if the entry that was read last is still there. Its id alone would not show
// that, since a log that was rolled back can reach the same id again, so each entry has a random
// token too. An empty log gets a first entry, for the next read to look for.
//
// The replication id changes with a restart, and also when a server is demoted and promoted again.
// The reply is one flat list of strings, which is the same under every protocol and client option.
/** Takes the id, token and server of the entry that was read last, and an unused token. */
export const READ = `${REFUSE_REPLICA}
local server = string.match(replication, 'master_replid:(%x+)')
  or role and string.match(info('server'), 'run_id:(%x+)') or ''
local function reply(kind, entries)
  local list = { kind, server }
  for _, entry in ipairs(entries) do
    list[#list + 1] = entry[1]
    list[#list + 1] = entry[2][2]
    list[#list + 1] = entry[2][4] or ''
  end
  return list
end
local entries = redis.call('XRANGE', KEYS[1], ARGV[1], '+', 'COUNT', ${MAX_ENTRIES_PER_READ})
local first = entries[1]
if first and first[1] == ARGV[1] and first[2][2] == ARGV[2] and #entries < ${MAX_ENTRIES_PER_READ} then
  if #entries == 1 and server == ARGV[3] then return { 'unchanged' } end
  return reply('continuous', entries)
end
if not first and redis.call('XLEN', KEYS[1]) == 0 then
  redis.call('XADD', KEYS[1], '*', 'token', ARGV[4], 'tags', '[]')
end
return reply('broken', redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1))`;
