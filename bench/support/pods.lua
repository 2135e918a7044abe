-- For wrk: posts the review in the file that is named, with a new number in place of each ########.
local pieces, serial = {}, 0

function init(args)
  local review = assert(io.open(args[1])):read("*a")
  local whole = wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, review)
  for piece in (whole .. "########"):gmatch("(.-)########") do
    pieces[#pieces + 1] = piece
  end
  serial = tonumber(args[2])
end

function request()
  serial = serial + 1
  return table.concat(pieces, string.format("%08d", serial))
end

function done(summary, latency)
  local e = summary.errors
  local failed = e.connect + e.read + e.write + e.status + e.timeout
  local figures = '{"requests":%d,"seconds":%f,"failed":%d,"p99Ms":%f}\n'
  io.write(figures:format(summary.requests, summary.duration / 1e6, failed, latency:percentile(99) / 1e3))
end
