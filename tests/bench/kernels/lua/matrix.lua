local function filled(size, shift)
  local rows = {}
  for i = 0, size - 1 do
    local row = {}
    for j = 0, size - 1 do row[j + 1] = (i * j + shift) % 17 / 4 end
    rows[i + 1] = row
  end
  return rows
end
local size = 300
local a, b, c = filled(size, 1), filled(size, 2), filled(size, 0)
for i = 1, size do
  local left = a[i]
  for j = 1, size do
    local sum = 0
    for k = 1, size do sum = sum + left[k] * b[k][j] end
    c[i][j] = sum
  end
end
print(string.format("%d %d", c[2][3] * 16, c[300][299] * 16))
