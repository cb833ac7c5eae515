-- A wrk script that numbers its requests and checks that each answer is the one to a request in flight.
-- Arguments: the body, in which # stands for the number, and a pattern whose every capture must be that number.
-- luacheck: globals wrk init setup request response done wrong
local threads, waiting, sent = {}, {}, 0
local parts, pattern, numbered
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  local template = wrk.format("POST", nil, nil, (args[1]:gsub("#", "@@@@@@@@@")))
  parts = template:gsub("%%", "%%%%"):gsub("@@@@@@@@@", "%%d")
  pattern = args[2]
  numbered = pattern:find("(%d+)", 1, true) ~= nil
  -- Nine digits keep the length fixed, and runs in one session do not reuse each other's ids.
  sent = 100000000 + os.time() % 800 * 1000000
end

function request()
  sent = sent + 1
  waiting[sent] = numbered or nil
  return parts:format(sent, sent)
end

function response(status, _, body)
  local first, second = body:match(pattern)
  if status ~= 200 or not first then
    wrong = wrong + 1
  elseif numbered then
    local number = tonumber(first)
    if first ~= second or not waiting[number] then
      wrong = wrong + 1
    end
    waiting[number] = nil
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + threads[1]:get("wrong")
  io.write(string.format('{"calls":%d,"seconds":%f,"p99Ms":%f,"failed":%d}\n',
    summary.requests, summary.duration / 1e6, latency:percentile(99) / 1e3, failed))
end
