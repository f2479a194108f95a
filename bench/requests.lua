-- Sends the requests of a file in turn. Each line is a path, a header and a body, separated by tabs.
local requests, position = {}, 0
local single

function init(args)
  for line in io.lines(args[1]) do
    local path, name, value, body = line:match("^(.-)\t(.-): (.-)\t(.*)$")
    requests[#requests + 1] = wrk.format(body == "" and "GET" or "POST", path, { [name] = value }, body ~= "" and body or nil)
  end
  single = args[2] == "once"
end

function request()
  position = position + 1
  -- wrk would otherwise wait out its whole duration. Inside os.execute it would ignore the signal.
  if single and position == #requests + 64 then io.popen("kill -INT $PPID") end
  return requests[(position - 1) % #requests + 1]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('\n{"requests":%d,"microseconds":%d,"p99":%d,"failures":%d}\n', summary.requests, summary.duration,
    latency:percentile(99), errors.status + errors.connect + errors.read + errors.write + errors.timeout))
end
