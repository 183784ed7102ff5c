-- Attaches gumbel's language server to .gum files.
local config = { name = "gumbel", cmd = { "gumbel", "lsp" } }
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.gum",
  callback = function()
    vim.bo.filetype = "gum"
    vim.bo.commentstring = "# %s"
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      -- Neovim 0.7 has no vim.lsp.start.
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
