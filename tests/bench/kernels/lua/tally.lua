local names = {}
for n = 0, 499 do names[n + 1] = "CH" .. n end
local byName, byAddress, seed = {}, {}, 7
for _ = 1, 4000000 do
  seed = (seed * 16807) % 2147483647
  local name = names[seed % 500 + 1]
  byName[name] = (byName[name] or 0) + 1
  local address = (seed % 5000) * 4099
  byAddress[address] = (byAddress[address] or 0) + 1
end
print(byName.CH0 .. " " .. byName.CH499 .. " " .. byAddress[4099])
