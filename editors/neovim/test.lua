-- Run on a study with a misspelt name: ends Neovim with status 0 once the server has reported it.
local function is_reported()
  local first = vim.diagnostic.get(0)[1]
  return first ~= nil and first.message:find("weibull") ~= nil
end

vim.cmd(vim.wait(60000, is_reported, 50) and "qall!" or "cquit")
