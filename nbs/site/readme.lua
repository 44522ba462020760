-- The README is the home page in GitHub's Markdown, one folder above its notebook.

if not quarto.doc.is_format("gfm") then
  return {}
end

function Link(link)
  if not link.target:match("^%a+:") then
    link.target = "nbs/" .. link.target
  end
  return link
end

function Image(image)
  return pandoc.Image(image.attributes["fig-alt"] or image.caption, image.src)
end

-- Printed output gets a fence, as code does.
function CodeBlock(block)
  if #block.classes == 0 then
    block.classes = { "text" }
  end
  return block
end
