-- What a page has beside its notebook's text: a link to the notebook, folded imports, figures of
-- one scale, and options that no line break cuts in two.

if not quarto.doc.is_format("html:js") then
  return {}
end

local PIXELS_PER_INCH = 100
local WIDEST_ON_A_PHONE = 700 -- pixels; a wider figure, shrunk to a phone, cannot be read

local notebook = pandoc.path.make_relative(quarto.doc.input_file, quarto.project.directory)
local folder = pandoc.path.directory(notebook)

local function is_imports_only(code)
  for line in code:gsub("%b()", ""):gmatch("[^\n]+") do
    if not (line:match("^import ") or line:match("^from ")) then
      return false
    end
  end
  return true
end

function CodeBlock(block)
  local for_copying = folder == "." or folder == "guide" or folder == "gallery"
  if block.classes:includes("cell-code") and is_imports_only(block.text) and not for_copying then
    block.attributes["code-fold"] = "true"
    block.attributes["code-summary"] = "Imports"
  end
  return block
end

-- Figures are saved at many resolutions; one scale keeps their lettering alike.
function Image(image)
  local found, _, contents = pcall(pandoc.mediabag.fetch, image.src)
  if found then
    local size = pandoc.image.size(contents)
    local width = math.floor(size.width / size.dpi_horz * PIXELS_PER_INCH + 0.5)
    image.attributes.width = tostring(width)
    image.attributes.height = nil
    if width > WIDEST_ON_A_PHONE then
      image.classes:insert("wide")
    end
  end
  return image
end

-- A browser may break a line after any hyphen, as in --by.
function Code(code)
  if not (" " .. code.text):match("%s%-%-?%l") then
    return code
  end
  local escaped = code.text:gsub("[&<]", { ["&"] = "&amp;", ["<"] = "&lt;" })
  local words = escaped:gsub("%S+", function(word)
    return word:match("^%-%-?%l") and '<span class="flag">' .. word .. "</span>"
  end)
  return pandoc.RawInline("html", "<code>" .. words .. "</code>")
end

-- On a phone, a table of sentences shows each row as a block, with its headings beside the cells.
local LONGEST_ROW_ON_A_PHONE = 90 -- characters

function Table(tbl)
  local head, body = tbl.head.rows[1], tbl.bodies[1]
  if not (head and body) or #head.cells < 3 or #head.cells > 4 then
    return nil
  end
  local function text(cell) return pandoc.utils.stringify(cell.contents) end
  local function is_long(row) return #table.concat(row.cells:map(text)) > LONGEST_ROW_ON_A_PHONE end
  if not body.body:find_if(is_long) then
    return nil
  end
  for _, row in ipairs(body.body) do
    for column, cell in ipairs(row.cells) do
      -- Quarto drops the attributes of a cell itself.
      cell.contents = { pandoc.Div(cell.contents, { ["data-heading"] = text(head.cells[column]) }) }
    end
  end
  return tbl
end

-- Without the last attribute, Quarto would turn the link to the notebook into one to its page.
local DOWNLOAD = '<p class="download"><a href="%s" download data-noresolveinput="true">'
  .. "Download this notebook</a></p>"

function Pandoc(page)
  local link = DOWNLOAD:format(pandoc.path.filename(notebook))
  page.blocks:insert(1, pandoc.RawBlock("html", link))
  return page
end
