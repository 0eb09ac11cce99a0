local sin, min, max, abs = math.sin, math.min, math.max, math.abs
local function reading(oven, n) return { kelvin = oven.kelvin + 0.01 * sin(n), step = n } end
local function power(pid, error)
  pid.integral = min(max(pid.integral + error, -500), 500)
  local slope = error - pid.last
  pid.last = error
  return min(max(2 * error + 0.1 * pid.integral + 0.5 * slope, 0), 100)
end
local oven, pid, worst = { kelvin = 290 }, { integral = 0, last = 0 }, 0
for n = 0, 1500000 - 1 do
  local error = 350 - reading(oven, n).kelvin
  oven.kelvin = oven.kelvin + 0.02 * power(pid, error) - 0.01 * (oven.kelvin - 290)
  if n > 10000 then worst = max(worst, abs(error)) end
end
print(string.format("%d %d", math.floor(oven.kelvin * 1000), math.floor(worst * 1e6)))
