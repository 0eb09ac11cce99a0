-- Opens files with Neovim's own client, and carries out the steps in steps.json.
local function main()
  vim.cmd("luafile setup.lua")
  local patience = 1000 * tonumber(vim.env.PATIENCE)
  local results = {}
  for index, step in ipairs(vim.fn.json_decode(vim.fn.readfile("steps.json"))) do
    local result = vim.NIL
    if step.open then
      vim.cmd("edit " .. step.open)
      assert(vim.wait(patience, function()
        return next(vim.lsp.buf_get_clients()) ~= nil
      end))
    elseif step.type then
      vim.api.nvim_buf_set_lines(0, step.line, step.line + 1, false, { step.type })
    elseif step.problems then
      assert(vim.wait(patience, function()
        return #vim.diagnostic.get(0) == step.problems
      end))
      result = vim.diagnostic.get(0)
    elseif step.format then
      vim.lsp.buf.formatting_sync(nil, patience)
      result = vim.api.nvim_buf_get_lines(0, 0, -1, false)
    elseif step.colour then
      result = vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(step.colour[1], step.colour[2], 1)), "name")
    else
      local parameters = { textDocument = vim.lsp.util.make_text_document_params(), position = step.at }
      local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. step.ask, parameters, patience))
      result = reply.result or reply.error or vim.NIL
    end
    results[index] = result
  end
  vim.fn.writefile({ vim.fn.json_encode(results) }, "results.json")
end

local succeeded, problem = pcall(main)
io.stderr:write(problem or "")
vim.cmd(succeeded and "qall!" or "cquit!")
