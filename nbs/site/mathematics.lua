-- MathML neither numbers an equation nor breaks a line. This filter does both for it.

if not quarto.doc.is_format("html:js") then
  return {}
end

-- Left to itself, MathML sets a prime too high, a power on \big) too low, and no space beside a
-- name such as "log".
local function respelled(tex)
  tex = tex:gsub("'+", function(primes) return "\\text{" .. ("′"):rep(#primes) .. "}" end)
  tex = tex:gsub("\\big[lr]?([()%[%]])", "%1")
  tex = tex:gsub("\\[bB]igg?l?([(%[])", "\\left%1")
  tex = tex:gsub("\\[bB]igg?r?([)%]])", "\\right%1")
  for _, name in ipairs({ "\\log", "\\ln", "\\exp", "\\tan", "\\cos", "\\operatorname%b{}" }) do
    tex = tex:gsub("(" .. name .. ")([ \\])", "%1\\,%2")
    tex = tex:gsub("(%w) ?(" .. name .. ")", "%1\\,%2")
  end
  return (tex:gsub("(\\operatorname%b{})(%a)", "%1\\,%2"))
end

-- Chromium draws a combining accent to the left of its letter, and centres a spacing one.
local SPACING_ACCENTS = { ["\u{303}"] = "\u{2DC}", ["\u{302}"] = "\u{2C6}" }

-- MathML without the copy of its TeX, which a search would show as text.
local function mathml(kind, tex)
  local page = pandoc.Pandoc(pandoc.Plain(pandoc.Math(kind, tex)))
  local html = pandoc.write(page, "html", { html_math_method = "mathml", wrap_text = "none" })
  for combining, spacing in pairs(SPACING_ACCENTS) do
    html = html:gsub(combining .. "</mo>", spacing .. "</mo>")
  end
  return pandoc.RawInline("html", (html:gsub("<annotation.-</annotation>", ""):gsub("%s+$", "")))
end

-- Whether each bracket and \begin is closed, so that the TeX is a formula in itself.
local function is_whole(tex)
  local function count(pattern) return select(2, tex:gsub(pattern, "")) end
  return count("[{(%[]") == count("[})%]]")
    and count("\\left%A") == count("\\right%A")
    and count("\\lvert") == count("\\rvert")
    and count("\\begin") == count("\\end")
end

-- The TeX in pieces, cut before each of these marks that stands outside all brackets.
local function cut_before(marks, tex)
  local pieces, start = pandoc.List(), 1
  for place, word in tex:gmatch("()(%S+)") do
    if marks[word] and is_whole(tex:sub(start, place - 1)) then
      pieces:insert(tex:sub(start, place - 1))
      start = place
    end
  end
  pieces:insert(tex:sub(start))
  return pieces
end

local SIGNS = { ["="] = true, ["+"] = true, ["-"] = true, ["\\approx"] = true }
local GAPS = { ["\\qquad"] = true }

-- One formula, which a narrow page may break before any sign.
local function formula(tex)
  local terms = cut_before(SIGNS, (tex:gsub("^\\qquad%s*", "")))
  for index, term in ipairs(terms) do
    -- An empty group ahead of a sign keeps the space around it.
    terms[index] = mathml("DisplayMath", index > 1 and "{}" .. term or term)
  end
  return pandoc.Span(terms, { class = "formula" })
end

function Math(math)
  local tex = respelled(math.text)
  if math.mathtype == "InlineMath" then
    return mathml("InlineMath", tex)
  end
  local formulas = cut_before(GAPS, (tex:gsub("\\tag%b{}", ""):gsub("\\qquad", " %0 "))):map(formula)
  local parts = { pandoc.Span(formulas, { class = "formulas" }) }
  local number = tex:match("\\tag(%b{})")
  if number then
    parts[2] = pandoc.Span("(" .. number:sub(2, -2) .. ")", { class = "equation-number" })
  end
  return pandoc.Span(parts, { class = "equation" })
end

-- Pandoc would drop TeX that lacks its dollar signs. Left on show, it fails the site's check.
function RawInline(raw)
  if raw.format == "tex" then
    return pandoc.Str(raw.text)
  end
end
