-- Sends the requests of a file in turn. Each line is a path, a body and headers, separated by tabs.
local requests, position = {}, 0
local single

function init(args)
  for line in io.lines(args[1]) do
    local path, body, rest = line:match("^(.-)\t(.-)\t(.*)$")
    local headers = {}
    for name, value in rest:gmatch("([^\t:]+): ([^\t]*)") do headers[name] = value end
    requests[#requests + 1] = wrk.format(body == "" and "GET" or "POST", path, headers, body ~= "" and body or nil)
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
