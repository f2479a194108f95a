-- Sends the requests of a file in turn. Each line is a path, a body and headers, separated by tabs.
local requests, position = {}, 0

function init(args)
  for line in io.lines(args[1]) do
    local path, body, rest = line:match("^(.-)\t(.-)\t(.*)$")
    local headers = {}
    for name, value in rest:gmatch("([^\t:]+): ([^\t]*)") do headers[name] = value end
    requests[#requests + 1] = wrk.format(body == "" and "GET" or "POST", path, headers, body ~= "" and body or nil)
  end
  position = tonumber(args[2])
end

function request()
  position = position + 1
  return requests[(position - 1) % #requests + 1]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('\n{"requests":%d,"microseconds":%d,"p99":%d,"failures":%d}\n', summary.requests, summary.duration,
    latency:percentile(99), errors.status + errors.connect + errors.read + errors.write + errors.timeout))
end
