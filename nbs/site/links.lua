-- A link to a section is written as Jupyter needs it: page.ipynb#The-paper's-Table-1.
-- On the site, that heading's anchor is Pandoc's: the-papers-table-1.

if not quarto.doc.is_format("html:js") then
  return {}
end

local function site_anchor(anchor)
  local unescaped = anchor:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end)
  local heading = unescaped:gsub("-", " ")
  return pandoc.read("# " .. heading).blocks[1].identifier
end

function Link(link)
  local page, anchor = link.target:match("^([^:]-)#(.+)$")
  if anchor then
    link.target = page .. "#" .. site_anchor(anchor)
  end
  return link
end
