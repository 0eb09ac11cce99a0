local floor = math.floor
local function quicksort(items, low, high)
  local pivot, i, j = items[floor((low + high) / 2)], low, high
  while i <= j do
    while items[i] < pivot do i = i + 1 end
    while items[j] > pivot do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  if low < j then quicksort(items, low, j) end
  if i < high then quicksort(items, i, high) end
end
local times, seed = {}, 99
for n = 1, 700000 do
  seed = (seed * 16807) % 2147483647
  times[n] = seed
end
quicksort(times, 1, 700000)
print(string.format("%d %d %d", times[1], times[350001], times[700000]))
