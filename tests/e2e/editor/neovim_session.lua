-- Edits a program and a job in Neovim, through Neovim's own client of the protocol, and writes what it saw as JSON.
local seen = {}
local PATIENCE = 120000

local function wait_for(condition)
  assert(vim.wait(PATIENCE, condition, 5), "the server did not get there")
end

local function move_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
end

local function ask(method, extra)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE)))
  return answer.result
end

-- Waits until the buffer has so many diagnostics, and returns the text that each one marks.
local function marked_texts(count)
  wait_for(function() return #vim.diagnostic.get(0) == count end)
  return vim.tbl_map(function(each)
    return vim.fn.getline(each.lnum + 1):sub(each.col + 1, each.end_col)
  end, vim.diagnostic.get(0))
end

local function edit_program()
  vim.cmd("edit pay.asm")
  seen.at_first = marked_texts(1)
  move_to("TOTLA")
  local here = vim.lsp.util.make_range_params(0, "utf-16").range
  local fixes = ask("codeAction", { range = here, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  marked_texts(0)

  move_to("0,1")
  vim.cmd("normal! A9")
  seen.after_typing = marked_texts(1)
  vim.cmd("normal! $x")
  marked_texts(0)

  move_to("LR")
  seen.hover = ask("hover").contents.value
  move_to("AL)")
  seen.completions = vim.tbl_map(function(item) return item.label end, ask("completion").items)
  seen.references = #ask("references", { context = { includeDeclaration = true } })
  vim.lsp.buf.rename("GRAND_TOTAL")
  wait_for(function() return vim.fn.search("GRAND_TOTAL", "n") > 0 end)
  vim.cmd("wall")

  move_to("GETMAIN")
  vim.lsp.buf.definition()
  wait_for(function() return vim.fn.expand("%:t") ~= "pay.asm" end)
  seen.definition = { vim.fn.expand("%:t"), vim.fn.expand("<cword>") }
end

local function edit_job()
  vim.cmd("edit pay.jcl")
  seen.job = marked_texts(1)
end

local succeeded, failure = pcall(function()
  edit_program()
  edit_job()
end)
seen.failure = not succeeded and failure or nil
vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
vim.cmd("qall!")
