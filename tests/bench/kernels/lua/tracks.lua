local sqrt = math.sqrt
local function push(p, dt)
  local r2 = p.x * p.x + p.y * p.y + 0.01
  local pull = p.charge * dt / (r2 * sqrt(r2))
  p.vx = p.vx - p.x * pull
  p.vy = p.vy - p.y * pull
  p.x = p.x + p.vx * dt
  p.y = p.y + p.vy * dt
end
local particles = {}
for n = 1, 100 do particles[n] = { x = 1 + n / 100, y = 0, vx = 0, vy = 0.75, charge = 1 } end
for _ = 1, 30000 do
  for n = 1, #particles do push(particles[n], 0.001) end
end
print(string.format("%d %d", math.floor(particles[1].x * 1e6), math.floor(particles[100].y * 1e6)))
