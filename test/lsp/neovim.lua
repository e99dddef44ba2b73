-- Attaches the server to the current buffer, and prints its diagnostics and a hover as JSON.
local function session()
  local client = vim.lsp.start_client({
    cmd = { vim.env.NODE, vim.env.STALLSCOPE, 'lsp', '--stdio' },
    root_dir = vim.fn.getcwd(),
  })
  vim.lsp.buf_attach_client(0, client)
  assert(vim.wait(120000, function() return #vim.diagnostic.get(0) > 0 end), 'no diagnostics')

  local first = vim.diagnostic.get(0)[1]
  local answers = vim.lsp.buf_request_sync(0, 'textDocument/hover', {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = first.lnum, character = first.col },
  }, 120000)
  io.stdout:write(vim.fn.json_encode({
    line = first.lnum + 1,
    message = first.message,
    hover = answers[client].result.contents.value,
  }))
end

local succeeded, failure = pcall(session)
if not succeeded then io.stderr:write(failure) end
vim.cmd(succeeded and 'qall!' or 'cquit')
